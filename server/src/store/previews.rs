//! Steps towards the previews of running jobs, and what they have found.

use serde_json::Value;
use sqlx::types::Json;
use uuid::Uuid;
use vqe_core::Preview;

use super::{Error, Store};
use crate::compute::protocol::PreviewProgress;

/// The right to take one step.
#[derive(sqlx::FromRow)]
pub struct PreviewStep {
    pub job: Uuid,
    pub lane: String,
    pub state: String,
    turn: i64,
    /// In seconds.
    pub allowance: f64,
    pub memory_limit: Option<i32>,
}

impl Store {
    pub async fn claim_preview(&self) -> Result<Option<PreviewStep>, Error> {
        self.optional(|| sqlx::query("SELECT * FROM claim_preview($1)").bind(crate::BUILD)).await
    }

    /// Charges the step for the time that it took. After one without an outcome, the next waits for
    /// twice the allowance.
    pub async fn finish_preview(
        &self,
        step: &PreviewStep,
        seconds: f64,
        outcome: Option<&PreviewProgress>,
    ) -> Result<(), Error> {
        let sql = "UPDATE previews SET
                spent = spent - $4 + $5, claimed_until = NULL, is_done = $8,
                needed = CASE WHEN $6::text IS NULL THEN 2 * $4 ELSE greatest(0.4, needed / 2) END,
                state = coalesce($6, state), body = coalesce($7, body)
            WHERE (job_id, lane, turn) = ($1, $2, $3) AND claimed_until IS NOT NULL";
        self.run(|| {
            let query = sqlx::query(sql).bind(step.job).bind(&step.lane).bind(step.turn);
            query
                .bind(step.allowance)
                .bind(if outcome.is_some() { seconds } else { seconds.max(step.allowance) })
                .bind(outcome.map(|progress| &progress.state))
                .bind(outcome.map(|progress| Json(&progress.preview)))
                .bind(outcome.is_some_and(|progress| progress.is_done))
        })
        .await
    }

    /// Gives back what a step did not use that was stopped because its job had ended.
    pub async fn abandon_preview(&self, step: &PreviewStep, seconds: f64) -> Result<(), Error> {
        let sql = "UPDATE previews SET spent = spent - $4, claimed_until = NULL
            WHERE (job_id, lane, turn) = ($1, $2, $3) AND claimed_until IS NOT NULL";
        let unused = step.allowance - seconds;
        self.run(|| sqlx::query(sql).bind(step.job).bind(&step.lane).bind(step.turn).bind(unused))
            .await
    }

    /// Empty until a step has ended.
    pub async fn preview(&self, job: Uuid) -> Result<Preview, Error> {
        let sql = "SELECT CASE lane WHEN 'points' THEN body ELSE body - 'points' END
            FROM previews WHERE job_id = $1";
        let lanes: Vec<(Json<serde_json::Map<String, Value>>,)> =
            self.all(|| sqlx::query(sql).bind(job)).await?;
        let mut merged = serde_json::json!(Preview::default());
        lanes
            .into_iter()
            .flat_map(|(Json(body),)| body)
            .for_each(|(key, value)| merged[key] = value);
        Ok(serde_json::from_value(merged).unwrap_or_default())
    }
}
