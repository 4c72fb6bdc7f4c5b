//! Where the database is.

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use sqlx::{ConnectOptions, postgres::PgConnectOptions};
use url::Url;

/// The parameters of a URL, each with the variable that says the same to Postgres's own programs.
const PARAMETERS: [(&[&str], &str); 11] = [
    (&["host"], "PGHOST"),
    (&["hostaddr"], "PGHOSTADDR"),
    (&["port"], "PGPORT"),
    (&["dbname"], "PGDATABASE"),
    (&["user"], "PGUSER"),
    (&["password"], "PGPASSWORD"),
    (&["options"], "PGOPTIONS"),
    (&["sslmode", "ssl-mode"], "PGSSLMODE"),
    (&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT"),
    (&["sslcert", "ssl-cert"], "PGSSLCERT"),
    (&["sslkey", "ssl-key"], "PGSSLKEY"),
];

/// It holds the password, so it has no `Debug`.
#[derive(Clone)]
pub struct Address {
    pub(super) options: PgConnectOptions,
    /// Whether the URL says that a pooler is in between.
    pub(super) is_pooled: bool,
    /// A directory on the database's disk, if that is on this machine.
    disk: Option<PathBuf>,
    environment: Vec<(&'static str, String)>,
}

impl Address {
    pub fn from_url(text: &str) -> anyhow::Result<Self> {
        // A parser's own message can quote the URL.
        Self::parse(text).ok_or_else(|| {
            anyhow!("the database URL is not of the form postgres://USER:PASSWORD@HOST:PORT/NAME?sslmode=MODE")
        })
    }

    fn parse(text: &str) -> Option<Self> {
        let is_postgres = ["postgres://", "postgresql://"].iter().any(|s| text.starts_with(s));
        let mut url = Url::parse(text).ok().filter(|_| is_postgres)?;
        let port = url.port().map(|port| port.to_string());
        let parts = [
            ("PGHOST", url.host_str().map(|host| host.trim_matches(['[', ']']))),
            ("PGPORT", port.as_deref()),
            ("PGUSER", Some(url.username())),
            ("PGPASSWORD", url.password()),
            ("PGDATABASE", Some(url.path().trim_start_matches('/'))),
        ];
        let decoded = |(variable, part): (_, Option<&str>)| {
            let text = percent_encoding::percent_decode_str(part.filter(|part| !part.is_empty())?);
            Some((variable, text.decode_utf8_lossy().into_owned()))
        };
        let mut environment: Vec<_> = parts.into_iter().filter_map(decoded).collect();

        // sqlx logs a parameter that it does not know together with its value, which may be a secret.
        let (mut known, mut is_pooled) = (Vec::new(), false);
        for (name, value) in url.query_pairs().into_owned() {
            if let Some((_, variable)) =
                PARAMETERS.iter().find(|(names, _)| names.contains(&&*name))
            {
                environment.push((variable, value.clone()));
                known.push((name, value));
            } else if name == "pgbouncer" {
                is_pooled = value.parse().ok()?;
            } else if ["application_name", "statement-cache-capacity"].contains(&&*name)
                || name.starts_with("options[")
            {
                known.push((name, value));
            } else {
                // A word without a value may be the tail of a password that holds `&`.
                let name = if value.is_empty() { "" } else { &name };
                tracing::warn!(name, "ignoring an unknown parameter of the database URL");
            }
        }
        url.query_pairs_mut().clear().extend_pairs(known);
        let options = prepared(PgConnectOptions::from_url(&url).ok()?);
        Some(Self { options, is_pooled, disk: None, environment })
    }

    /// Of a cluster on this machine, whose socket other processes find in the directory `home`.
    pub fn private(options: PgConnectOptions, home: &Path) -> Self {
        let environment = vec![
            ("PGHOST", home.display().to_string()),
            ("PGHOSTADDR", String::new()),
            ("PGPORT", options.get_port().to_string()),
            ("PGUSER", options.get_username().to_owned()),
            ("PGDATABASE", options.get_database().unwrap_or_default().to_owned()),
        ];
        Self { options: prepared(options), is_pooled: false, disk: Some(home.into()), environment }
    }

    /// The variables that lead `pg_dump` here. Unlike its arguments, other users cannot read them.
    pub fn environment(&self) -> impl Iterator<Item = (&str, &str)> {
        self.environment.iter().map(|(variable, value)| (*variable, value.as_str()))
    }

    /// Whether the disk is known to lack room for a segment of Postgres's log, without which it stops.
    pub(super) fn is_disk_full(&self) -> bool {
        const SEGMENT_BYTES: u128 = 16 << 20;
        let disk = self.disk.as_ref().and_then(|path| nix::sys::statvfs::statvfs(path).ok());
        disk.is_some_and(|disk| {
            u128::from(disk.blocks_available()) * u128::from(disk.fragment_size()) < SEGMENT_BYTES
        })
    }
}

/// PgBouncer refuses a connection that sets `extra_float_digits`.
fn prepared(options: PgConnectOptions) -> PgConnectOptions {
    options.application_name("vqe").extra_float_digits(None).disable_statement_logging()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn postgres_programs_get_what_the_url_says() {
        let url = "postgres://me:a%26b+c@[::1]:6432/my%20db?ssl-mode=require&port=7&sslpassword=x";
        let address = Address::from_url(url).unwrap();
        let expected = [
            ("PGHOST", "::1"),
            ("PGPORT", "7"),
            ("PGUSER", "me"),
            ("PGPASSWORD", "a&b+c"),
            ("PGDATABASE", "my db"),
            ("PGSSLMODE", "require"),
        ];
        assert_eq!(BTreeMap::from_iter(address.environment()), BTreeMap::from(expected));
        assert_eq!(address.options.get_port(), 7);
    }
}
