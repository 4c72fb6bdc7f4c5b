//! Takes steps towards the previews of long jobs, each in a child with one thread.

use std::{
    convert::Infallible,
    num::NonZeroUsize,
    pin::pin,
    time::{Duration, Instant},
};

use tokio::{sync::Mutex, time::timeout};
use uuid::Uuid;

use super::{Shared, children::Child};
use crate::{
    compute::protocol::{Order, Outcome, PreviewOrder, PreviewProgress},
    store::{self, PreviewStep},
};

const PAUSE: Duration = Duration::from_millis(500);

/// A step begins no more work after this long.
const STEP: Duration = Duration::from_secs(1);

/// How long a step towards points may overstay, at the cost of later ones. The first has 0.4 s, which
/// on a busy machine may not do for one point, and a job earns the next only after 10 s.
const OVERDRAFT: Duration = Duration::from_millis(1500);

/// A preview is not worth more memory than this.
const MOST_MEBIBYTES: u32 = 1024;

/// Steps go one at a time. But an old job may have earned minutes for a single one, so a second
/// may run beside a step that overstays, and a new job still gets its picture.
pub async fn run(shared: &Shared) -> Infallible {
    let turn = Mutex::new(());
    let take_steps = async || loop {
        let held = turn.lock().await;
        let mut step = pin!(step_or_pause(shared));
        if timeout(2 * STEP, &mut step).await.is_err() {
            drop(held);
            step.await;
        }
    };
    tokio::select! {
        never = take_steps() => never,
        never = take_steps() => never,
    }
}

async fn step_or_pause(shared: &Shared) {
    // A job earns its preview time only while a task runs, so an idle worker need not ask.
    let is_due = shared.children.are_busy() && !shared.children.are_crowded();
    match if is_due { take_step(shared).await } else { Ok(false) } {
        Ok(true) => return,
        Ok(false) => {}
        Err(error) => tracing::debug!(%error, "cannot work on a preview"),
    }
    tokio::time::sleep(PAUSE).await;
}

/// Returns whether a step was due.
async fn take_step(shared: &Shared) -> Result<bool, store::Error> {
    let store = &shared.store;
    let Some(step) = store.claim_preview().await? else { return Ok(false) };
    let Some(request) = store.request(step.job).await? else { return Ok(true) };
    let (start, allowance) = (Instant::now(), Duration::from_secs_f64(step.allowance));
    let order = PreviewOrder {
        request,
        state: step.state.clone(),
        is_formula: step.lane == "formula",
        // The last piece of work that it starts needs time too.
        time: (allowance / 2).min(STEP),
    };
    let limit = if order.is_formula { allowance } else { allowance + OVERDRAFT };
    let computed = tokio::select! {
        progress = timeout(limit, compute(shared, &step, order)) => Some(progress.ok().flatten()),
        () = end_of_job(shared, step.job) => None,
    };
    let seconds = start.elapsed().as_secs_f64();
    match computed {
        Some(progress) => store.finish_preview(&step, seconds, progress.as_ref()).await?,
        None => store.abandon_preview(&step, seconds).await?,
    }
    Ok(true)
}

/// Returns when the job has ended or been deleted.
async fn end_of_job(Shared { control, signals, .. }: &Shared, job: Uuid) {
    let mut end = signals.end_of(job);
    loop {
        end.wait(PAUSE).await;
        if let Ok(false) = control.is_active(job).await {
            return;
        }
    }
}

async fn compute(
    shared: &Shared,
    step: &PreviewStep,
    order: PreviewOrder,
) -> Option<PreviewProgress> {
    // By default tasks leave a third as much as they may take, and two steps must fit in that.
    let limits = [step.memory_limit.map(i32::unsigned_abs), shared.options.memory.map(|m| m / 6)];
    let limit = limits.into_iter().flatten().fold(MOST_MEBIBYTES, u32::min);
    let mut child = Child::spawn(NonZeroUsize::MIN).ok()?;
    child.enlist(step.job, Some(limit)).await.ok()?;
    match child.ask(&Order::Preview(order)).await.ok()? {
        Outcome::Preview(progress) => Some(progress),
        _ => None,
    }
}
