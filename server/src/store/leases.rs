//! What workers ask of the queue.

use std::{
    sync::{Mutex, MutexGuard},
    time::{Duration, Instant},
};

use sqlx::{FromRow, Row, postgres::PgRow};
use uuid::Uuid;

use super::{Error, Store, link::Query, pieces::Purpose};
use crate::compute::protocol::Round;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, sqlx::Type)]
#[sqlx(transparent)]
pub struct WorkerId(pub Uuid);

/// Names one lease among all that were ever given.
#[derive(Clone, Copy, Debug, sqlx::Type)]
#[sqlx(transparent)]
pub struct Epoch(i64);

/// One slot of a worker. It holds at most one lease at a time.
pub struct Claimant {
    holder: Uuid,
    worker: WorkerId,
    /// How long a lease lasts without a heartbeat.
    term: Duration,
    /// Since when its task has been waiting for the database.
    waiting: Mutex<Option<Instant>>,
}

/// A longer wait for the database does not count towards the job's time.
const ORDINARY_WAIT: Duration = Duration::from_millis(250);

impl Claimant {
    pub fn new(worker: WorkerId, term: Duration) -> Self {
        Self { holder: Uuid::new_v4(), worker, term, waiting: Mutex::default() }
    }

    /// Marks the time that a task spends on the database.
    pub async fn waiting_for<T>(&self, statements: impl Future<Output = T>) -> T {
        *self.waiting() = Some(Instant::now());
        let outcome = statements.await;
        *self.waiting() = None;
        outcome
    }

    pub fn is_blocked(&self) -> bool {
        self.waiting().is_some_and(|since| since.elapsed() > ORDINARY_WAIT)
    }

    fn waiting(&self) -> MutexGuard<'_, Option<Instant>> {
        self.waiting.lock().expect("nothing panics while holding it")
    }

    /// A statement whose first two parameters are the fence.
    pub(super) fn fenced<'q>(&self, sql: &'static str, lease: &Lease) -> Query<'q> {
        sqlx::query(sql).bind(self.holder).bind(lease.epoch)
    }

    /// The same, with whether the task is blocked as the third.
    fn excused<'q>(&self, sql: &'static str, lease: &Lease) -> Query<'q> {
        self.fenced(sql, lease).bind(self.is_blocked())
    }
}

/// The right to run one task, or one planning step.
#[derive(FromRow)]
pub struct Lease {
    pub job_id: Uuid,
    pub key: String,
    epoch: Epoch,
    /// The task as it is stored, for [`Store::unstow`]; none for a planning step.
    pub input: Option<String>,
    pub seconds_left: Option<f64>,
    /// In mebibytes.
    pub memory_limit: Option<i32>,
}

#[derive(FromRow)]
pub struct Checkpoint {
    pub key: String,
    /// As it is stored, for [`Store::unstow`].
    pub output: String,
    pub revision: i64,
}

/// A task that a planning step has run itself.
pub struct FinishedTask {
    pub key: String,
    pub stage: String,
    pub output: String,
    pub seconds: f64,
}

/// What came of a write.
pub struct Handover {
    /// False if the lease was gone.
    pub accepted: bool,
    /// The next task of the same job, for a claimant that asked to stay.
    pub following: Option<Lease>,
}

impl FromRow<'_, PgRow> for Handover {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        let leased = row.try_get::<Option<Uuid>, _>("job_id")?.is_some();
        let following = leased.then(|| Lease::from_row(row)).transpose()?;
        Ok(Self { accepted: row.try_get("accepted")?, following })
    }
}

/// Postgres text cannot hold NUL, and a message may quote anything.
fn storable(message: &str) -> String {
    message.replace('\0', "\u{fffd}")
}

impl Store {
    /// Leases the next task; with `under`, only of an idle job that has run for less than that.
    pub async fn claim(
        &self,
        claimant: &Claimant,
        under: Option<Duration>,
    ) -> Result<Option<Lease>, Error> {
        self.optional(|| {
            sqlx::query(
                "SELECT * FROM claim_task($1, $2, make_interval(secs => $3), $4, $5) WHERE job_id IS NOT NULL",
            )
            .bind(claimant.holder)
            .bind(claimant.worker)
            .bind(claimant.term.as_secs_f64())
            .bind(under.map(|time| time.as_secs_f64()))
            .bind(crate::BUILD)
        })
        .await
    }

    /// Returns false if the lease is gone: the job has ended, or another worker has the task.
    pub async fn renew(&self, claimant: &Claimant, lease: &Lease) -> Result<bool, Error> {
        let sql = "SELECT renew_lease($1, $2, make_interval(secs => $4), $3)";
        let query = || claimant.excused(sql, lease).bind(claimant.term.as_secs_f64());
        self.one(query).await.map(|(held,)| held)
    }

    pub async fn finish_task(
        &self,
        claimant: &Claimant,
        lease: &Lease,
        output: &str,
        stay: bool,
    ) -> Result<Handover, Error> {
        let sql = "SELECT accepted, (following).*
            FROM finish_task(excused($1, $2, $3), $2, $4, make_interval(secs => $5), $6)";
        let stored = self.stow(claimant, lease, Purpose::Checkpoint, vec![output]).await?;
        let output = &*stored[0];
        let term = stay.then_some(claimant.term.as_secs_f64());
        self.one(|| claimant.excused(sql, lease).bind(claimant.worker).bind(term).bind(output))
            .await
    }

