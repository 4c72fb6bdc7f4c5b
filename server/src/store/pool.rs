//! Connections that cannot hang.
//!
//! sqlx's pool takes back a connection whose query was abandoned and pings it without a time limit,
//! so each connection that goes silent would cost a place in the pool for good. Here a connection
//! is used again only after it has answered.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use sqlx::{Execute, FromRow, postgres::PgRow};
use tokio::sync::Semaphore;

use super::{
    Address, Error, Line,
    error::{PATIENCE, within},
    link::{Link, Query},
    signals::CHANNELS,
};

/// How long a statement waits for a free connection.
const QUEUE_PATIENCE: Duration = Duration::from_secs(20);

/// How long the last tries of a statement may take.
const MOST_PATIENCE: Duration = Duration::from_secs(32);

/// How often a statement may fail on a database that answers others.
const MOST_STRIKES: u32 = 6;

/// A handle on a pool of connections. Every operation is one statement that is safe to repeat.
#[derive(Clone)]
pub struct Store {
    pool: Arc<Pool>,
    persistent: bool,
}

struct Pool {
    address: Address,
    source: Source,
}

enum Source {
    Own { places: Semaphore, idle: Mutex<Vec<Link>> },
    Borrowed(Box<Line>),
}

struct Failure {
    error: Error,
    /// Whether the statement may be to blame, as opposed to an outage.
    is_strike: bool,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, is_strike: false }
    }
}

impl Store {
    /// A store that tries each statement twice.
    pub fn new(address: &Address, connections: usize) -> Self {
        Self::over(
            address,
            Source::Own { places: Semaphore::new(connections), idle: Mutex::default() },
        )
    }

    /// The same with no connection of its own. It is only for short statements.
    pub fn on(line: &Line) -> Self {
        Self::over(&line.address, Source::Borrowed(Box::new(line.clone())))
    }

    fn over(address: &Address, source: Source) -> Self {
        Self { pool: Arc::new(Pool { address: address.clone(), source }), persistent: false }
    }

    /// Makes the store wait out an outage of any length, a full disk included. A statement that
    /// keeps failing for a reason of its own is still given up.
    pub fn persistent(self) -> Self {
        Self { persistent: true, ..self }
    }

    /// Fails unless the database can store something new.
    pub async fn probe_storage(&self) -> Result<(), Error> {
        self.run(|| sqlx::query("SELECT probe_storage()")).await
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
        let (mut patience, mut failures, mut strikes) = (PATIENCE, 0_u32, 0);
        loop {
            // Connecting takes a large future, which every caller would otherwise carry.
            let failure = match Box::pin(self.pool.attempt(&query, patience)).await {
                Ok(rows) => return Ok(rows),
                Err(failure) if !failure.error.is_transient() => return Err(failure.error),
                Err(failure) if !failure.error.is_verdict() || failure.error.is_outage() => {
                    if self.pool.address.is_disk_full() { Error::DiskFull.into() } else { failure }
                }
                Err(failure) => failure,
            };
            let Failure { error, is_strike } = failure;
            strikes += u32::from(is_strike);
            if strikes == MOST_STRIKES {
                return Err(Error::Hopeless { tries: strikes, last: Box::new(error) });
            }
            if failures == 1 {
                if !self.persistent {
                    return Err(error);
                }
                tracing::warn!(%error, "waiting for the database");
            }
            // The statement may be slow and not lost, so the next try gets longer.
            if is_strike && matches!(error, Error::Silent) {
                patience = (patience * 2).min(MOST_PATIENCE);
            }
            tokio::time::sleep(Duration::from_millis(100) * failures.min(5)).await;
            failures = failures.saturating_add(1);
        }
    }
}

impl Pool {
    async fn attempt<'q>(
        &self,
        query: impl Fn() -> Query<'q>,
        patience: Duration,
    ) -> Result<Vec<PgRow>, Failure> {
        match &self.source {
            Source::Own { places, idle } => {
                let idle = || idle.lock().expect("nothing panics while holding the list");
                let place = tokio::time::timeout(QUEUE_PATIENCE, places.acquire()).await;
                let _place = place.map_err(|_| Error::Silent)?;
                let spare = idle().pop();
                let link = match spare {
                    Some(link) => link,
                    None => within(PATIENCE, Link::open(&self.address)).await?,
                };
                let (link, rows) = run_on(link, query(), patience).await;
                match link {
                    Some(link) => idle().push(link),
                    // Whatever broke this connection has probably broken the others.
                    None if rows.as_ref().is_err_and(|f| f.error.is_transient()) => idle().clear(),
                    None => {}
                }
                rows
            }
            Source::Borrowed(line) => {
                let loan = tokio::time::timeout(QUEUE_PATIENCE, line.borrow()).await;
                let mut loan = loan.ok().flatten().ok_or(Error::Silent)?;
                let link = match loan.take() {
                    Some(link) => link,
                    None => within(PATIENCE, Link::listening(&self.address, CHANNELS))
                        .await
                        .inspect(|link| line.signals.connected(link.is_pooled()))?,
                };
                // A task of its own, because a heartbeat is dropped whenever its write is in, and
                // would take the connection with it.
                let mut query = query();
                let arguments =
                    query.take_arguments().map_err(|e| Error::from(sqlx::Error::Encode(e)))?;
                let query = sqlx::query_with(query.sql(), arguments.unwrap_or_default());
                let statement = tokio::spawn(async move {
                    let rows;
                    (*loan, rows) = run_on(link, query, PATIENCE).await;
                    rows
                });
                statement.await.map_err(|_| Error::Silent)?
            }
        }
    }
}

/// Gives the link back if it can be used again.
async fn run_on(
    mut link: Link,
    query: Query<'_>,
    patience: Duration,
) -> (Option<Link>, Result<Vec<PgRow>, Failure>) {
    match within(patience, link.run(query, patience)).await {
        Ok(rows) => (Some(link), Ok(rows)),
        Err(error) => {
            let is_sound = error.spares_connection() && !link.is_pooled();
            (is_sound.then_some(link), Err(Failure { is_strike: !error.is_outage(), error }))
        }
    }
}
