//! Why a statement failed, and whether to try it again.

use std::time::Duration;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the database did not answer in time")]
    Silent,
    /// For a cluster on this machine that has stopped, and so cannot say it.
    #[error("the database's disk is full")]
    DiskFull,
    #[error("{}", described(.0))]
    Sql(sqlx::Error),
    #[error("the database answers, but {tries} tries of one statement failed: {last}")]
    Hopeless { tries: u32, last: Box<Error> },
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        Self::Sql(error)
    }
}

fn described(error: &sqlx::Error) -> String {
    error.as_database_error().map_or_else(|| error.to_string(), |error| error.message().to_owned())
}

/// Beginnings of SQLSTATE codes. With these the database takes no such statement from anyone:
/// read-only after a failover, disk full, too many connections, crash, start-up.
const OUTAGES: [&str; 5] = ["25006", "53100", "53300", "57P02", "57P03"];

/// With these the statement itself may be at fault: connection, transaction, conflict, memory, lock,
/// time-out, I/O. If it is not, the next connection fails too.
const SETBACKS: [&str; 7] = ["08", "25", "40", "53", "55", "57", "58"];

impl Error {
    fn has_code(&self, beginnings: &[&str]) -> bool {
        let Self::Sql(sqlx::Error::Database(error)) = self else { return false };
        error.code().is_some_and(|code| beginnings.iter().any(|start| code.starts_with(start)))
    }

    /// Whether the same statement may succeed later.
    pub fn is_transient(&self) -> bool {
        use sqlx::Error::{Io, PoolTimedOut, Protocol};
        matches!(
            self,
            Self::Silent | Self::DiskFull | Self::Sql(Io(_) | Protocol(_) | PoolTimedOut)
        ) || self.has_code(&OUTAGES)
            || self.has_code(&SETBACKS)
    }

    pub(super) fn is_outage(&self) -> bool {
        self.has_code(&OUTAGES)
    }

    pub fn is_disk_full(&self) -> bool {
        matches!(self, Self::DiskFull) || self.has_code(&["53100"])
    }

    /// Whether Postgres itself turned the statement down, as it would for any other worker.
    pub fn is_verdict(&self) -> bool {
        match self {
            Self::Hopeless { last, .. } => last.is_verdict(),
            _ => {
                matches!(self, Self::Sql(sqlx::Error::Database(_)))
                    && !self.has_code(&["08", "57P"])
            }
        }
    }

    /// Whether the connection is as good as a new one.
    pub(super) fn spares_connection(&self) -> bool {
        self.has_code(&["40", "53100", "55P03", "57014"])
    }

    /// The cause of a transient error, in words that strangers may read.
    pub fn cause(&self) -> &'static str {
        if self.is_disk_full() {
            return "the database's disk is full";
        }
        let causes = [
            ("25006", "the database is read-only"),
            ("53200", "the database is out of memory"),
            ("53300", "the database has too many connections"),
            ("55P03", "the database's lock_timeout ended the statement"),
            ("57014", "the database cancelled the statement, as its statement_timeout does"),
        ];
        let known = causes.into_iter().find(|(code, _)| self.has_code(&[code]));
        known.map_or("the database is not answering", |(_, cause)| cause)
    }
}

/// How long the first try of a statement may take. Three fit in the default lease.
pub(super) const PATIENCE: Duration = Duration::from_secs(4);

pub(super) async fn within<T>(
    limit: Duration,
    operation: impl Future<Output = sqlx::Result<T>>,
) -> Result<T, Error> {
    Ok(tokio::time::timeout(limit, operation).await.map_err(|_| Error::Silent)??)
}
