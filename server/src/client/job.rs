//! A job as a client reads it. It tolerates fields and values that a later server adds.

use serde::Deserialize;
use uuid::Uuid;

#[derive(Deserialize)]
pub struct Job {
    pub id: Uuid,
    pub status: String,
    pub name: Option<String>,
    pub stages: Vec<Stage>,
    pub error: Option<Failure>,
    pub seconds: f64,
    pub created_at: String,
}

#[derive(Deserialize)]
pub struct Stage {
    pub name: String,
    pub status: String,
    pub done: u64,
    pub total: u64,
    pub seconds: f64,
}

#[derive(Deserialize)]
pub struct Failure {
    pub kind: String,
    pub message: String,
}

impl Job {
    pub fn is_stopped(&self) -> bool {
        ["failed", "cancelled"].contains(&self.status.as_str())
    }

    pub fn is_active(&self) -> bool {
        ["queued", "running"].contains(&self.status.as_str())
    }
}
