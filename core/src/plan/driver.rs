//! Drives a plan in memory.

use rayon::prelude::*;

use super::{Next, Plan};
use crate::{Answer, Error, Output, Request};

/// Solves a request on the current rayon pool, keeping no checkpoints.
pub fn solve(request: Request) -> Result<Answer, Error> {
    let mut plan = Plan::new(request)?;
    loop {
        let tasks = match plan.advance()?.next {
            Next::Answer(answer) => return Ok(*answer),
            Next::Tasks(tasks) => tasks,
        };
        let outputs: Result<Vec<Output>, Error> =
            tasks.par_iter().with_max_len(1).map(|task| task.run()).collect();
        for (task, output) in tasks.iter().zip(outputs?) {
            plan.record(task.key(), output);
        }
    }
}
