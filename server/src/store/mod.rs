//! Postgres. The rules of the queue are functions in `migrations/`; this module calls them.

mod jobs;
mod leases;
mod overview;
mod pool;
mod signals;
mod tokens;

use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};
use sqlx::{ConnectOptions, Connection, postgres::PgConnectOptions};

pub use jobs::{Filter, Job, Settings, Status, Submission, Submitted};
pub use leases::{Claimant, Handover, Lease, WorkerId};
pub use pool::{Error, Store};
pub use signals::Signals;
pub use tokens::{Access, Scope, Token};

/// How long a starting process waits for a database that is starting too.
const STARTUP_PATIENCE: Duration = Duration::from_secs(15);

/// Where the database is. It holds the password, so it has no `Debug`.
#[derive(Clone)]
pub struct Address(PgConnectOptions);

impl Address {
    pub fn from_url(url: &str) -> anyhow::Result<Self> {
        let known = ["postgres://", "postgresql://"].iter().any(|scheme| url.starts_with(scheme));
        // The parser's own message can quote the URL.
        url.parse().ok().filter(|_| known).map(Self::new).ok_or_else(|| {
            anyhow!("the database URL is not of the form postgres://USER:PASSWORD@HOST:PORT/NAME?sslmode=MODE")
        })
    }

    pub fn new(options: PgConnectOptions) -> Self {
        Self(options.application_name("vqe").disable_statement_logging())
    }

    /// Brings the schema up to date. Processes that start together queue on a lock in the database.
    pub async fn migrate(&self) -> anyhow::Result<()> {
        let start = Instant::now();
        let mut connection = loop {
            match pool::within(pool::PATIENCE, self.0.connect()).await {
                Err(error) if error.is_transient() && start.elapsed() < STARTUP_PATIENCE => {
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
                outcome => break outcome.context("cannot connect to the database")?,
            }
        };
        sqlx::migrate!().run(&mut connection).await.context("cannot migrate the database")?;
        Ok(connection.close().await?)
    }
}
