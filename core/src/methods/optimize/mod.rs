//! `minimize` and `maximize`: the exact infimum, and a point that attains it if one does.

mod coercive;
mod critical;
mod decomposed;
mod least;
mod singular;
#[cfg(test)]
pub(super) mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use coercive::is_coercive;
pub(crate) use critical::{critical_points, infimum as by_critical_values};
pub(crate) use decomposed::infimum as by_range;
pub(crate) use least::{Least, least};

use super::sample::Set;
use crate::{
    arith::{Int, MPoly, RealRoot},
    problem::{Polynomial, Sense},
    task::{Runner, runner},
};

/// An integer polynomial to be made small on a set.
pub(crate) struct Objective {
    pub f: MPoly,
    pub set: Set,
    /// The problem's objective is `f` over this, which is negative for a maximum.
    pub divisor: Int,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Infimum {
    Unbounded,
    Approached(RealRoot),
    Attained(Least),
    /// The set is empty.
    Infeasible,
}

impl Objective {
    pub fn new(sense: Sense, polynomial: &Polynomial, set: Set) -> Self {
        let sign = Int::from(if sense == Sense::Minimize { 1 } else { -1 });
        let f = MPoly::from_problem(polynomial, &set.variables).scaled(&sign);
        Self { f, set, divisor: sign * &Int::from(&polynomial.integer_terms().0) }
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<critical::Examine>(), runner::<least::Compare>(), runner::<singular::Stratify>()]
}
