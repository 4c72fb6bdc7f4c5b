//! Jobs, as clients submit and see them.

use std::{collections::BTreeMap, time::Duration};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use uuid::Uuid;

use super::{Error, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, sqlx::Type)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum Status {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

impl Status {
    pub const ALL: [Self; 5] =
        [Self::Queued, Self::Running, Self::Succeeded, Self::Failed, Self::Cancelled];

    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    pub fn is_active(self) -> bool {
        matches!(self, Self::Queued | Self::Running)
    }
}

/// The `Job` of openapi.yaml.
#[derive(Debug, Serialize, sqlx::FromRow)]
pub struct Job {
    pub id: Uuid,
    pub status: Status,
    pub owner: String,
    name: Option<String>,
    labels: Json<BTreeMap<String, String>>,
    method: String,
    exact: bool,
    #[sqlx(try_from = "i64")]
    seed: Seed,
    precision: i32,
    thom: bool,
    #[serde(flatten)]
    options: Json<serde_json::Map<String, serde_json::Value>>,
    #[serde(flatten)]
    #[sqlx(flatten)]
    pub settings: Settings,
    pub stages: Json<Vec<Stage>>,
    pub error: Option<Json<Failure>>,
    pub seconds: f64,
    retries: i32,
    reused_from: Option<Uuid>,
    pub revision: i64,
    created_at: DateTime<Utc>,
    started_at: Option<DateTime<Utc>>,
    finished_at: Option<DateTime<Utc>>,
}

/// Postgres has no unsigned numbers, so a seed is stored as the signed one with the same bits.
#[derive(Debug, Serialize)]
struct Seed(u64);

impl From<i64> for Seed {
    fn from(stored: i64) -> Self {
        Self(stored.cast_unsigned())
    }
}

/// What can be changed when a job is resumed.
#[derive(Clone, Copy, Debug, Serialize, sqlx::FromRow)]
pub struct Settings {
    pub priority: i32,
    /// In seconds.
    pub time_limit: Option<f64>,
    /// In mebibytes.
    pub memory_limit: Option<i32>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Stage {
    pub name: String,
    pub status: Status,
    done: u32,
    total: u32,
    seconds: f64,
    started_at: Option<DateTime<Utc>>,
    finished_at: Option<DateTime<Utc>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Failure {
    kind: String,
    pub message: String,
}

/// Which jobs to list. A `None` or an empty list does not restrict.
pub struct Filter<'a> {
    pub owner: Option<&'a str>,
    pub statuses: Vec<Status>,
    pub labels: Vec<(&'a str, Option<&'a str>)>,
    pub before: Option<Uuid>,
    pub limit: i64,
}

macro_rules! select_jobs {
    ($rest:literal) => {
        sqlx::query(concat!(
            "SELECT id, status, owner, name, labels, method, exact, seed, precision, thom, options, priority,
                time_limit, memory_limit, error, round(seconds * 1000) / 1000 AS seconds, retries, reused_from,
                revision, created_at, started_at, finished_at,
                (SELECT coalesce(json_agg(s ORDER BY position), '[]') FROM (
                    SELECT name, position, status, done, total, round(seconds * 1000) / 1000 AS seconds,
                        started_at, finished_at
                    FROM stages WHERE job_id = jobs.id
                ) s) AS stages
            FROM jobs ",
            $rest
        ))
    };
}

impl Store {
    pub async fn job(&self, id: Uuid) -> Result<Option<Job>, Error> {
        self.optional(|| select_jobs!("WHERE id = $1").bind(id)).await
    }

    /// Whether the job is queued or running.
    pub async fn is_active(&self, id: Uuid) -> Result<bool, Error> {
        let sql = "SELECT EXISTS (SELECT FROM queue WHERE job_id = $1)";
        self.one(|| sqlx::query(sql).bind(id)).await.map(|(found,)| found)
    }

    /// Newest first.
    pub async fn jobs(&self, filter: &Filter<'_>) -> Result<Vec<Job>, Error> {
        let statuses: Vec<&str> = filter.statuses.iter().map(|status| status.name()).collect();
        let keys: Vec<&str> = filter.labels.iter().map(|(key, _)| *key).collect();
        let pairs: BTreeMap<&str, &str> =
            filter.labels.iter().filter_map(|&(key, value)| Some((key, value?))).collect();
        if filter.labels.iter().any(|(key, value)| value.is_some_and(|value| pairs[key] != value)) {
            return Ok(Vec::new());
        }
        // Planned anew each time, so that conditions which are switched off drop out.
        self.all(|| {
            select_jobs!(
                "WHERE ($1 IS NULL OR owner = $1) AND ($2 = '{}' OR status = ANY ($2))
                    AND ($3 = '{}' OR labels ?& $3) AND ($4 = '{}' OR labels @> $4)
                    AND ($5 IS NULL OR id < $5)
                ORDER BY id DESC LIMIT $6"
            )
            .persistent(false)
            .bind(filter.owner)
            .bind(&statuses)
            .bind(&keys)
            .bind(Json(&pairs))
            .bind(filter.before)
            .bind(filter.limit)
        })
        .await
    }

    pub async fn problem(&self, id: Uuid) -> Result<Option<String>, Error> {
        let query = || sqlx::query("SELECT problem FROM jobs WHERE id = $1").bind(id);
        let row: Option<(Vec<u8>,)> = self.optional(query).await?;
        Ok(row.map(|(bytes,)| String::from_utf8_lossy(&bytes).into_owned()))
    }

    /// The answer as JSON.
    pub async fn result(&self, id: Uuid) -> Result<Option<String>, Error> {
        let query = || sqlx::query("SELECT result FROM jobs WHERE id = $1").bind(id);
        let Some((Some(result),)) = self.optional(query).await? else { return Ok(None) };
        self.unstow(result).await
    }

    /// What a stage found, as a JSON array.
    pub async fn report(&self, id: Uuid, stage: &str) -> Result<Option<String>, Error> {
        let sql = "SELECT outputs FROM reports WHERE job_id = $1 AND stage = $2";
        let query = || sqlx::query(sql).bind(id).bind(stage);
        let Some((outputs,)) = self.optional(query).await? else { return Ok(None) };
        self.unstow(outputs).await
    }

    pub async fn cancel(&self, id: Uuid) -> Result<(), Error> {
        self.run(|| sqlx::query("SELECT cancel_job($1)").bind(id)).await
    }

    /// Returns false if the owner's queue is full.
    pub async fn resume(
        &self,
        id: Uuid,
        settings: Settings,
        max_queued: u32,
    ) -> Result<bool, Error> {
        let query = || {
            sqlx::query("SELECT resume_job($1, $2, $3, $4, $5)")
                .bind(id)
                .bind(settings.priority)
                .bind(settings.time_limit)
                .bind(settings.memory_limit)
                .bind(i64::from(max_queued))
        };
        self.one(query).await.map(|(resumed,)| resumed)
    }

    pub async fn delete(&self, id: Uuid) -> Result<(), Error> {
        self.run(|| sqlx::query("SELECT delete_job($1)").bind(id)).await
    }

    /// Deletes one batch of the jobs that ended more than `age` ago, and counts it.
    pub async fn delete_older_than(&self, age: Duration) -> Result<usize, Error> {
        let sql = "DELETE FROM jobs WHERE id IN (
                SELECT id FROM jobs WHERE finished_at < now() - make_interval(secs => $1)
                LIMIT 200 FOR UPDATE SKIP LOCKED
            ) RETURNING id";
        Ok(self.all::<(Uuid,)>(|| sqlx::query(sql).bind(age.as_secs_f64())).await?.len())
    }
}
