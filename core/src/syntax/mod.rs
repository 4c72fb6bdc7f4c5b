//! Text to problems, and formulas to text.
//!
//! A reader turns text into a tree, with nothing expanded. A tree is then lowered to a
//! [`Problem`], evaluated at a point, or written in another format.

mod decode;
mod evaluate;
mod expand;
mod expansion;
mod expression;
mod fault;
mod formats;
mod lexer;
mod limits;
mod lower;
mod parser;
mod print;
mod render;
#[cfg(test)]
mod tests;
mod tree;

pub use decode::decode;
pub use evaluate::evaluate;
pub(crate) use evaluate::rational;
pub(crate) use print::{print, print_polynomial, print_problem};
pub use render::Format;

use crate::{Answer, Error, Problem};
use fault::{Read, fault};
use tree::{Id, Source, Statement, Tree};

/// Reads a problem in any format.
pub(crate) fn parse(text: &str) -> Result<Problem, Error> {
    let read = || {
        check_length(text, limits::PROBLEM_BYTES)?;
        lower::lower(&formats::read(text)?, text)
    };
    read().map_err(|fault| fault.located(text))
}

/// Reads the formula of an answer, without expanding it.
fn read_formula(text: &str) -> Read<(Tree, Id)> {
    check_length(text, limits::FORMULA_BYTES)?;
    match parser::read(text)? {
        Source { tree, statement: Statement::Formula(id), expect: None } => Ok((tree, id)),
        _ => fault(0, "expected a formula alone, with no command and no `expect`"),
    }
}

/// The formula of an answer, or its truth as a formula.
fn formula_of(answer: &Answer) -> Result<&str, Error> {
    let truth = answer.truth.map(|truth| if truth { "true" } else { "false" });
    answer.formula.as_deref().or(truth).ok_or_else(|| Error::refused("this result has no formula"))
}

fn check_length(text: &str, limit: usize) -> Read<()> {
    if text.len() > limit {
        return fault(0, format!("the text is longer than the limit of {} MiB", limit >> 20));
    }
    Ok(())
}
