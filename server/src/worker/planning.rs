//! A planning step, which runs small tasks itself instead of passing each through the queue.
//!
//! No task says how long it takes, so the child just begins. If one turns out to be long, the step
//! ends with that task first in its round, and the child goes on with it under the task's own lease.
//! Whatever else goes wrong also ends the step with a round, to happen again where it can be blamed.

use std::time::Duration;

use tokio::time::{Instant, timeout_at};
use uuid::Uuid;

use super::children::{Child, Death};
use crate::{
    compute::protocol::{Order, Outcome, Round},
    store::{self, Checkpoint, FinishedTask, Store},
};

/// How many checkpoints are read from the database at once.
const PAGE: u16 = 32;

/// Begins a checkpoint that the database forgets when its job is resumed.
pub const SHORTAGE: char = '!';

/// How long the tasks of a round wait for one before them, when other workers might have them. The
/// queue takes about as long to hand two out.
const QUICK: Duration = Duration::from_millis(10);

/// What a planning step has to store.
pub enum Planned {
    Round { round: Round, finished: Vec<FinishedTask>, child: Afterwards },
    NoAnswer { refused: bool, message: String, child: Child },
}

/// What has become of the child.
pub enum Afterwards {
    Idle(Child),
    /// With the first task of the round.
    Busy(Child),
    Dead,
}

/// Gives the child the job's plan if it lacks it, and the checkpoints that it has not seen. Returns
/// false if the job was deleted.
pub async fn catch_up<E: From<Death> + From<store::Error>>(
    store: &Store,
    child: &mut Child,
    job: Uuid,
) -> Result<bool, E> {
    let mut seen = match child.plan {
        Some((planned, seen)) if planned == job => seen,
        _ => {
            let Some(request) = store.request(job).await? else { return Ok(false) };
            child.tell(&Order::Begin(request)).await?;
            0
        }
    };
    loop {
        let page = store.checkpoints(job, seen, PAGE).await?;
        let full = page.len() == usize::from(PAGE);
        seen = page.last().map_or(seen, |checkpoint| checkpoint.revision);
        for Checkpoint { key, output, .. } in page {
            let mut output = store.unstow(output).await?.unwrap_or_default();
            if output.starts_with(SHORTAGE) {
                output.remove(0);
            }
            child.tell(&Order::Record { key, output }).await?;
        }
        if !full {
            child.plan = Some((job, seen));
            return Ok(true);
        }
    }
}

/// Advances the child's plan, and runs its tasks for up to `stretch`.
pub async fn run_ahead(mut child: Child, stretch: Duration) -> Result<Planned, Death> {
    let mut round = match child.ask(&Order::Advance).await? {
        Outcome::Round(round) => round,
        Outcome::NoAnswer { refused, message } => {
            return Ok(Planned::NoAnswer { refused, message, child });
        }
        _ => unreachable!("a plan replies with a round, or with why it has none"),
    };
    // Most jobs end within their first step, so there it pays to wait longer.
    let is_first = child.plan.is_some_and(|(_, seen)| seen == 0);
    let (end, mut finished) = (Instant::now() + stretch, Vec::<FinishedTask>::new());
    let child = loop {
        let start = Instant::now();
        // A task that comes again has an output that cannot be read. The queue bounds such tries.
        let is_new = |key: &str| finished.iter().all(|earlier| earlier.key != key);
        let Some(task) = round.tasks.front().filter(|task| start < end && is_new(&task.key)) else {
            break Afterwards::Idle(child);
        };
        let is_last = round.tasks.len() == 1;
        let patience = if is_last || is_first { end } else { end.min(start + QUICK) };
        if child.begin(&task.key, &Order::RunAndRecord(task.input.get().to_owned())).await.is_err()
        {
            break Afterwards::Dead;
        }
        let output = match timeout_at(patience, child.await_reply()).await {
            Err(_) => break Afterwards::Busy(child),
            Ok(()) => match child.reply().await {
                Ok(Outcome::Output(output)) => output,
                _ => break Afterwards::Dead,
            },
        };
        let (key, stage) = (task.key.clone(), task.stage.clone());
        let seconds = start.elapsed().as_secs_f64();
        if is_last {
            match child.ask(&Order::Advance).await {
                Ok(Outcome::Round(next)) => round.give_way_to(next),
                // The round keeps its last task, so that the job shows in which stage it ended.
                Ok(_) => {
                    child.plan = None;
                    break Afterwards::Idle(child);
                }
                Err(_) => break Afterwards::Dead,
            }
        } else {
            round.tasks.pop_front();
        }
        finished.push(FinishedTask { key, stage, output, seconds });
    };
    Ok(Planned::Round { round, finished, child })
}
