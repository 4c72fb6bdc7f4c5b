//! Projection for open cells.
//!
//! Over a connected set where no leading coefficient, discriminant or resultant vanishes, the real
//! roots of the polynomials above are simple, finite and distinct, so they keep their number and
//! order. Where only positive roots matter, the constant coefficients keep them from crossing 0.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Arrangement, Axis};
use crate::{
    Error,
    arith::MPoly,
    cad::resultant::{self, discriminant, resultant},
    plan::{Context, Flow, Work, batches},
    random::Random,
};

/// In units of [`resultant::cost`]: a few tenths of a second.
const TASK_COST: f64 = 2e7;

/// Beyond this degree a polynomial in the base variable is only made square-free.
const MOST_DEGREE_TO_FACTOR: usize = 120;

/// A set of polynomials that is closed under projection.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Projection {
    pub axes: Vec<Axis>,
    /// By main variable, simplest first. They are irreducible, or square-free at the base.
    pub levels: Vec<Vec<MPoly>>,
}

impl Projection {
    pub fn new(context: &mut Context, arrangement: &Arrangement) -> Flow<Self> {
        let axes = &arrangement.axes;
        let mut levels = vec![BTreeSet::new(); axes.len()];
        insert(&mut levels, axes, &arrangement.polynomials);
        for variable in (1..axes.len()).rev() {
            let level: Vec<&MPoly> = levels[variable].iter().collect();
            let pairs: Vec<(usize, usize)> =
                (0..level.len()).rev().flat_map(|i| (0..=i).rev().map(move |j| (i, j))).collect();
            let costs = pairs.iter().map(|&(i, j)| resultant::cost(level[i], level[j], variable));
            let runs = batches(costs, TASK_COST);
            let found = context.run_each(&format!("project/{variable}"), 0..runs.len(), |run| {
                let job = |&(i, j): &(usize, usize)| {
                    (level[i].clone(), (i != j).then(|| level[j].clone()))
                };
                let jobs = pairs[runs[run].clone()].iter().map(job).collect();
                Eliminate { variable, squared: axes[variable].is_squared(), jobs }
            })?;
            found.iter().for_each(|factors| insert(&mut levels, axes, factors));
        }
        Ok(Self { axes: axes.clone(), levels: levels.into_iter().map(Vec::from_iter).collect() })
    }
}

fn insert(levels: &mut [BTreeSet<MPoly>], axes: &[Axis], polynomials: &[MPoly]) {
    for polynomial in polynomials.iter().filter(|p| !is_plainly_positive(p, axes)) {
        if let Some(level) = polynomial.main_variable() {
            levels[level].insert(polynomial.clone());
        }
    }
}

/// Whether no term is negative and some term is positive, wherever samples can lie.
fn is_plainly_positive(polynomial: &MPoly, axes: &[Axis]) -> bool {
    let plain = |exponents: Vec<u32>| {
        exponents.into_iter().zip(axes).filter(|(_, axis)| !axis.is_squared()).map(|(e, _)| e)
    };
    polynomial.terms().all(|(e, c)| c.sign().is_gt() && plain(e).all(|e| e % 2 == 0))
        && polynomial.terms().any(|(e, _)| plain(e).all(|e| e == 0))
}

/// The factors of the projections of some polynomials, and of some pairs.
#[derive(Serialize, Deserialize)]
pub(super) struct Eliminate {
    variable: usize,
    squared: bool,
    jobs: Vec<(MPoly, Option<MPoly>)>,
}

impl Work for Eliminate {
    const KIND: &str = "open.eliminate";
    type Output = Vec<MPoly>;

    fn run(self, random: &mut Random) -> Result<Vec<MPoly>, Error> {
        let Self { variable, squared, jobs } = self;
        let jobs: Vec<_> = jobs.into_iter().map(|job| (job, random.fork())).collect();
        let eliminants =
            jobs.into_par_iter().flat_map_iter(|((p, other), mut random)| match other {
                Some(q) => vec![resultant(&p, &q, variable, &mut random)],
                None => [p.leading_coefficient(variable), discriminant(&p, variable, &mut random)]
                    .into_iter()
                    .chain(squared.then(|| p.coefficient(variable, 0)))
                    .collect(),
            });
        let factors: BTreeSet<MPoly> = eliminants.flat_map_iter(|p| split(&p)).collect();
        Ok(factors.into_iter().collect())
    }
}

fn split(polynomial: &MPoly) -> Vec<MPoly> {
    if polynomial.main_variable() != Some(0) {
        return polynomial.factors().into_iter().map(|(factor, _)| factor).collect();
    }
    let parts = polynomial.to_univariate(0).square_free_factors().into_iter();
    parts
        .flat_map(|part| {
            if part.0.degree() > MOST_DEGREE_TO_FACTOR { vec![part] } else { part.0.factors() }
        })
        .map(|(factor, _)| MPoly::from_univariate(&factor, polynomial.variable_count(), 0))
        .collect()
}
