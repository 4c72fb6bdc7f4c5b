//! `NOTIFY` as a hint. Everyone who waits for a signal also polls, so a lost one costs only time.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use sqlx::postgres::PgNotification;
use tokio::sync::{Notify, broadcast};
use uuid::Uuid;

const WORK: &str = "vqe_work";
pub(super) const CHANNELS: [&str; 2] = [WORK, "vqe_ended"];

/// The longest time between two polls.
const POLL: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Signals {
    work: Arc<Notify>,
    ended: broadcast::Sender<Uuid>,
    /// Nothing is heard through a pooler.
    is_deaf: Arc<AtomicBool>,
}

/// Hears of the end of one job, from the moment it was made.
pub struct EndOfJob {
    job: Uuid,
    ended: broadcast::Receiver<Uuid>,
}

impl Signals {
    pub(super) fn new() -> Self {
        Self { work: Arc::default(), ended: broadcast::Sender::new(1024), is_deaf: Arc::default() }
    }

    /// Returns when a task may have been queued. There must be only one waiter.
    pub async fn work(&self) {
        self.work.notified().await;
    }

    pub fn end_of(&self, job: Uuid) -> EndOfJob {
        EndOfJob { job, ended: self.ended.subscribe() }
    }

    /// The time until the next poll, for one who has waited this long. Where no signal can come,
    /// polling adds at most a quarter to the wait.
    pub fn pause(&self, waited: Duration) -> Duration {
        match self.is_deaf.load(Ordering::Relaxed) {
            true => (waited / 4).clamp(POLL / 50, POLL),
            false => POLL,
        }
    }

    /// Work may have come while there was no connection.
    pub(super) fn connected(&self, is_deaf: bool) {
        self.is_deaf.store(is_deaf, Ordering::Relaxed);
        self.work.notify_one();
    }

    pub(super) fn relay(&self, notice: &PgNotification) {
        match notice.channel() {
            WORK => self.work.notify_one(),
            _ => _ = notice.payload().parse().map(|job| self.ended.send(job)),
        }
    }
}

impl EndOfJob {
    /// Returns when the job may have ended, or after `limit`.
    pub async fn wait(&mut self, limit: Duration) {
        let heard = async { while self.ended.recv().await.is_ok_and(|job| job != self.job) {} };
        _ = tokio::time::timeout(limit, heard).await;
    }
}
