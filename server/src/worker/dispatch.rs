//! Decides when to claim a task.
//!
//! A task cannot be paused, and may run for a day. So that short jobs still get through when all
//! slots are taken, there is an express lane of extra slots, which the operating system runs beside
//! the others.

use std::{sync::Arc, time::Duration};

use tokio::{
    task::{Id, JoinSet},
    time::Instant,
};
use tokio_util::sync::CancellationToken;

use super::{Shared, slot::Slot};
use crate::store::Claimant;

/// How often the queue is read when no signal comes.
const POLL: Duration = Duration::from_secs(1);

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

/// Runs until `shutdown`, and returns when every slot has handed its task back.
pub async fn run(shared: &Arc<Shared>, shutdown: &CancellationToken) {
    let mut running = JoinSet::new();
    let mut express: Vec<ExpressTurn> = Vec::new();
    while !shutdown.is_cancelled() {
        let age = express.last().map(|turn| turn.start.elapsed());
        if let Some(lane) = open_lane(running.len(), shared.options.slots, age) {
            let under = match lane {
                Lane::Regular => None,
                Lane::Express => Some(SHORT_JOB),
                Lane::Displacing => Some(EXPRESS_TURN / 2),
            };
            let claimant = Claimant::new(shared.id, shared.options.lease);
            match shared.store.claim(claimant, under).await {
                Ok(Some(lease)) => {
                    let stop = shutdown.child_token();
                    let slot = Slot { shared: shared.clone(), claimant, stop: stop.clone() };
                    let task = running.spawn(slot.take_turn(lease)).id();
                    if let Some(displaced) = express.pop_if(|_| lane == Lane::Displacing) {
                        displaced.stop.cancel();
                    }
                    if lane != Lane::Regular {
                        express.push(ExpressTurn { task, start: Instant::now(), stop });
                    }
                    continue;
                }
                Ok(None) => {}
                Err(error) => tracing::error!(%error, "cannot claim a task"),
            }
        }
        let pause = age.and_then(|age| EXPRESS_TURN.checked_sub(age)).unwrap_or(POLL);
        tokio::select! {
            Some(ended) = running.join_next_with_id() => {
                let task = ended.map_or_else(|panic| panic.id(), |(task, ())| task);
                express.retain(|turn| turn.task != task);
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
