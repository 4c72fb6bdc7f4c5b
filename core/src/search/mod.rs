//! Decides whether a quantifier-free formula has a solution, in up to thousands of variables.
//!
//! - [`learn`] is complete. It solves the [`relaxation`], which a SAT solver does with the [`simplex`]
//!   method as its [`theory`]. Wrong candidates are excluded by [`lemmas`], by intervals
//!   ([`propagate`], also after [`reduce`]), and at last by coverings ([`complete`]).
//! - [`cases`] solves the same relaxation with simple values for some variables.
//! - [`walk`] and [`descend`] search in floating point, and [`round`] makes their finds exact.
//!
//! Floating point only suggests points. Every verdict rests on exact arithmetic.

mod cases;
mod complete;
mod descend;
mod float;
mod fraction;
mod interval;
mod learn;
mod lemmas;
mod propagate;
mod reduce;
mod relaxation;
mod round;
mod sentence;
mod simplex;
mod sparse;
#[cfg(test)]
mod tests;
mod theory;
mod walk;

use serde::{Deserialize, Serialize};

use self::{descend::Descent, fraction::Fraction, sentence::Sentence, walk::Walk};
use crate::{
    problem::{ExactPoint, Formula, Var},
    random::Random,
};

/// The ways to search. Only the first always ends, so they are meant to race.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Engine {
    /// Clause learning, with intervals, linear lemmas about products, and coverings.
    Learning,
    /// Clause learning with simple values for the bounded factors of products.
    BoundedCases,
    /// Clause learning with simple values for the factors that occur most.
    FrequentCases,
    /// Local search on a grid.
    Walk,
    /// Numerical search, and rounding.
    Descent,
}

enum Verdict {
    False,
    Rational(Vec<Fraction>),
    Algebraic(ExactPoint),
}

/// A solution in `variables`, or that there is none; nothing if the engine has run out of ideas.
/// The matrix has no other variables and no root atom, and any quantifiers in it are ignored.
/// Effort must be counted on this thread.
pub(crate) fn decide(
    engine: Engine,
    variables: &[Var],
    matrix: &Formula,
    random: &mut Random,
) -> Option<Option<ExactPoint>> {
    let sentence = Sentence::new(variables, matrix);
    let verdict = match engine {
        Engine::Learning => learn::decide(&sentence, random),
        Engine::BoundedCases => cases::decide(&sentence, true, random)?,
        Engine::FrequentCases => cases::decide(&sentence, false, random)?,
        Engine::Walk => {
            let walk = Walk::new(&sentence);
            // Half of the walks are twice as long, a quarter four times, and so on.
            Verdict::Rational(
                (1u64..).find_map(|run| walk.run(1000 << run.trailing_zeros(), random))?,
            )
        }
        Engine::Descent => {
            let descent = Descent::new(&sentence);
            (0..).find_map(|_| round::attempt(&descent, random))?
        }
    };
    Some(match verdict {
        Verdict::False => None,
        Verdict::Rational(point) => {
            Some(ExactPoint::Rational(point.iter().map(Into::into).collect()))
        }
        Verdict::Algebraic(point) => Some(point),
    })
}
