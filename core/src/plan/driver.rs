//! Drives a plan in memory.

use std::{
    collections::VecDeque,
    sync::{Mutex, MutexGuard, PoisonError},
};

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
    paused: Mutex<VecDeque<(Task, Paused)>>,
}

impl Executor {
    /// Runs the tasks side by side on the current rayon pool, and calls `done` after each.
    pub fn run<E: From<Error> + Send>(
        &mut self,
        tasks: &[Task],
        done: impl Fn(&Task, &Output) -> Result<(), E> + Sync,
    ) -> Result<Vec<Output>, E> {
        // These leave the queue first, so that no task of this batch pushes them out.
        let jobs = Vec::from_iter(tasks.iter().map(|task| (task, self.take(task))));
        let run = |(task, earlier): (&Task, _)| {
            let (output, paused) = task.run_among(methods::runners(), earlier)?;
            paused.into_iter().for_each(|paused| self.keep(task, paused));
            done(task, &output).map(|()| output)
        };
        jobs.into_par_iter().with_max_len(1).map(run).collect()
    }

    /// Whether it keeps any paused task, and with it memory that no task still to come may need.
    pub fn has_paused_tasks(&self) -> bool {
        !self.queue().is_empty()
    }

    fn take(&self, task: &Task) -> Option<Paused> {
        let mut queue = self.queue();
        let place = queue.iter().position(|(own, _)| own.is_same_work(task))?;
        queue.remove(place).map(|(_, paused)| paused)
    }

    fn keep(&self, task: &Task, paused: Paused) {
        let mut queue = self.queue();
        queue.push_back((task.clone(), paused));
        while queue.iter().map(|(_, own)| own.stack_bytes()).sum::<usize>()
            > MOST_PAUSED_STACK_BYTES
        {
            queue.pop_front();
        }
    }

    fn queue(&self) -> MutexGuard<'_, VecDeque<(Task, Paused)>> {
        self.paused.lock().unwrap_or_else(PoisonError::into_inner)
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
