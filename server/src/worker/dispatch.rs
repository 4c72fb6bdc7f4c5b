//! Decides when to claim a task.
//!
//! A task cannot be paused, and may run for a day. So that short jobs still get through when all
//! slots are taken, there is an express lane of extra slots, which the operating system runs beside
//! the others.

use std::{sync::Arc, time::Duration};

use tokio::{
    task::{Id, JoinSet},
    time::{Instant, timeout_at},
};
use tokio_util::sync::CancellationToken;

use super::{Shared, slot::Slot};
use crate::store::Claimant;

/// A claim waits out an outage. An idle worker that is due to exit gives it this long.
const LAST_CLAIM: Duration = Duration::from_secs(10);

/// The express lane takes jobs that have run for less than this.
const SHORT_JOB: Duration = Duration::from_secs(10);

/// The express lane takes one job at a time, and the next when that has ended or run this long.
const EXPRESS_TURN: Duration = Duration::from_secs(1);

/// How many tasks a worker with this many slots runs at most.
pub fn ceiling(slots: usize) -> usize {
    2 * slots + 1
}

#[derive(Debug, PartialEq)]
enum Lane {
    Regular,
    Express,
    /// The express lane is full of long tasks. For a job that has hardly run at all, the newest
    /// of them is handed back.
    Displacing,
}

/// The lane in which a task may start, given the age of the newest express turn that still runs.
fn open_lane(running: usize, slots: usize, newest_express: Option<Duration>) -> Option<Lane> {
    match newest_express {
        _ if running < slots => Some(Lane::Regular),
        Some(age) if age < EXPRESS_TURN => None,
        _ if running < ceiling(slots) => Some(Lane::Express),
        Some(_) if running == ceiling(slots) => Some(Lane::Displacing),
        _ => None,
    }
}

struct ExpressTurn {
    task: Id,
    start: Instant,
    stop: CancellationToken,
}

/// Runs until `shutdown` or too long a rest, and returns when every slot has handed its task back.
pub async fn run(shared: &Arc<Shared>, shutdown: &CancellationToken) {
    let mut running = JoinSet::new();
    let mut express: Vec<ExpressTurn> = Vec::new();
    let mut last_work = Instant::now();
    while !shutdown.is_cancelled() {
        let rest = shared.options.exit_when_idle.filter(|_| running.is_empty());
        let end_of_rest = rest.map(|rest| last_work + rest);
        let age = express.last().map(|turn| turn.start.elapsed());
        let lane = open_lane(running.len(), shared.options.slots, age);
        if let Some(lane) = lane.filter(|_| running.is_empty() || !shared.children.are_crowded()) {
            let under = match lane {
                Lane::Regular => None,
                Lane::Express => Some(SHORT_JOB),
                Lane::Displacing => Some(EXPRESS_TURN / 2),
            };
            let claimant = Claimant::new(shared.id, shared.options.lease);
            let claim = shared.store.claim(&claimant, under);
            let claimed = match end_of_rest {
                Some(end) => timeout_at(end.max(Instant::now() + LAST_CLAIM), claim).await,
                None => Ok(claim.await),
            };
            match claimed.unwrap_or(Ok(None)) {
                Ok(Some(lease)) => {
                    tracing::debug!(job = %lease.job_id, ?lane, "a turn begins");
                    let stop = shutdown.child_token();
                    let slot = Slot { shared: shared.clone(), claimant, stop: stop.clone() };
                    let task = running.spawn(slot.take_turn(lease)).id();
                    if let Some(displaced) = express.pop_if(|_| lane == Lane::Displacing) {
                        displaced.stop.cancel();
                    }
                    if lane != Lane::Regular {
                        express.push(ExpressTurn { task, start: Instant::now(), stop });
                    }
                    last_work = Instant::now();
                    continue;
                }
                Ok(None) => {}
                Err(error) => tracing::error!(%error, "cannot claim a task"),
            }
        }
        if end_of_rest.is_some_and(|end| Instant::now() >= end) {
            tracing::info!("leaving: there has been no work for a while");
            return;
        }
        let poll = shared.signals.pause(last_work.elapsed());
        let pause = age.and_then(|age| EXPRESS_TURN.checked_sub(age)).unwrap_or(poll);
        tokio::select! {
            Some(ended) = running.join_next_with_id() => {
                let task = ended.map_or_else(|panic| panic.id(), |(task, ())| task);
                express.retain(|turn| turn.task != task);
                tracing::debug!(running = running.len(), "a turn has ended");
                last_work = Instant::now();
            }
            () = shared.signals.work() => {}
            () = tokio::time::sleep(pause) => {}
            () = shutdown.cancelled() => {}
        }
    }
    while running.join_next().await.is_some() {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_job_always_finds_a_lane_within_one_express_turn() {
        let (fresh, overdue) = (Some(EXPRESS_TURN / 2), Some(EXPRESS_TURN));
        assert_eq!(open_lane(1, 2, fresh), Some(Lane::Regular));
        assert_eq!(open_lane(2, 2, None), Some(Lane::Express));
        assert_eq!(open_lane(3, 2, fresh), None);
        assert_eq!(open_lane(4, 2, overdue), Some(Lane::Express));
        assert_eq!(open_lane(5, 2, overdue), Some(Lane::Displacing));
        assert_eq!(open_lane(6, 2, overdue), None);
    }
}
