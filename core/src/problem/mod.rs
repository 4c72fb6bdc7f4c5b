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

use std::collections::BTreeSet;

pub(crate) use budget::{Budget, Exhausted, words};
pub(crate) use formula::{Formula, Quantifier, Relation};
pub use number::{AlgebraicForm, Number};
pub(crate) use point::ExactPoint;
pub(crate) use polynomial::{Monomial, Polynomial, Var, multiply_monomials, total_degree};
pub(crate) use roots::compare_with_root;
pub(crate) use univariate::gcd;

use crate::Error;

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
    /// About the free variables. The answer may be anything where it fails. Commands without
    /// parameters have it among their constraints instead.
    pub(crate) assumption: Formula,
    /// The cosine and sine of each free angle. The assumption or the constraints put them on their
    /// circle, in the commands that have either.
    pub(crate) circles: Vec<(Var, Var)>,
    /// Variables that the user did not write, and results leave out. Free ones come last in `free`.
    pub(crate) hidden: BTreeSet<Var>,
    /// Quantified variables that stand for roots, and so have one value at each point.
    pub(crate) radicals: BTreeSet<Var>,
    /// Variables that stand for Boolean ones, which are true where these are positive.
    pub(crate) booleans: BTreeSet<Var>,
    /// A sentence word for word, if `command` has rules for roots or radicals in their place.
    /// Witnesses are completed in its variables, and checked against it.
    pub(crate) literal: Option<Formula>,
    /// Where the text leaves values open, `command` has one choice of them, and this formula holds
    /// wherever any choice could. The answer stands only if the two agree.
    pub(crate) weakened: Option<Formula>,
    /// Whether the format means an exact answer.
    pub(crate) exact: bool,
    /// For the answer's fields of these names.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// Steps on the way to `command`, for `vqe expand`.
    pub(crate) derivation: Vec<String>,
    /// The questions that a script asks before this one.
    pub(crate) earlier: Vec<Problem>,
}

/// A command over a quadratic map, as in `let q1 = …; let q2 = …; sample p(q1, q2) = 0`.
#[derive(Clone, Debug)]
pub(crate) struct Composition {
    /// The variable that stands for each definition, and its polynomial of degree 2. The free
    /// variables are numbered as in the problem.
    pub quadrics: Vec<(Var, Polynomial)>,
    pub command: Command,
}

/// Which way an objective is optimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    Minimize,
    Maximize,
}

/// For how many values of a variable a formula must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Count {
    Plain(Quantifier),
    Infinite,
    /// All but finitely many.
    Cofinite,
    /// An interval, a point or none.
    Connected,
    Exactly(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    /// Eliminate the quantifiers, or decide the formula if it has no free variable.
    Formula(Formula),
    /// The same for a prenex formula whose quantifiers count, outermost first.
    Counted(Vec<(Count, Var)>, Formula),
    /// Find a point in each connected component, in the space of the free variables.
    Sample(Formula),
    /// Count the solutions in `unknowns`, as the free variables vary.
    Classify {
        unknowns: Vec<Var>,
        system: Formula,
    },
    /// Without `subject to`, the constraint is `Const(true)`.
    Optimize {
        sense: Sense,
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
            Self::Counted(prefix, matrix) => Self::Counted(
                prefix.iter().map(|&(count, v)| (count, rename(v))).collect(),
                matrix.renamed(rename),
            ),
            Self::Sample(formula) => Self::Sample(formula.renamed(rename)),
            Self::Classify { unknowns, system } => Self::Classify {
                unknowns: unknowns.iter().map(|&unknown| rename(unknown)).collect(),
                system: system.renamed(rename),
            },
            Self::Optimize { sense, objective, constraint } => Self::Optimize {
                sense: *sense,
                objective: objective.renamed(rename),
                constraint: constraint.renamed(rename),
            },
            Self::CriticalValues(polynomial) => Self::CriticalValues(polynomial.renamed(rename)),
            Self::RegularPoints(polynomial) => Self::RegularPoints(polynomial.renamed(rename)),
            Self::Unexpanded(_) => self.clone(),
        }
    }
}

impl Problem {
    /// The variables that no quantifier binds, in order of first appearance.
    pub(crate) fn free_variables(&self) -> Vec<String> {
        let shown = self.free.iter().filter(|variable| !self.hidden.contains(variable));
        shown.map(|&variable| self.names[variable].clone()).collect()
    }
}
