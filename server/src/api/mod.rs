//! The HTTP API. openapi.yaml describes it.

mod access;
mod events;
mod jobs;
mod listener;
mod observe;
mod pages;
mod problem;
mod query;
mod readiness;
mod results;
mod routes;
mod submit;

use std::{num::NonZeroU32, sync::Arc, time::Duration};

use axum::http::HeaderValue;
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_util::sync::CancellationToken;

use self::{access::Gate, observe::Metrics, problem::Problem, readiness::Readiness};
use crate::{
    compute,
    store::{Line, Signals, Store},
    units,
};

/// What the operator allows.
#[derive(clap::Args)]
pub struct Policy {
    /// Let pages from this origin call the API; may be repeated
    #[arg(long = "cors-origin", value_name = "ORIGIN", value_parser = origin)]
    cors_origins: Vec<HeaderValue>,
    /// How many unfinished jobs one owner may have
    #[arg(long, default_value_t = 10_000, value_name = "N")]
    max_queued: u32,
    /// How many requests a second one token may make
    #[arg(long, default_value = "500", value_name = "N")]
    rate_limit: NonZeroU32,
    /// The longest time limit that a job may have, and its default [default: none]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    time_limit: Option<Duration>,
    /// The highest memory limit that a job may have, and its default [default: a worker's --memory]
    #[arg(long, value_name = "SIZE", value_parser = units::mebibytes)]
    memory_limit: Option<u32>,
    /// Delete jobs this long after they end, such as 30d [default: never]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    retention: Option<Duration>,
}

fn origin(text: &str) -> Result<HeaderValue, String> {
    let host = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://"));
    let value = host
        .filter(|host| !host.is_empty() && !host.contains(['/', '*']))
        .and_then(|_| text.parse().ok());
    value.ok_or_else(|| "expected an origin such as https://example.org, with no path".to_owned())
}

struct App {
    store: Store,
    signals: Signals,
    policy: Policy,
    gate: Gate,
    metrics: Metrics,
    readiness: Readiness,
    /// Places for reading users' text, which may take a core for a second.
    readers: Arc<Semaphore>,
    shutdown: CancellationToken,
}

type State = axum::extract::State<Arc<App>>;

impl App {
    /// Runs bounded work from `vqe-core` off the threads that answer requests.
    async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, vqe_core::Error> + Send + 'static,
    ) -> Result<T, Problem> {
        const PATIENCE: Duration = Duration::from_secs(30);
        let place = tokio::time::timeout(PATIENCE, Arc::clone(&self.readers).acquire_owned()).await;
        let place =
            place.map_err(|_| Problem::unavailable("the server is busy reading other problems"))?;
        let outcome = tokio::task::spawn_blocking(move || (work(), place).0).await;
        Ok(outcome.map_err(Problem::internal)??)
    }

    /// Frees the space of large values that no job holds any more.
    async fn sweep(&self) {
        loop {
            if !self.store.sweep().await.unwrap_or(false) {
                tokio::time::sleep(Duration::from_secs(2)).await;
            }
        }
    }

    async fn enforce_retention(&self) {
        let Some(age) = self.policy.retention else { return };
        loop {
            match self.store.delete_older_than(age).await {
                Ok(1..) => continue,
                Ok(0) => {}
                Err(error) => tracing::warn!(%error, "cannot delete old jobs"),
            }
            tokio::time::sleep(age.clamp(Duration::from_millis(100), Duration::from_secs(60)))
                .await;
        }
    }
}

/// Keeps older workers off this build's jobs, and the line open.
async fn report(line: &Line) {
    let (store, mut was_stranded) = (Store::on(line), false);
    loop {
        let outcome = store.report_server().await;
        if let Ok(is_stranded) = outcome {
            if is_stranded && !was_stranded {
                tracing::warn!(build = crate::BUILD, "no worker is of this server's build");
            }
            was_stranded = is_stranded;
        }
        tokio::time::sleep(Duration::from_secs(if outcome.is_ok() { 3 } else { 1 })).await;
    }
}

/// Serves until `shutdown`, and then finishes the requests in hand.
pub async fn serve(
    listener: TcpListener,
    store: Store,
    line: &Line,
    policy: Policy,
    shutdown: &CancellationToken,
) -> anyhow::Result<()> {
    let app = Arc::new(App {
        store,
        signals: line.signals.clone(),
        gate: Gate::new(listener.local_addr()?.ip().is_loopback(), policy.rate_limit),
        policy,
        metrics: Metrics::new(),
        readiness: Readiness::default(),
        readers: Arc::new(Semaphore::new(2 * compute::all_cores().get())),
        shutdown: shutdown.clone(),
    });
    // Before the first job, so that no older worker takes it for an orphan.
    _ = app.store.report_server().await;
    let requests = listener::run(listener, routes::router(&app), shutdown);
    let chores = async { tokio::join!(app.enforce_retention(), app.sweep(), report(line)) };
    tokio::join!(requests, shutdown.run_until_cancelled(chores));
    Ok(())
}
