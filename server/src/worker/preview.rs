//! Takes steps towards the previews of long jobs, one at a time and on one thread.

use std::{
    convert::Infallible,
    time::{Duration, Instant},
};

use super::{Shared, children::Child};
use crate::{
    compute::protocol::{Glance, Glimpse, Order, Outcome},
    store::{self, PreviewStep},
};

const PAUSE: Duration = Duration::from_millis(500);

/// A preview is not worth more memory than this.
const MOST_MEBIBYTES: u32 = 1024;

pub async fn run(shared: &Shared) -> Infallible {
    loop {
        // A job earns its preview time only while a task runs, so an idle worker need not ask.
        let is_due = shared.children.are_busy() && !shared.children.are_crowded();
        match if is_due { step(shared).await } else { Ok(false) } {
            Ok(true) => continue,
            Ok(false) => {}
            Err(error) => tracing::debug!(%error, "cannot work on a preview"),
        }
        tokio::time::sleep(PAUSE).await;
    }
}

/// Returns whether a step was due.
async fn step(Shared { store, .. }: &Shared) -> Result<bool, store::Error> {
    let Some(step) = store.claim_preview().await? else { return Ok(false) };
    let Some(request) = store.request(step.job).await? else { return Ok(true) };
    let (start, allowance) = (Instant::now(), Duration::from_secs_f64(step.allowance));
    let glance = Glance {
        request,
        state: step.state.clone(),
        is_formula: step.lane == "formula",
        // The last piece of work that it starts needs time too.
        time: (allowance / 2).min(Duration::from_secs(1)),
    };
    let glimpse = tokio::time::timeout(allowance, compute(&step, glance)).await.ok().flatten();
    store.finish_preview(&step, start.elapsed().as_secs_f64(), glimpse.as_ref()).await?;
    Ok(true)
}

async fn compute(step: &PreviewStep, glance: Glance) -> Option<Glimpse> {
    let mut child = Child::spawn(std::num::NonZeroUsize::MIN).ok()?;
    let limit = step.memory_limit.map_or(MOST_MEBIBYTES, i32::unsigned_abs).min(MOST_MEBIBYTES);
    child.enlist(step.job, Some(limit)).await.ok()?;
    match child.ask(&Order::Preview(glance)).await.ok()? {
        Outcome::Preview(glimpse) => Some(glimpse),
        _ => None,
    }
}
