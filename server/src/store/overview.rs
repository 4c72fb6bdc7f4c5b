//! The state of the queue and the workers, for people and for metrics.

use chrono::{DateTime, Utc};
use serde::Serialize;

use super::{Error, Status, Store, WorkerId};

#[derive(Serialize, sqlx::FromRow)]
pub struct Load {
    pub queued_jobs: i64,
    pub running_jobs: i64,
    pub waiting_tasks: i64,
    pub running_tasks: i64,
}

#[derive(Serialize, sqlx::FromRow)]
pub struct Worker {
    id: WorkerId,
    pub host: String,
    version: String,
    build: String,
    pub slots: i32,
    threads: i32,
    running_tasks: i64,
    started_at: DateTime<Utc>,
    seen_at: DateTime<Utc>,
}

impl Store {
    pub async fn load(&self) -> Result<Load, Error> {
        let sql = "SELECT * FROM (
                SELECT count(*) FILTER (WHERE status = 'queued') AS queued_jobs,
                    count(*) FILTER (WHERE status = 'running') AS running_jobs
                FROM jobs WHERE status IN ('queued', 'running')
            ) j, (
                SELECT count(*) - count(holder) AS waiting_tasks, count(holder) AS running_tasks FROM tasks
            ) t";
        self.one(|| sqlx::query(sql)).await
    }

    pub async fn jobs_by_status(&self) -> Result<Vec<(Status, i64)>, Error> {
        self.all(|| sqlx::query("SELECT status, count(*) FROM jobs GROUP BY status")).await
    }

    /// The workers that have reported lately.
    pub async fn workers(&self) -> Result<Vec<Worker>, Error> {
        let sql = "SELECT *, (
                SELECT count(*) FROM tasks WHERE holder IS NOT NULL AND worker = id
            ) AS running_tasks
            FROM workers WHERE seen_at > now() - interval '15 seconds' ORDER BY started_at, id";
        self.all(|| sqlx::query(sql)).await
    }

    /// Reports that this build serves the API. Returns whether its jobs wait because all the
    /// workers are of other builds.
    pub async fn report_server(&self) -> Result<bool, Error> {
        let sql = "INSERT INTO builds (id, served_at) VALUES ($1, now())
            ON CONFLICT (id) DO UPDATE SET served_at = now()
            RETURNING EXISTS (SELECT FROM queue WHERE build = $1) AND (
                SELECT coalesce(bool_and(build <> $1), false) FROM workers
                WHERE seen_at > now() - interval '15 seconds'
            )";
        self.one(|| sqlx::query(sql).bind(crate::BUILD)).await.map(|(stranded,)| stranded)
    }

    /// Reports that a worker is alive, and forgets those that have long been silent.
    pub async fn report_worker(
        &self,
        id: WorkerId,
        host: &str,
        slots: usize,
        threads: usize,
    ) -> Result<(), Error> {
        let sql = "WITH forgotten AS (
                DELETE FROM workers WHERE seen_at < now() - interval '1 hour' AND id <> $1
            ), introduced AS (
                INSERT INTO builds (id) VALUES ($6) ON CONFLICT DO NOTHING
            )
            INSERT INTO workers (id, host, version, slots, threads, build) VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT (id) DO UPDATE SET seen_at = now()";
        self.run(|| {
            let query = sqlx::query(sql).bind(id).bind(host).bind(crate::VERSION);
            query.bind(slots as i64).bind(threads as i64).bind(crate::BUILD)
        })
        .await
    }
}
