//! A problem after parsing, over num-bigint. Nothing here shares arithmetic with the solvers.

mod formula;
mod number;
mod point;
mod polynomial;

pub(crate) use formula::{Formula, Quantifier, Relation};
pub use number::Number;
pub(crate) use point::ExactPoint;
pub(crate) use polynomial::{Polynomial, Var};

use crate::{Error, syntax};

/// A parsed problem, with every definition expanded and every angle made a point of a circle.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The name of each [`Var`]. Every quantifier binds variables of its own, so bound names may
    /// repeat. An angle `t` is the two variables `cos(t)` and `sin(t)`.
    pub(crate) names: Vec<String>,
    /// The variables that the command leaves free, in order of first appearance.
    pub(crate) free: Vec<Var>,
    pub(crate) command: Command,
    pub(crate) expect: Option<Formula>,
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    /// Eliminate the quantifiers, or decide the formula if it has no free variable.
    Formula(Formula),
}

impl Problem {
    /// Reads a problem. The work is bounded: input beyond a limit is a syntax error.
    pub fn parse(text: &str) -> Result<Self, Error> {
        syntax::parse(text)
    }

    /// The variables that no quantifier binds, in order of first appearance.
    pub fn free_variables(&self) -> Vec<String> {
        self.free.iter().map(|&variable| self.names[variable].clone()).collect()
    }
}
