//! `vqe serve` and `vqe worker`: the processes that stay up.

use std::{
    fs, future,
    io::{self, IsTerminal},
    net::SocketAddr,
    num::NonZeroUsize,
    time::Duration,
};

use anyhow::Context;
use tokio::{
    net::TcpListener,
    signal::unix::{SignalKind, signal},
};
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::{Refusal, database, output};
use crate::{
    api,
    cluster::Cluster,
    compute,
    store::{Access, Address, Line, Store, WorkerId},
    units, worker,
};

/// How long handing tasks back and finishing requests may take. Stopping the private cluster
/// takes up to 4 s more, which keeps the whole exit within 10 s.
const GRACE: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct Server {
    /// Any address but loopback needs a token to have been made
    #[arg(long, default_value = "127.0.0.1:8080", value_name = "ADDRESS")]
    listen: SocketAddr,
    #[command(flatten)]
    database: database::Arguments,
    #[command(flatten)]
    process: Process,
    #[command(flatten)]
    policy: api::Policy,
}

#[derive(clap::Args)]
pub struct Worker {
    /// The Postgres that the server uses
    #[arg(long, env = "DATABASE_URL", hide_env_values = true, value_name = "URL")]
    database_url: String,
    /// Only check that a worker on this host is reporting to the database, as a health probe
    #[arg(long)]
    check: bool,
    /// Exit after this long without a task, such as 5m [default: never]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    exit_when_idle: Option<Duration>,
    #[command(flatten)]
    process: Process,
}

#[derive(clap::Args)]
struct Process {
    /// How many tasks run at once. `serve` takes 0 for the API alone [default: one for each core]
    #[arg(long, value_name = "N")]
    workers: Option<u16>,
    /// How many threads one task may use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// How much memory all tasks together may use, and so any one [default: three quarters of
    /// what the cgroup or the machine has]
    #[arg(long, value_name = "SIZE", value_parser = units::mebibytes)]
    memory: Option<u32>,
    /// How long a silent worker keeps its tasks. A shorter lease recovers sooner from a dead
    /// worker, and a longer one survives longer network faults
    #[arg(long, default_value = "15s", value_name = "TIME", value_parser = units::duration)]
    lease: Duration,
    /// Run a job's small tasks for up to this many milliseconds before storing them, all in one
    /// write. With 0 every task passes through the queue
    #[arg(long, default_value = "200", value_name = "MS")]
    run_ahead: u16,
    /// Write the log as lines of JSON
    #[arg(long)]
    json_logs: bool,
    /// At debug, every request is logged
    #[arg(long, default_value = "info", value_name = "LEVEL")]
    log_level: tracing::Level,
}

impl Process {
    /// Sets up the log, and returns the token that SIGTERM and Ctrl-C cancel.
    fn start(&self) -> anyhow::Result<CancellationToken> {
        use tracing_subscriber::{filter::Targets, fmt, prelude::*};
        // Libraries may log connection details at their finer levels.
        let filter = Targets::new()
            .with_default(self.log_level.min(tracing::Level::WARN))
            // That pool would warn of its lost connection when the private cluster stops.
            .with_target("sqlx_core::pool", tracing::Level::ERROR)
            .with_target("vqe", self.log_level);
        let lines = fmt::layer().with_writer(io::stderr).with_target(false);
        let lines = if self.json_logs {
            lines.json().flatten_event(true).boxed()
        } else {
            lines.with_ansi(io::stderr().is_terminal()).boxed()
        };
        tracing_subscriber::registry().with(lines).with(filter).init();

        let shutdown = CancellationToken::new();
        for kind in [SignalKind::terminate(), SignalKind::interrupt()] {
            let (mut signals, shutdown) = (signal(kind)?, shutdown.clone());
            tokio::spawn(async move {
                signals.recv().await;
                shutdown.cancel();
            });
        }
        Ok(shutdown)
    }

