//! `NOTIFY` as a hint. Everyone who waits for a signal also polls, so a lost one costs only time.

use std::{convert::Infallible, sync::Arc, time::Duration};

use sqlx::postgres::{PgListener, PgPoolOptions};
use tokio::sync::{Notify, broadcast};
use uuid::Uuid;

use super::{
    Address, Error,
    pool::{PATIENCE, within},
};

const WORK: &str = "vqe_work";
const ENDED: &str = "vqe_ended";

#[derive(Clone)]
pub struct Signals {
    work: Arc<Notify>,
    ended: broadcast::Sender<Uuid>,
}

/// Hears of the end of one job, from the moment it was made.
pub struct EndOfJob {
    job: Uuid,
    ended: broadcast::Receiver<Uuid>,
}

impl Signals {
    /// Listens for as long as the runtime lives.
    pub fn start(address: &Address) -> Self {
        let signals = Self { work: Arc::default(), ended: broadcast::Sender::new(1024) };
        let (relay, address) = (signals.clone(), address.clone());
        tokio::spawn(async move {
            loop {
                let Err(error) = relay.listen(&address).await;
                tracing::debug!(%error, "lost the connection for notifications");
                tokio::time::sleep(Duration::from_millis(500)).await;
            }
        });
        signals
    }

    /// Returns when a task may have been queued. There must be only one waiter.
    pub async fn work(&self) {
        self.work.notified().await;
    }

    pub fn end_of(&self, job: Uuid) -> EndOfJob {
        EndOfJob { job, ended: self.ended.subscribe() }
    }

    async fn listen(&self, address: &Address) -> Result<Infallible, Error> {
        let options = PgPoolOptions::new().max_connections(1).idle_timeout(None).max_lifetime(None);
        let pool = options.connect_lazy_with(address.0.clone());
        let mut listener = within(PATIENCE, PgListener::connect_with(&pool)).await?;
        within(PATIENCE, listener.listen_all([WORK, ENDED])).await?;
        self.work.notify_one();
        loop {
            match within(2 * PATIENCE, listener.recv()).await {
                Ok(notice) if notice.channel() == WORK => self.work.notify_one(),
                Ok(notice) => _ = notice.payload().parse().map(|job| self.ended.send(job)),
                Err(Error::Silent) => {
                    within(PATIENCE, sqlx::query("SELECT 1").execute(&mut listener)).await?;
                }
                Err(error) => return Err(error),
            }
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
