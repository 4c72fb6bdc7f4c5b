//! The methods, and the choice among them.

mod solution;

pub(crate) use solution::{Solution, Witness};

use crate::{
    Answer, Error, Problem, Request, cad,
    plan::{Context, Flow, Runner},
};

pub(crate) fn answer(
    _context: &mut Context,
    _request: &Request,
    _problem: &Problem,
) -> Flow<Answer> {
    Err(Error::failed("no method is written yet").into())
}

/// Every kind of task.
pub(crate) fn runners() -> Vec<Runner> {
    cad::open::runners()
}
