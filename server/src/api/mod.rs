//! The HTTP API. openapi.yaml describes it.

mod access;
mod events;
mod jobs;
mod listener;
mod observe;
mod pages;
mod problem;
mod query;
mod results;
mod routes;
mod submit;

use std::{num::NonZeroU32, sync::Arc, time::Duration};

use axum::http::HeaderValue;
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_util::sync::CancellationToken;

use self::{access::Gate, observe::Metrics, problem::Problem};
use crate::{
    compute,
    store::{Signals, Store},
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
    /// The highest memory limit that a job may have, and its default [default: none]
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

/// Serves until `shutdown`, and then finishes the requests in hand.
pub async fn serve(
    listener: TcpListener,
    store: Store,
    signals: Signals,
    policy: Policy,
    shutdown: &CancellationToken,
) -> anyhow::Result<()> {
    let app = Arc::new(App {
        store,
        signals,
        gate: Gate::new(listener.local_addr()?.ip().is_loopback(), policy.rate_limit),
        policy,
        metrics: Metrics::new(),
        readers: Arc::new(Semaphore::new(2 * compute::all_cores().get())),
        shutdown: shutdown.clone(),
    });
    let requests = listener::run(listener, routes::router(&app), shutdown);
    tokio::join!(requests, shutdown.run_until_cancelled(app.enforce_retention()));
    Ok(())
}
