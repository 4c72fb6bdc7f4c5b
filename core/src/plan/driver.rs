//! Drives a plan in memory.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::{Next, Plan};
use crate::{Answer, Error, Output, Request, Task, methods, task::Paused};

/// A paused task keeps a thread and its memory, and this allows 64 small ones. One that is dropped
/// starts again if it is still wanted.
const MOST_PAUSED_STACK_BYTES: usize = 1 << 30;

/// Runs tasks. Unlike [`Task::run`], it lets a task that stopped at the end of a
/// round go on from there in the next. The outputs are the same.
#[derive(Default)]
pub struct Executor {
    /// The most recent last.
    paused: Vec<(Task, Paused)>,
}

impl Executor {
    /// Runs the tasks side by side on the current rayon pool, and calls `done` after each.
    pub fn run<E: From<Error> + Send>(
        &mut self,
        tasks: &[Task],
        done: impl Fn(&Task, &Output) -> Result<(), E> + Sync,
    ) -> Result<Vec<Output>, E> {
        let with_earlier = |task| {
            let place = self.paused.iter().position(|(own, _)| own.is_same_work(task));
            (task, place.map(|place| self.paused.remove(place).1))
        };
        let jobs: Vec<(&Task, Option<Paused>)> = tasks.iter().map(with_earlier).collect();
        let kept = AtomicUsize::new(0);
        let has_room = |paused: &Paused| {
            kept.fetch_add(paused.stack_bytes(), Ordering::Relaxed) < MOST_PAUSED_STACK_BYTES
        };
        let run = |(task, earlier): (&Task, _)| {
            let (output, paused) = task.run_among(methods::runners(), earlier)?;
            done(task, &output).map(|()| (output, paused.filter(has_room)))
        };
        let ran: Result<Vec<_>, E> = jobs.into_par_iter().with_max_len(1).map(run).collect();
        let (outputs, paused): (Vec<Output>, Vec<Option<Paused>>) = ran?.into_iter().unzip();
        let named =
            |(task, paused): (&Task, Option<_>)| paused.map(|paused| (task.clone(), paused));
        self.paused.extend(tasks.iter().zip(paused).filter_map(named));
        let mut bytes = 0;
        let last_too_many = self.paused.iter().rposition(|(_, paused)| {
            bytes += paused.stack_bytes();
            bytes > MOST_PAUSED_STACK_BYTES
        });
        self.paused.drain(..last_too_many.map_or(0, |place| place + 1));
        Ok(outputs)
    }
}

/// Solves a request on the current rayon pool, keeping no checkpoints.
pub fn solve(request: Request) -> Result<Answer, Error> {
    let (mut plan, mut executor) = (Plan::new(request)?, Executor::default());
    loop {
        let tasks = match plan.advance()?.next {
            Next::Answer(answer) => return Ok(*answer),
            Next::Tasks(tasks) => tasks,
        };
        for (task, output) in tasks.iter().zip(executor.run(&tasks, |_, _| Ok::<_, Error>(()))?) {
            plan.record(task.key(), output);
        }
    }
}
