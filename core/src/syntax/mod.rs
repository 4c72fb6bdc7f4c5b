//! Text to problems, and formulas to text.
//!
//! A reader turns text into a tree, with nothing expanded. A tree is then lowered to a
//! [`Problem`], evaluated at a point, or written in another format.

mod circuit;
mod decode;
mod fault;
mod formats;
mod lexer;
mod limits;
mod lower;
mod parser;
mod print;
mod query;
mod render;
#[cfg(test)]
mod tests;
mod tree;

use std::fmt;

pub(crate) use circuit::{Circuit, Gate};
pub use decode::decode;
pub use lower::evaluate;
pub(crate) use lower::rational;
pub(crate) use print::{print, print_polynomial};
pub use render::Format;
pub(crate) use {fault::Fault, formats::smtlib};

use crate::{Answer, Error, Problem};
use fault::{Read, fault};
use query::{Query, Source, Statement};
use tree::{Id, Tree};

impl Problem {
    /// Reads a problem in any format. The work is bounded: input beyond a limit is a syntax error.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let read = || {
            check_length(text, limits::PROBLEM_BYTES)?;
            lower::lower(&formats::read(text)?, text)
        };
        read().map_err(|fault| fault.located(text))
    }
}

/// The problem as it was understood, in the problem language with everything expanded. An angle or
/// a complex variable shows as its two real parts, which cannot be bound again.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print::print_problem(self))
    }
}

/// Reads the formula of an answer, without expanding it.
fn read_formula(text: &str) -> Read<(Tree, Id)> {
    check_length(text, limits::FORMULA_BYTES)?;
    let Source { tree, query, .. } = parser::read(text)?;
    match query {
        Query { statement: Statement::Formula(id), expect: None, assumptions, .. }
            if assumptions.is_empty() =>
        {
            Ok((tree, id))
        }
        _ => fault(0, "expected a formula alone, with no command and no `expect`"),
    }
}

/// Expands the formula of an answer, in the answer's own variables.
pub(crate) fn expand_formula(text: &str) -> Result<Problem, Error> {
    let read = || {
        check_length(text, limits::PROBLEM_BYTES)?;
        let (mut tree, formula) = read_formula(text)?;
        tree.name_angle_parts(|_| false);
        lower::lower(&Source::new(tree, Query::new(Statement::Formula(formula), Vec::new())), text)
    };
    read().map_err(|fault| fault.located(text))
}

/// The sine that goes with the name of a cosine, and the other way round.
pub(crate) fn other_angle_part(name: &str) -> Option<String> {
    let sine = name.strip_prefix("cos(").map(|rest| format!("sin({rest}"));
    sine.or_else(|| name.strip_prefix("sin(").map(|rest| format!("cos({rest}")))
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
