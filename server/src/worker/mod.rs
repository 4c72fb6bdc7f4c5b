//! A worker: claims tasks, has its children compute them, and stores what they return. It keeps
//! nothing that the database does not have.

mod children;
mod dispatch;
mod reaper;
mod slot;

use std::{num::NonZeroUsize, sync::Arc, time::Duration};

use anyhow::Context;
use tokio_util::sync::CancellationToken;

use self::children::Children;
use crate::store::{Address, Signals, Store, WorkerId};

#[derive(Clone, Copy)]
pub struct Options {
    /// How many tasks run at once, the express lane aside.
    pub slots: usize,
    /// How many threads one task may use.
    pub threads: NonZeroUsize,
    /// How long a lease lasts without a heartbeat.
    pub lease: Duration,
}

struct Shared {
    id: WorkerId,
    options: Options,
    /// For claims and writes, which wait out an outage.
    store: Store,
    /// For heartbeats, which must not queue behind large writes.
    control: Store,
    signals: Signals,
    children: Children,
}

pub fn host() -> String {
    nix::unistd::gethostname().unwrap_or_default().to_string_lossy().into_owned()
}

/// Works until `shutdown`, then hands its tasks back.
pub async fn run(
    id: WorkerId,
    address: &Address,
    signals: Signals,
    options: Options,
    shutdown: &CancellationToken,
) -> anyhow::Result<()> {
    let children = Children::new(options.threads, dispatch::ceiling(options.slots))
        .context("cannot start a compute process")?;
    let (store, control) = (Store::new(address, 4).persistent(), Store::new(address, 2));
    let shared = Arc::new(Shared { id, options, store, control, signals, children });
    tracing::info!(worker = %id.0, slots = options.slots, threads = options.threads, "working");
    tokio::select! {
        () = dispatch::run(&shared, shutdown) => {}
        never = reaper::run(&shared) => match never {},
    }
    if let Err(error) = shared.control.retire(id).await {
        tracing::warn!(%error, "cannot sign off");
    }
    Ok(())
}
