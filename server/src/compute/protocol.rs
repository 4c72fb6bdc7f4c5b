//! What a worker and its compute child say to each other: one JSON value a line. Both are the same
//! binary, so nothing here has to stay compatible.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use vqe_core::{Preview, Request};

/// The exit status of a child that has passed its memory limit.
pub const OVER_MEMORY_LIMIT: i32 = 86;

/// Only `Advance`, `Run` and `Preview` get a reply.
#[derive(Serialize, Deserialize)]
pub enum Order {
    /// In mebibytes, from now on.
    LimitMemory(Option<u32>),
    /// Replaces the child's plan.
    Begin(Request),
    Record(Checkpoint),
    Advance,
    /// A task as JSON, which may be of another version.
    Run(String),
    Preview(Glance),
}

/// One step in one lane of a preview.
#[derive(Serialize, Deserialize)]
pub struct Glance {
    pub request: Request,
    pub state: String,
    pub is_formula: bool,
    /// No more work is begun after this.
    pub time: Duration,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Glimpse {
    pub state: String,
    pub preview: Preview,
    pub is_done: bool,
}

#[derive(Serialize, Deserialize, sqlx::FromRow)]
pub struct Checkpoint {
    pub key: String,
    pub output: String,
    pub revision: i64,
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub outcome: Outcome,
    pub resident_mebibytes: u32,
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    Output(String),
    Round(Round),
    Preview(Glimpse),
    /// The plan has ended without an answer.
    NoAnswer {
        refused: bool,
        message: String,
    },
}

/// A planning step, with the parts that the worker only stores left as JSON.
#[derive(Serialize, Deserialize)]
pub struct Round {
    pub stages: Vec<String>,
    /// Each stage that has a new report, with the array of all its reports.
    pub reports: Vec<(String, Box<RawValue>)>,
    pub tasks: Vec<NewTask>,
    pub answer: Option<Box<RawValue>>,
}

#[derive(Serialize, Deserialize)]
pub struct NewTask {
    pub key: String,
    pub stage: String,
    pub input: Box<RawValue>,
}

pub fn line(message: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(message).expect("messages have only string keys");
    line.push(b'\n');
    line
}
