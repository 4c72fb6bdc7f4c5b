//! Connections that cannot hang.
//!
//! sqlx's pool takes back a connection whose query was abandoned and pings it without a time limit,
//! so each connection that goes silent would cost a place in the pool for good. Here a connection
//! is used again only after it has answered.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use sqlx::{
    ConnectOptions, FromRow, PgConnection, Postgres,
    postgres::{PgArguments, PgRow},
};
use tokio::sync::Semaphore;

use super::Address;

/// How long the first try of a statement may take. Three fit in the default lease.
pub(super) const PATIENCE: Duration = Duration::from_secs(4);

/// How long a statement waits for a free connection.
const QUEUE_PATIENCE: Duration = Duration::from_secs(20);

pub(super) type Query<'q> = sqlx::query::Query<'q, Postgres, PgArguments>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the database did not answer in time")]
    Silent,
    #[error(transparent)]
    Sql(#[from] sqlx::Error),
}

impl Error {
    /// Whether the same statement may succeed later.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Sql(sqlx::Error::Database(error)) => error.code().is_some_and(|code| {
                // Connection, read-only after a failover, conflict, resources, shutdown.
                ["08", "25", "40", "53", "55", "57", "58"]
                    .iter()
                    .any(|class| code.starts_with(class))
            }),
            Self::Sql(error) => matches!(error, sqlx::Error::Io(_) | sqlx::Error::Protocol(_)),
            Self::Silent => true,
        }
    }
}

pub(super) async fn within<T>(
    limit: Duration,
    operation: impl Future<Output = sqlx::Result<T>>,
) -> Result<T, Error> {
    Ok(tokio::time::timeout(limit, operation).await.map_err(|_| Error::Silent)??)
}

/// A handle on a pool of connections. Every operation is one statement that is safe to repeat.
#[derive(Clone)]
pub struct Store {
    pool: Arc<Pool>,
    persistent: bool,
}

struct Pool {
    address: Address,
    places: Semaphore,
    idle: Mutex<Vec<PgConnection>>,
}

impl Store {
    /// A store that tries each statement twice.
    pub fn new(address: &Address, connections: usize) -> Self {
        let places = Semaphore::new(connections);
        let pool = Pool { address: address.clone(), places, idle: Mutex::default() };
        Self { pool: Arc::new(pool), persistent: false }
    }

    /// Makes the store wait out an outage of any length.
    pub fn persistent(self) -> Self {
        Self { persistent: true, ..self }
    }

    pub async fn ping(&self) -> Result<(), Error> {
        self.run(|| sqlx::query("SELECT 1")).await
    }

    pub(super) async fn all<'q, T: for<'r> FromRow<'r, PgRow>>(
        &self,
        query: impl Fn() -> Query<'q>,
    ) -> Result<Vec<T>, Error> {
        Ok(self.rows(query).await?.iter().map(T::from_row).collect::<Result<_, _>>()?)
    }

    pub(super) async fn optional<'q, T: for<'r> FromRow<'r, PgRow>>(
        &self,
        query: impl Fn() -> Query<'q>,
    ) -> Result<Option<T>, Error> {
        Ok(self.all(query).await?.pop())
    }

    pub(super) async fn one<'q, T: for<'r> FromRow<'r, PgRow>>(
        &self,
        query: impl Fn() -> Query<'q>,
    ) -> Result<T, Error> {
        self.optional(query).await?.ok_or(sqlx::Error::RowNotFound.into())
    }

    pub(super) async fn run<'q>(&self, query: impl Fn() -> Query<'q>) -> Result<(), Error> {
        self.rows(query).await.map(drop)
    }

    async fn rows<'q>(&self, query: impl Fn() -> Query<'q>) -> Result<Vec<PgRow>, Error> {
        let (mut patience, mut failures) = (PATIENCE, 0_u32);
        loop {
            let error = match self.pool.attempt(query(), patience).await {
                Err(error) if error.is_transient() && (self.persistent || failures == 0) => error,
                outcome => return outcome,
            };
            // The statement may be large and not lost, so the next try gets longer.
            if matches!(error, Error::Silent) {
                patience = (patience * 2).min(Duration::from_secs(600));
            }
            if failures == 1 {
                tracing::warn!(%error, "waiting for the database");
            }
            tokio::time::sleep(Duration::from_millis(50) * failures.min(10)).await;
            failures = failures.saturating_add(1);
        }
    }
}

impl Pool {
    async fn attempt(&self, query: Query<'_>, patience: Duration) -> Result<Vec<PgRow>, Error> {
        let place = tokio::time::timeout(QUEUE_PATIENCE, self.places.acquire()).await;
        let _place = place.map_err(|_| Error::Silent)?;
        let idle = self.idle().pop();
        let mut connection = match idle {
            Some(connection) => connection,
            None => within(PATIENCE, self.address.0.connect()).await?,
        };
        let rows = within(patience, query.fetch_all(&mut connection)).await;
        match &rows {
            Ok(_) => {
                sqlx::Connection::shrink_buffers(&mut connection);
                self.idle().push(connection);
            }
            // Whatever broke this connection has probably broken the others.
            Err(error) if error.is_transient() => self.idle().clear(),
            Err(_) => {}
        }
        rows
    }

    fn idle(&self) -> std::sync::MutexGuard<'_, Vec<PgConnection>> {
        self.idle.lock().expect("nothing panics while holding the list")
    }
}
