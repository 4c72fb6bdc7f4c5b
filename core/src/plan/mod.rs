//! Plans, tasks and checkpoints.
//!
//! A method is ordinary sequential code that asks a [`Context`] for the outputs of tasks. Where one
//! is missing the method stops, and the plan hands out the missing tasks. The next
//! [`Plan::advance`] runs the method again from the top and gets further. Code between tasks must
//! therefore be deterministic and cheap; anything slow belongs in a task.

mod batch;
mod context;
mod driver;
mod task;

use serde::{Deserialize, Serialize};

pub(crate) use batch::batches;
pub(crate) use context::{Context, Flow, Stop};
pub use driver::solve;
pub use task::{Output, Task};
pub(crate) use task::{Runner, Work, runner};

use crate::{Answer, Error, Problem, Request, methods};

/// One request on its way to an answer.
pub struct Plan {
    request: Request,
    problem: Problem,
    context: Context,
}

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

/// What a finished stage found, for people to read.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub stage: String,
    pub output: serde_json::Value,
}

impl Plan {
    /// Parses the problem. Whether the method accepts it shows when the plan is advanced.
    pub fn new(request: Request) -> Result<Self, Error> {
        request.check()?;
        let problem = Problem::parse(&request.problem)?;
        Ok(Self { context: Context::new(request.seed), request, problem })
    }

    /// Takes the output of the task with this key.
    pub fn record(&mut self, key: &str, output: Output) {
        self.context.record(key, output);
    }

    /// Goes as far as the recorded outputs allow.
    pub fn advance(&mut self) -> Result<Step, Error> {
        let outcome = methods::answer(&mut self.context, &self.request, &self.problem);
        let (stages, reports, tasks) = self.context.drain();
        let next = match outcome {
            Ok(answer) => Next::Answer(Box::new(answer)),
            Err(Stop::Waiting) => Next::Tasks(tasks),
            Err(Stop::Error(error)) => return Err(error),
        };
        Ok(Step { stages, reports, next })
    }
}
