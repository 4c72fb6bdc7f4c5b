//! The HTTP API. openapi.yaml describes it.

mod access;
mod body;
mod chores;
mod error;
mod events;
mod jobs;
mod listener;
mod observe;
mod pages;
mod policy;
mod query;
mod readiness;
mod results;
mod routes;
mod submit;

use std::{sync::Arc, time::Duration};

use tokio::{net::TcpListener, sync::Semaphore};
use tokio_util::sync::CancellationToken;

pub use self::policy::Policy;
use self::{access::Gate, error::ApiError, observe::Metrics, readiness::Readiness};
use crate::{
    compute,
    store::{Line, Signals, Store},
};

struct App {
    store: Store,
    signals: Signals,
    policy: Policy,
    gate: Gate,
    metrics: Metrics,
    readiness: Readiness,
    /// Places for parsing, evaluating and plotting, each of which may take a core for seconds.
    places: Arc<Semaphore>,
    shutdown: CancellationToken,
}

type State = axum::extract::State<Arc<App>>;

impl App {
    /// Runs bounded work from `vqe-core` off the threads that answer requests.
    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, vqe_core::Error> + Send + 'static,
    ) -> Result<T, ApiError> {
        const PATIENCE: Duration = Duration::from_secs(30);
        let place = tokio::time::timeout(PATIENCE, Arc::clone(&self.places).acquire_owned()).await;
        let place = place.map_err(|_| {
            ApiError::unavailable("the server is busy with other problems and plots")
        })?;
        let outcome = tokio::task::spawn_blocking(move || (work(), place).0).await;
        Ok(outcome.map_err(ApiError::internal)??)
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
        places: Arc::new(Semaphore::new(2 * compute::all_cores().get())),
        shutdown: shutdown.clone(),
    });
    // Before the first job, so that no older worker takes it for an orphan.
    _ = app.store.report_server().await;
    let requests = listener::run(listener, routes::router(&app), shutdown);
    let chores = chores::run(&app.store, line, app.policy.retention);
    tokio::join!(requests, shutdown.run_until_cancelled(chores));
    Ok(())
}
