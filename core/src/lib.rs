//! Real quantifier elimination as plans of pure, serialisable tasks.
//!
//! A [`Request`] becomes a [`Plan`], which hands out [`Task`]s and, once it has their [`Output`]s,
//! the [`Answer`]. [`solve`] drives a plan in memory; a server drives the same plan and stores
//! each output. This crate does no I/O.
//!
//! Work runs on the current rayon pool. Formulas are walked recursively, so give its threads, and
//! the caller's, stacks of [`STACK_BYTES`]. FLINT aborts the process when it runs out of memory,
//! and a task cannot be interrupted, so run problems that you do not trust in a child.

mod answer;
mod arith;
#[cfg(feature = "benchmark")]
#[doc(hidden)]
pub mod benchmark;
mod cad;
mod effort;
mod error;
mod factor;
mod groebner;
mod groups;
mod ideal;
#[cfg(test)]
mod layers;
mod lift;
mod methods;
mod plan;
mod plot;
mod preview;
mod problem;
mod random;
mod request;
mod respond;
mod search;
mod session;
mod share;
mod simplify;
mod strategy;
mod subsets;
mod syntax;
mod task;
#[cfg(test)]
mod testing;
mod zerodim;

pub use answer::{
    Answer, Certainty, Guarantee, Interval, Kind, Number, Optimum, Point, Region, Verdict,
};
pub use effort::STACK_BYTES;
pub use error::{Error, Position};
pub use plan::{Next, Plan, Step, solve};
pub use plot::Plot;
pub use problem::{AlgebraicForm, Problem};
pub use request::{Accept, Method, Request};
pub use syntax::{Format, decode, evaluate};
pub use task::{Output, Report, Task};

// For `vqe-server` alone. Hidden items are no part of the stable interface, and may change.
#[doc(hidden)]
pub use arith::arithmetic_paths;
#[doc(hidden)]
pub use plan::{Executor, Previewer};
#[doc(hidden)]
pub use preview::{DecidedPoint, Preview};
#[doc(hidden)]
pub use session::{SmtReply, SmtSession};