    pub async fn finish_planning(
        &self,
        claimant: &Claimant,
        lease: &Lease,
        (round, finished): (&Round, &[FinishedTask]),
        stay: bool,
    ) -> Result<Handover, Error> {
        let sql = "SELECT accepted, (following).*
            FROM finish_planning(
                excused($1, $2, $3), $2, $4, make_interval(secs => $5), $6, $7, $8, $9, $10, $11, $12,
                $13, $14, $15, $16
            )";
        let (reported, mut findings): (Vec<&str>, Vec<&str>) =
            round.reports.iter().map(|(stage, outputs)| (stage.as_str(), outputs.get())).unzip();
        let (keys, stages, inputs): (Vec<&str>, Vec<&str>, Vec<&str>) =
            round.tasks.iter().map(|task| (&*task.key, &*task.stage, task.input.get())).collect();
        findings.extend(round.answer.as_ref().map(|answer| answer.get()));
        let inputs = self.stow(claimant, lease, Purpose::Inputs, inputs).await?;
        let findings = self.stow(claimant, lease, Purpose::Findings, findings).await?;
        let (done_keys, done_stages, seconds): (Vec<&str>, Vec<&str>, Vec<f64>) =
            finished.iter().map(|task| (&*task.key, &*task.stage, task.seconds)).collect();
        let outputs = finished.iter().filter(|_| round.answer.is_none()).map(|task| &*task.output);
        let outputs = self.stow(claimant, lease, Purpose::Checkpoint, outputs.collect()).await?;
        let (reports, answer) = findings.split_at(reported.len());
        self.one(|| {
            claimant
                .excused(sql, lease)
                .bind(claimant.worker)
                .bind(stay.then_some(claimant.term.as_secs_f64()))
                .bind(&round.stages)
                .bind(&reported)
                .bind(reports)
                .bind(&keys)
                .bind(&stages)
                .bind(&inputs)
                .bind(answer.first())
                .bind(&done_keys)
                .bind(&done_stages)
                .bind(&outputs)
                .bind(&seconds)
        })
        .await
    }

    /// Ends the job for a cause that another attempt would only repeat.
    pub async fn fail_job(
        &self,
        claimant: &Claimant,
        lease: &Lease,
        (kind, message): (&str, &str),
    ) -> Result<bool, Error> {
        let sql = "SELECT fail_job(excused($1, $2, $3), $2, $4, $5)";
        let query = || claimant.excused(sql, lease).bind(kind).bind(storable(message));
        self.one(query).await.map(|(accepted,)| accepted)
    }

    /// Whether one more fault of this task would end its job.
    pub async fn is_last_attempt(&self, claimant: &Claimant, lease: &Lease) -> Result<bool, Error> {
        let sql = "SELECT attempts >= 2 FROM tasks WHERE holder = $1 AND epoch = $2";
        Ok(self.optional(|| claimant.fenced(sql, lease)).await? == Some((true,)))
    }

    /// Puts the task back in the queue. A `fault`, as kind and message, costs it an attempt.
    pub async fn release(
        &self,
        claimant: &Claimant,
        lease: &Lease,
        fault: Option<(&str, &str)>,
    ) -> Result<bool, Error> {
        let (kind, message) = fault.unzip();
        let sql = "SELECT release_task(excused($1, $2, $3), $2, $4, $5)";
        let query = || claimant.excused(sql, lease).bind(kind).bind(message.map(storable));
        self.one(query).await.map(|(accepted,)| accepted)
    }

    /// Up to `limit` of the job's checkpoints that came after a revision, oldest first.
    pub async fn checkpoints(
        &self,
        job: Uuid,
        after: i64,
        limit: u16,
    ) -> Result<Vec<Checkpoint>, Error> {
        let sql = "SELECT key, output, revision FROM checkpoints
            WHERE job_id = $1 AND revision > $2 ORDER BY revision LIMIT $3";
        self.all(|| sqlx::query(sql).bind(job).bind(after).bind(i64::from(limit))).await
    }

    /// Takes away the leases that have run out, or else all those of a `dead` worker.
    pub async fn expire_leases(&self, dead: Option<WorkerId>) -> Result<i32, Error> {
        self.one(|| sqlx::query("SELECT expire_leases($1)").bind(dead)).await.map(|(count,)| count)
    }

    /// Starts some jobs afresh under this build, if their own has no worker left, and counts them.
    /// `settled` says that any live process has had time to report since the last outage.
    pub async fn adopt_jobs(&self, settled: bool) -> Result<i32, Error> {
        let query = || sqlx::query("SELECT adopt_jobs($1, $2)").bind(crate::BUILD).bind(settled);
        self.one(query).await.map(|(count,)| count)
    }

    /// Hands back every task of a worker, at no cost in attempts.
    pub async fn retire(&self, worker: WorkerId) -> Result<(), Error> {
        self.run(|| sqlx::query("SELECT retire_worker($1)").bind(worker)).await
    }
}
