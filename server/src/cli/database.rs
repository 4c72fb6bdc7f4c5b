//! The database that a command works on: the one at a URL, or else the private cluster.

use std::{env, path::PathBuf};

use anyhow::bail;

use crate::{
    cluster::{self, Cluster},
    refusal::Refusal,
    store::Address,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The Postgres to use [default: DATABASE_URL unless --data-dir is given, or else a private cluster]
    #[arg(long, global = true, value_name = "URL")]
    database_url: Option<String>,
    /// Where the private cluster lives [default: ~/.local/share/vqe, or /var/lib/vqe for root]
    #[arg(long, global = true, value_name = "DIR")]
    data_dir: Option<PathBuf>,
}

/// How far a command wants its database prepared.
#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    /// As it is. No private cluster is made.
    Existing,
    Unmigrated,
    Migrated,
}

pub fn address(url: &str) -> anyhow::Result<Address> {
    Ok(Address::from_url(url).map_err(|error| Refusal(error.to_string()))?)
}

impl Arguments {
    /// A flag wins over the environment.
    fn url(&self) -> Option<String> {
        let inherited = || env::var("DATABASE_URL").ok().filter(|_| self.data_dir.is_none());
        let url = self.database_url.clone().or_else(inherited).filter(|url| !url.is_empty());
        if url.is_some() && self.data_dir.is_some() {
            eprintln!("warning: --data-dir is not used, because --database-url is given");
        }
        url
    }

    /// Runs `body` on the migrated database, and then stops the private cluster if it was ours.
    pub async fn with(
        &self,
        body: impl AsyncFnOnce(&Address, Option<&mut Cluster>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        self.opened(Opening::Migrated, body).await
    }

    pub async fn opened(
        &self,
        opening: Opening,
        body: impl AsyncFnOnce(&Address, Option<&mut Cluster>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let prepare = async |address: Address| {
            if opening == Opening::Migrated {
                address.migrate().await?;
            }
            anyhow::Ok(address)
        };
        if let Some(url) = self.url() {
            return body(&prepare(address(&url)?).await?, None).await;
        }
        let directory = self.data_dir.clone().map_or_else(cluster::default_directory, Ok)?;
        if opening == Opening::Existing && !cluster::exists_in(&directory) {
            bail!(Refusal(format!("there is no database in {}", directory.display())));
        }
        let mut cluster = Cluster::open(&directory)?;
        let run = async {
            cluster.start().await?;
            body(&prepare(cluster.address()).await?, Some(&mut cluster)).await
        };
        let outcome = run.await;
        cluster.stop().await;
        outcome
    }
}
