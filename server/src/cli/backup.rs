//! `vqe backup` and `vqe restore`, through Postgres's own programs. Neither migrates, so a backup
//! from before an upgrade can go back to the earlier release.

use std::{
    fs::{self, File},
    io::{Read, Seek},
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
    process::Stdio,
};

use anyhow::{Context, bail, ensure};
use tokio::process::Command;

use super::database::{self, Opening};
use crate::{
    cluster,
    refusal::Refusal,
    store::{Address, Store},
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The backup, in the custom format of pg_dump
    file: PathBuf,
    #[command(flatten)]
    database: database::Arguments,
}

pub async fn backup(Arguments { file, database }: Arguments) -> anyhow::Result<()> {
    let dump = async |address: &Address, _: Option<&mut _>| {
        let store = Store::new(address, 1);
        if !store.has_schema().await? {
            bail!(Refusal("this database has never been used by vqe".to_owned()));
        }
        let mut command = program("pg_dump", address, &store).await?;
        command.arg("--format=custom");
        write_whole(&file, async |draft| run(command.stdout(draft)).await).await
    };
    database.opened(Opening::Existing, dump).await
}

pub async fn restore(Arguments { file, database }: Arguments) -> anyhow::Result<()> {
    let name = file.display();
    let mut source =
        File::open(&file).map_err(|error| Refusal(format!("cannot read {name}: {error}")))?;
    let mut magic = [0; 5];
    if source.read_exact(&mut magic).is_err() || magic != *b"PGDMP" {
        bail!(Refusal(format!("{name} is not a backup of vqe")));
    }
    source.rewind()?;
    let load = async |address: &Address, _: Option<&mut _>| {
        let store = Store::new(address, 1);
        if store.has_schema().await? {
            let advice = "restore into a new data directory or an empty database";
            bail!(Refusal(format!("vqe has already used this database: {advice}")));
        }
        let mut command = program("pg_restore", address, &store).await?;
        command.args(["--single-transaction", "--no-owner", "--no-privileges"]);
        run(command.stdin(source)).await
    };
    database.opened(Opening::Unmigrated, load).await
}

async fn program(name: &str, address: &Address, store: &Store) -> anyhow::Result<Command> {
    let mut command = Command::new(cluster::client_program(name, store.postgres_version().await?)?);
    // This URL leaves everything to the environment.
    command.args(["--dbname=postgresql://", "--no-password"]);
    command.env_remove("PGSERVICE").envs(address.environment()).kill_on_drop(true);
    Ok(command)
}

async fn run(command: &mut Command) -> anyhow::Result<()> {
    let output = command.stderr(Stdio::piped()).spawn()?.wait_with_output().await?;
    let words = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{} ({})", words.trim(), output.status);
    Ok(())
}

/// The file gets its name only when it is whole, so a failure spares an earlier backup.
async fn write_whole(
    path: &Path,
    write: impl AsyncFnOnce(File) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    if path.exists() && !path.is_file() {
        bail!(Refusal(format!("{} is not a regular file", path.display())));
    }
    let draft = path.with_added_extension(format!("{}.partial", uuid::Uuid::new_v4().simple()));
    let written = async {
        let file = File::options().write(true).create_new(true).mode(0o600).open(&draft)?;
        write(file.try_clone()?).await?;
        file.sync_all()?;
        anyhow::Ok(fs::rename(&draft, path)?)
    };
    let outcome = written.await.inspect_err(|_| _ = fs::remove_file(&draft));
    outcome.with_context(|| format!("cannot write {}", path.display()))
}
