//! A problem after parsing, over num-bigint. Nothing here shares arithmetic with the solvers.

mod algebraic;
mod boxes;
mod budget;
mod check;
mod formula;
mod number;
mod point;
mod polynomial;
mod roots;
#[cfg(test)]
mod tests;
mod univariate;

use std::fmt;

pub(crate) use budget::{Budget, Exhausted, words};
pub(crate) use formula::{Formula, Quantifier, Relation};
pub use number::{AlgebraicForm, Number};
pub(crate) use point::ExactPoint;
pub(crate) use polynomial::{Monomial, Polynomial, Var, multiply_monomials, total_degree};
pub(crate) use roots::compare_with_root;
pub(crate) use univariate::gcd;

use crate::{Error, syntax};

/// A parsed problem, with every definition expanded and every angle made a point of a circle.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The name of each [`Var`]. Every quantifier binds variables of its own, so bound names may
    /// repeat. An angle `t` is the two variables `cos(t)` and `sin(t)`.
    pub(crate) names: Vec<String>,
    /// The variables that the command leaves free, in order of first appearance. They are the
    /// first variables: `0, 1, …`.
    pub(crate) free: Vec<Var>,
    pub(crate) command: Command,
    /// Its free variables are among `free`.
    pub(crate) expect: Option<Formula>,
    /// The command again, if it uses definitions of degree 2, with those left unexpanded.
    pub(crate) composition: Option<Composition>,
}

/// A command over a quadratic map, as in `let q1 = …; let q2 = …; sample p(q1, q2) = 0`.
#[derive(Clone, Debug)]
pub(crate) struct Composition {
    /// The variable that stands for each definition, and its polynomial of degree 2. The free
    /// variables are numbered as in the problem.
    pub quadrics: Vec<(Var, Polynomial)>,
    pub command: Command,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Minimize,
    Maximize,
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    /// Eliminate the quantifiers, or decide the formula if it has no free variable.
    Formula(Formula),
    /// Find a point in each connected component, in the space of the free variables.
    Sample(Formula),
    /// Count the solutions in `unknowns`, as the free variables vary.
    Classify {
        unknowns: Vec<Var>,
        system: Formula,
    },
    /// Without `subject to`, the constraint is `Const(true)`.
    Optimize {
        goal: Goal,
        objective: Polynomial,
        constraint: Formula,
    },
    CriticalValues(Polynomial),
    RegularPoints(Polynomial),
    /// The command exists only as the problem's `composition`: expanding it passes a limit. A
    /// method that needs it expanded returns this error.
    Unexpanded(Error),
}

impl Command {
    /// Why a command that should be at hand is not.
    pub fn unexpanded(&self) -> Error {
        let Self::Unexpanded(error) = self else { unreachable!("the command was expanded") };
        error.clone()
    }

    /// Renames variables, bound ones included. Distinct variables must stay distinct.
    pub fn renamed(&self, rename: &impl Fn(Var) -> Var) -> Self {
        match self {
            Self::Formula(formula) => Self::Formula(formula.renamed(rename)),
            Self::Sample(formula) => Self::Sample(formula.renamed(rename)),
            Self::Classify { unknowns, system } => Self::Classify {
                unknowns: unknowns.iter().map(|&unknown| rename(unknown)).collect(),
                system: system.renamed(rename),
            },
            Self::Optimize { goal, objective, constraint } => Self::Optimize {
                goal: *goal,
                objective: objective.renamed(rename),
                constraint: constraint.renamed(rename),
            },
            Self::CriticalValues(polynomial) => Self::CriticalValues(polynomial.renamed(rename)),
            Self::RegularPoints(polynomial) => Self::RegularPoints(polynomial.renamed(rename)),
            Self::Unexpanded(_) => self.clone(),
        }
    }
}

/// The problem as it was understood, in the problem language with everything expanded. An angle
/// shows as its cosine and sine, which cannot be read again.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&syntax::print_problem(self))
    }
}

impl Problem {
    /// Reads a problem. The work is bounded: input beyond a limit is a syntax error.
    pub fn parse(text: &str) -> Result<Self, Error> {
        syntax::parse(text)
    }

    /// The variables that no quantifier binds, in order of first appearance.
    pub(crate) fn free_variables(&self) -> Vec<String> {
        self.free.iter().map(|&variable| self.names[variable].clone()).collect()
    }
}
