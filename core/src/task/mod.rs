//! Tasks, checkpoints and the context that methods run in. Nothing here knows a method.
//!
//! A method is ordinary sequential code that asks a [`Context`] for the outputs of tasks. Where one
//! is missing the method stops, and the plan hands out the missing tasks. It then runs again from
//! the top and gets further. Code between tasks must therefore be deterministic and cheap; anything
//! slow belongs in a task.

mod batch;
mod checkpoints;
mod context;
mod encoding;
mod race;
mod record;
#[cfg(test)]
mod tests;
mod work;

pub(crate) use batch::batches;
pub use context::Report;
pub(crate) use context::{Context, Flow, Stop};
pub(crate) use encoding::as_json;
pub(crate) use race::Contender;
pub use work::{Output, Task};
pub(crate) use work::{Paused, Runner, Work, runner};
