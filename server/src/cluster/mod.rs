//! The private Postgres cluster that serves when no database URL is given.
//!
//! ```text
//! DIR/lock           held by the process that runs the cluster
//! DIR/postgres.log
//! DIR/postgres/      mode 0700; holds the socket
//! DIR/postgres/data
//! ```

mod home;
mod programs;

use std::{
    convert::Infallible,
    env,
    fs::{self, DirBuilder, File, TryLockError},
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::{Context, bail, ensure};
use nix::{
    sys::signal::{Signal, kill},
    unistd::{Pid, geteuid},
};
use sqlx::{
    ConnectOptions, Connection,
    postgres::{PgConnectOptions, PgSslMode},
};
use tokio::{
    process::{Child, Command},
    time::{sleep, timeout},
};

use self::home::{Home, SOCKET};
pub use self::programs::client_program;
use crate::store::Address;

const STEP: Duration = Duration::from_millis(20);

/// How long the processes of a crashed cluster may take to go, while new ones refuse to start.
const START_PATIENCE: Duration = Duration::from_secs(10);

/// How long a clean stop may take. After a forced one, the next start replays the log.
const STOP_PATIENCE: Duration = Duration::from_secs(3);

pub fn default_directory() -> anyhow::Result<PathBuf> {
    if geteuid().is_root() {
        return Ok("/var/lib/vqe".into());
    }
    let named = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let base = named.or_else(|| Some(env::home_dir()?.join(".local/share")));
    Ok(base.context("there is no home directory: give --data-dir")?.join("vqe"))
}

/// Whether a cluster has been made there. If that cannot be seen, opening it says why.
pub fn exists_in(directory: &Path) -> bool {
    directory.join("postgres/data").try_exists().unwrap_or(true)
}

pub struct Cluster {
    directory: PathBuf,
    home: Home,
    /// None if another process runs the cluster.
    lock: Option<File>,
    /// None if the postmaster was taken over from a process that crashed.
    postmaster: Option<Child>,
}

impl Cluster {
    /// Opens the data directory, and takes charge of it unless another process has.
    pub fn open(directory: &Path) -> anyhow::Result<Self> {
        let open = || {
            DirBuilder::new().recursive(true).mode(0o755).create(directory)?;
            let directory = directory.canonicalize()?;
            let lock = File::options().create(true).append(true).open(directory.join("lock"))?;
            let lock = match lock.try_lock() {
                Ok(()) => Some(lock),
                Err(TryLockError::WouldBlock) => None,
                Err(TryLockError::Error(error)) => return Err(error.into()),
            };
            let home = Home::open(directory.join("postgres"))?;
            anyhow::Ok(Self { directory, home, lock, postmaster: None })
        };
        open().with_context(|| format!("cannot use the data directory {}", directory.display()))
    }

    pub fn is_in_charge(&self) -> bool {
        self.lock.is_some()
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    /// Good for as long as this value lives.
    pub fn address(&self) -> Address {
        Address::private(self.connect_options(), &self.home.public_alias())
    }

    fn connect_options(&self) -> PgConnectOptions {
        let options = PgConnectOptions::new_without_pgpass().socket(self.home.alias()).port(5432);
        options.username("vqe").database("postgres").ssl_mode(PgSslMode::Disable)
    }

    /// Creates, starts or takes over the cluster, and returns when it accepts queries.
    pub async fn start(&mut self) -> anyhow::Result<()> {
        if !self.is_in_charge() {
            return Ok(());
        }
        let start = Instant::now();
        let mut tried = false;
        // Replaying the log after a crash takes as long as it takes.
        loop {
            if !self.is_running() {
                ensure!(!tried || start.elapsed() < START_PATIENCE, self.failure("start"));
                sleep(if tried { 25 * STEP } else { Duration::ZERO }).await;
                self.launch().await?;
                tried = true;
            }
            match timeout(START_PATIENCE, self.connect_options().connect()).await {
                Ok(Ok(connection)) => return Ok(connection.close().await?),
                Ok(Err(error)) => {
                    let error = crate::store::Error::from(error);
                    ensure!(error.is_transient(), "cannot connect to the private cluster: {error}");
                }
                Err(_) => bail!(self.failure("answer")),
            }
            sleep(STEP).await;
        }
    }

    /// Starts Postgres again whenever it has gone.
    pub async fn supervise(&mut self) -> Infallible {
        loop {
            sleep(Duration::from_millis(500)).await;
            if !self.is_running() {
                tracing::warn!("Postgres has stopped; starting it again");
                if let Err(error) = self.start().await {
                    tracing::error!(error = format!("{error:#}"), "cannot start Postgres");
                }
            }
        }
    }

    pub async fn stop(mut self) {
        if !self.is_in_charge() {
            return;
        }
        for (signal, patience) in
            [(Signal::SIGINT, STOP_PATIENCE), (Signal::SIGQUIT, STOP_PATIENCE / 3)]
        {
            let own = self.postmaster.as_ref().and_then(Child::id).map(u32::cast_signed);
            let Some(pid) = own.or_else(|| self.home.postmaster()) else { return };
            _ = kill(Pid::from_raw(pid), signal);
            let start = Instant::now();
            while self.is_running() && start.elapsed() < patience {
                sleep(STEP).await;
            }
        }
    }

    fn is_running(&mut self) -> bool {
        self.postmaster.take_if(|child| !matches!(child.try_wait(), Ok(None)));
        self.postmaster.is_some() || self.home.postmaster().is_some()
    }

    async fn launch(&mut self) -> anyhow::Result<()> {
        let data = self.home.path.join("data");
        let version = fs::read_to_string(data.join("PG_VERSION")).ok();
        let programs = programs::find(version.and_then(|text| text.trim().parse().ok()))?;
        if !data.exists() {
            self.create(&programs).await?;
        }
        // No postmaster lives, but Postgres would believe these files if their number were in use.
        // It still refuses to start while old processes hold the cluster's shared memory.
        if cfg!(target_os = "linux") {
            _ = fs::remove_file(data.join("postmaster.pid"));
            _ = fs::remove_file(self.home.path.join(format!("{SOCKET}.lock")));
        }
        let mut command = self.command(&programs.join("postgres"))?;
        command.arg("-D").arg(self.home.alias().join("data")).arg("-k").arg(self.home.alias());
        command.args(["-c", "listen_addresses=", "-c", "port=5432"]);
        self.postmaster = Some(self.home.spawn(&mut command).context("cannot run postgres")?);
        Ok(())
    }

    /// The cluster gets its name only when it is whole, so a crash here leaves nothing half made.
    async fn create(&self, programs: &Path) -> anyhow::Result<()> {
        tracing::info!(directory = ?self.directory, "creating a private Postgres cluster");
        for entry in fs::read_dir(&self.home.path)?.flatten() {
            if entry.file_name().to_string_lossy().starts_with("draft-") {
                _ = fs::remove_dir_all(entry.path());
            }
        }
        let draft = format!("draft-{}", uuid::Uuid::new_v4().simple());
        let mut command = self.command(&programs.join("initdb"))?;
        command.arg("-D").arg(self.home.alias().join(&draft)).kill_on_drop(true);
        command.args(["--username=vqe", "--encoding=UTF8", "--locale=C"]);
        command.args(["--auth-local=trust", "--auth-host=reject"]);
        let status = self.home.spawn(&mut command).context("cannot run initdb")?.wait().await?;
        ensure!(status.success(), self.failure("create its cluster"));
        Ok(fs::rename(self.home.path.join(draft), self.home.path.join("data"))?)
    }

    fn command(&self, program: &Path) -> anyhow::Result<Command> {
        let log = File::options().create(true).append(true).open(self.log())?;
        let mut command = Command::new(program);
        command.stdout(log.try_clone()?).stderr(log);
        Ok(command)
    }

    fn log(&self) -> PathBuf {
        self.directory.join("postgres.log")
    }

    fn failure(&self, action: &str) -> String {
        let log = fs::read_to_string(self.log()).unwrap_or_default();
        let lines: Vec<&str> = log.lines().collect();
        let tail = lines[lines.len().saturating_sub(5)..].join("\n  ");
        format!("Postgres did not {action}. The end of {}:\n  {tail}", self.log().display())
    }
}
