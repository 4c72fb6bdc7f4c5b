//! Ties a request to the strategy, and its tasks to the methods that run them.

mod driver;
mod preview;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use driver::{Executor, solve};
pub use preview::Previewer;

use crate::{
    Answer, Error, Output, Problem, Report, Request, Task, methods,
    random::digest,
    respond,
    task::{Context, Stop},
};

impl Task {
    /// Runs the task on the current rayon pool. The only error is [`Error::StaleTask`]: a refusal
    /// is part of the output, and [`Plan::advance`] returns it.
    pub fn run(&self) -> Result<Output, Error> {
        Ok(self.run_among(methods::runners(), None)?.0)
    }
}

/// One request on its way to an answer.
pub struct Plan {
    request: Request,
    problem: Problem,
    context: Context,
}

// Callers share plans between threads.
const _: fn(&Plan) -> &(dyn Send + Sync) = |plan| plan;

/// What a plan says when it is advanced.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The stages known so far, in order. A later step may list others, after a fall-back.
    pub stages: Vec<String>,
    /// Stages that have finished since this `Plan` value last said so.
    pub reports: Vec<Report>,
    pub next: Next,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Next {
    /// Run these, in any order and on any machines, record their outputs and advance again.
    /// A task that was run before is listed again if its output cannot be read.
    Tasks(Vec<Task>),
    Answer(Box<Answer>),
}

impl Plan {
    /// Parses the problem. Whether the method accepts it shows when the plan is advanced.
    pub fn new(request: Request) -> Result<Self, Error> {
        request.check()?;
        let problem = Problem::parse(&request.problem)?;
        // The primes depend on the problem, so that no problem can be built from them.
        let seed = digest(request.seed, &problem.to_string());
        Ok(Self { context: Context::new(seed), request, problem })
    }

    /// Takes the output of the task with this key.
    pub fn record(&mut self, key: &str, output: Output) {
        self.context.record(key, output);
    }

    /// Goes as far as the recorded outputs allow.
    pub fn advance(&mut self) -> Result<Step, Error> {
        self.context.read_ahead();
        let outcome = respond::answer(&mut self.context, &self.request, &self.problem);
        let (stages, reports, tasks) = self.context.drain();
        let next = match outcome {
            Ok(answer) => Next::Answer(Box::new(answer)),
            Err(Stop::Waiting) => Next::Tasks(tasks),
            Err(Stop::Error(error)) => return Err(error),
        };
        Ok(Step { stages, reports, next })
    }
}
