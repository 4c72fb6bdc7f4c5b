//! A worker: claims tasks, has its children compute them, and stores what they return. It keeps
//! nothing that the database does not have.

mod children;
mod dispatch;
mod planning;
mod preview;
mod reaper;
mod slot;

use std::{num::NonZeroUsize, sync::Arc, time::Duration};

use anyhow::Context;
use tokio_util::sync::CancellationToken;

use self::children::Children;
use crate::store::{Line, Signals, Store, WorkerId};

#[derive(Clone, Copy)]
pub struct Options {
    /// How many tasks run at once, the express lane aside.
    pub slots: usize,
    /// How many threads one task may use.
    pub threads: NonZeroUsize,
    /// How long a lease lasts without a heartbeat.
    pub lease: Duration,
    /// How long a planning step may run tasks itself.
    pub run_ahead: Duration,
    /// How many mebibytes the tasks may use together.
    pub memory: Option<u32>,
    pub exit_when_idle: Option<Duration>,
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

/// Works until `shutdown` or until it has been idle for too long, then hands its tasks back. It
/// opens one connection beside the line.
pub async fn run(
    id: WorkerId,
    line: &Line,
    options: Options,
    shutdown: &CancellationToken,
) -> anyhow::Result<()> {
    let children = Children::new(options.threads, dispatch::ceiling(options.slots))
        .context("cannot start a compute process")?;
    let (store, control) = (Store::new(&line.address, 1).persistent(), Store::on(line));
    let signals = line.signals.clone();
    let shared = Arc::new(Shared { id, options, store, control, signals, children });
    let Options { slots, threads, memory, .. } = options;
    tracing::info!(worker = %id.0, build = crate::BUILD, slots, threads, memory, "working");
    tokio::select! {
        () = dispatch::run(&shared, shutdown) => {}
        never = reaper::run(&shared) => match never {},
        never = preview::run(&shared) => match never {},
        never = shared.children.keep_within(options.memory) => match never {},
    }
    if let Err(error) = shared.control.retire(id).await {
        tracing::warn!(%error, "cannot sign off");
    }
    Ok(())
}
