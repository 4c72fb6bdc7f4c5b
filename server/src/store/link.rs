//! One connection, to Postgres itself or to a pooler such as PgBouncer.

use std::time::Duration;

use sqlx::{
    Acquire, AssertSqlSafe, ConnectOptions, Connection, Executor, PgConnection, Postgres, Row,
    postgres::{PgArguments, PgListener, PgNotification, PgPoolOptions, PgRow},
};

use super::Address;

pub(super) type Query<'q> = sqlx::query::Query<'q, Postgres, PgArguments>;

/// A pooler that shares sessions cannot pass our name on at their start, so it sets it afterwards.
const IS_DIRECT: &str =
    "SELECT source = 'client' AND setting = 'vqe' FROM pg_settings WHERE name = 'application_name'";

pub(super) struct Link {
    wire: Wire,
    /// Whether each transaction may get another session.
    is_pooled: bool,
}

enum Wire {
    Plain(PgConnection),
    Listening(PgListener),
}

impl Link {
    /// Returns when the database has answered a query.
    pub async fn open(address: &Address) -> sqlx::Result<Self> {
        Self::over(Wire::Plain(address.options.connect().await?), address).await
    }

    /// A link that also hears these channels, unless it is pooled.
    pub async fn listening(address: &Address, channels: [&str; 2]) -> sqlx::Result<Self> {
        let options = PgPoolOptions::new().max_connections(1).idle_timeout(None).max_lifetime(None);
        let pool = options.connect_lazy_with(address.options.clone());
        let mut listener = PgListener::connect_with(&pool).await?;
        listener.eager_reconnect(false);
        let mut link = Self::over(Wire::Listening(listener), address).await?;
        if let (Wire::Listening(listener), false) = (&mut link.wire, link.is_pooled) {
            listener.listen_all(channels).await?;
        }
        Ok(link)
    }

    async fn over(mut wire: Wire, address: &Address) -> sqlx::Result<Self> {
        let is_direct: bool = wire.connection().await?.fetch_one(IS_DIRECT).await?.try_get(0)?;
        Ok(Self { wire, is_pooled: address.is_pooled || !is_direct })
    }

    pub fn is_pooled(&self) -> bool {
        self.is_pooled
    }

    /// Runs one statement, and commits it.
    pub async fn run(&mut self, query: Query<'_>, patience: Duration) -> sqlx::Result<Vec<PgRow>> {
        let connection = self.wire.connection().await?;
        let rows = if self.is_pooled {
            // Only a transaction keeps parsing and running in one session. Its time-out frees the
            // locks of a client that freezes before the commit.
            let limit = patience.as_millis();
            let begin = format!("BEGIN; SET LOCAL idle_in_transaction_session_timeout = {limit}");
            connection.execute(AssertSqlSafe(begin)).await?;
            let rows = connection.fetch_all(query.persistent(false)).await?;
            connection.execute("COMMIT").await?;
            rows
        } else {
            connection.fetch_all(query).await?
        };
        connection.shrink_buffers();
        Ok(rows)
    }

    /// The next notification, or `None` if the connection is lost. Giving up the wait loses nothing.
    pub async fn hear(&mut self) -> Option<PgNotification> {
        match &mut self.wire {
            Wire::Listening(listener) => listener.try_recv().await.ok()?,
            Wire::Plain(_) => std::future::pending().await,
        }
    }
}

impl Wire {
    async fn connection(&mut self) -> sqlx::Result<&mut PgConnection> {
        match self {
            Self::Plain(connection) => Ok(connection),
            Self::Listening(listener) => listener.acquire().await,
        }
    }
}