    async fn work(
        &self,
        id: WorkerId,
        line: &Line,
        exit_when_idle: Option<Duration>,
        shutdown: &CancellationToken,
    ) -> anyhow::Result<()> {
        let options = worker::Options {
            slots: self.workers.map_or_else(|| compute::all_cores().get(), usize::from),
            threads: self.threads.unwrap_or_else(compute::all_cores),
            lease: self.lease,
            run_ahead: Duration::from_millis(self.run_ahead.into()),
            memory: self.memory.or_else(compute::bearable_mebibytes),
            exit_when_idle,
        };
        if options.slots == 0 { Ok(()) } else { worker::run(id, line, options, shutdown).await }
    }
}

pub async fn server(arguments: Server) -> anyhow::Result<()> {
    let Server { listen, database, process, policy } = arguments;
    let shutdown = process.start()?;
    let listener =
        TcpListener::bind(listen).await.with_context(|| format!("cannot listen on {listen}"))?;
    let serve = async |address: &Address, cluster: Option<&mut Cluster>| {
        let (id, store, line) =
            (WorkerId(Uuid::new_v4()), Store::new(address, 8), Line::new(address));
        if let Some(cluster) = &cluster {
            expire_predecessor(cluster, id, &store).await?;
        }
        if !listen.ip().is_loopback() && matches!(store.access(None).await?, Access::Open) {
            let advice = "make one with `vqe token create --owner NAME`, or listen on loopback";
            return Err(Refusal(format!("listening on {listen} needs a token: {advice}")).into());
        }
        output::print(&format!("listening on http://{}", listener.local_addr()?))?;
        let api = api::serve(listener, store, &line, policy, &shutdown);
        let services =
            async { tokio::try_join!(api, process.work(id, &line, None, &shutdown)).map(drop) };
        let supervise = async {
            match cluster {
                Some(cluster) => cluster.supervise().await,
                None => future::pending().await,
            }
        };
        tokio::select! {
            outcome = within_grace(services, &shutdown) => outcome,
            never = supervise => match never {},
        }
    };
    database.with(serve).await
}

pub async fn worker(arguments: Worker) -> anyhow::Result<()> {
    let Worker { database_url, check, exit_when_idle, process } = arguments;
    if check {
        let workers = Store::new(&database::address(&database_url)?, 1).workers().await?;
        let is_here = workers.iter().any(|known| known.host == worker::host());
        anyhow::ensure!(is_here, "no worker on this host has reported lately");
        return Ok(());
    }
    if process.workers == Some(0) {
        return Err(Refusal("a worker needs --workers 1 or more".to_owned()).into());
    }
    let (shutdown, address) = (process.start()?, database::address(&database_url)?);
    let work = async {
        address.migrate().await?;
        process
            .work(WorkerId(Uuid::new_v4()), &Line::new(&address), exit_when_idle, &shutdown)
            .await
    };
    within_grace(work, &shutdown).await
}

/// Whoever held the cluster's lock before is gone, so its tasks need not wait out their leases.
async fn expire_predecessor(cluster: &Cluster, id: WorkerId, store: &Store) -> anyhow::Result<()> {
    if !cluster.is_in_charge() {
        let directory = cluster.directory().display();
        return Err(Refusal(format!("another vqe is using the data directory {directory}")).into());
    }
    let file = cluster.directory().join("worker");
    if let Some(previous) = fs::read_to_string(&file).ok().and_then(|text| text.parse().ok()) {
        store.expire_leases(Some(WorkerId(previous))).await?;
    }
    Ok(fs::write(file, id.0.to_string())?)
}

async fn within_grace(
    services: impl Future<Output = anyhow::Result<()>>,
    shutdown: &CancellationToken,
) -> anyhow::Result<()> {
    let deadline = async {
        shutdown.cancelled().await;
        tokio::time::sleep(GRACE).await;
        tracing::warn!("leaving without a clean stop; any leases will run out");
    };
    tokio::select! {
        outcome = services => outcome,
        () = deadline => Ok(()),
    }
}
