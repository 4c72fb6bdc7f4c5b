//! Bringing the schema up to date.

use std::time::{Duration, Instant};

use anyhow::Context;
use sqlx::{ConnectOptions, Connection, Executor, PgConnection, migrate::MigrateError};

use super::{
    Address, Error, Store,
    error::{PATIENCE, within},
};

/// How long a starting process waits for a database that is starting too.
const STARTUP_PATIENCE: Duration = Duration::from_secs(15);

impl Address {
    /// Processes that start together queue on a lock in the database.
    pub async fn migrate(&self) -> anyhow::Result<()> {
        let start = Instant::now();
        // A pooler keeps no named statements.
        let options = self.options.clone().statement_cache_capacity(0);
        loop {
            let (error, failure) = match within(PATIENCE, options.connect()).await {
                Err(error) => (error, "cannot connect to the database"),
                Ok(connection) => match migrate(connection).await {
                    Ok(()) => return Ok(()),
                    Err(
                        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _),
                    ) => (Error::from(error), "cannot migrate the database"),
                    Err(error) => return Err(error).context("cannot migrate the database"),
                },
            };
            // A migration can also lose a deadlock to a process that is at work.
            if !error.is_transient() || start.elapsed() > STARTUP_PATIENCE {
                return Err(error).context(failure);
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }
}

/// One transaction, because through a pooler no lock lasts longer.
async fn migrate(mut connection: PgConnection) -> Result<(), MigrateError> {
    let mut transaction = connection.begin().await?;
    let begin = "SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0;
        SET LOCAL idle_in_transaction_session_timeout = '30s';
        SELECT pg_advisory_xact_lock(hashtext('vqe schema'), 0)";
    transaction.execute(begin).await?;
    // Migrations only add, so those of a later release do not stop this one from starting.
    let mut migrator = sqlx::migrate!();
    migrator.set_locking(false).set_ignore_missing(true).run(&mut *transaction).await?;
    transaction.commit().await?;
    Ok(connection.close().await?)
}

impl Store {
    /// Whether any release has put its tables here.
    pub async fn has_schema(&self) -> Result<bool, Error> {
        let sql = "SELECT to_regclass('_sqlx_migrations') IS NOT NULL";
        self.one(|| sqlx::query(sql)).await.map(|(found,)| found)
    }

    /// The major version of Postgres.
    pub async fn postgres_version(&self) -> Result<u32, Error> {
        let sql = "SELECT current_setting('server_version_num')::integer / 10000";
        self.one(|| sqlx::query(sql)).await.map(|(major,): (i32,)| major.cast_unsigned())
    }
}
