//! The methods, and the choice among them.

use crate::plan::{Context, Flow, Runner};
use crate::{Answer, Error, Problem, Request};

pub(crate) fn answer(
    _context: &mut Context,
    _request: &Request,
    _problem: &Problem,
) -> Flow<Answer> {
    Err(Error::failed("no method is written yet").into())
}

/// Every kind of task.
pub(crate) fn runners() -> Vec<Runner> {
    Vec::new()
}
