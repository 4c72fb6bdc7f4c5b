//! The database that a command works on: the one at a URL, or else the private cluster.

use std::path::PathBuf;

use super::Refusal;
use crate::{
    cluster::{self, Cluster},
    store::Address,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The Postgres to use [default: a private cluster in the data directory]
    #[arg(long, global = true, env = "DATABASE_URL", hide_env_values = true, value_name = "URL")]
    database_url: Option<String>,
    /// Where the private cluster lives [default: ~/.local/share/vqe, or /var/lib/vqe for root]
    #[arg(long, global = true, value_name = "DIR")]
    data_dir: Option<PathBuf>,
}

pub fn address(url: &str) -> anyhow::Result<Address> {
    Ok(Address::from_url(url).map_err(|error| Refusal(error.to_string()))?)
}

impl Arguments {
    /// Runs `body` on the migrated database, and then stops the private cluster if it was ours.
    pub async fn with(
        &self,
        body: impl AsyncFnOnce(&Address, Option<&mut Cluster>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        if let Some(url) = self.database_url.as_deref().filter(|url| !url.is_empty()) {
            let address = address(url)?;
            address.migrate().await?;
            return body(&address, None).await;
        }
        let mut cluster =
            Cluster::open(&self.data_dir.clone().map_or_else(cluster::default_directory, Ok)?)?;
        let run = async {
            cluster.start().await?;
            let address = cluster.address();
            address.migrate().await?;
            body(&address, Some(&mut cluster)).await
        };
        let outcome = run.await;
        cluster.stop().await;
        outcome
    }
}
