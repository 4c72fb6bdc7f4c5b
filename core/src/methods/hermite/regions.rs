//! Short formulas, from the signatures at sample points.
//!
//! A regular symmetric matrix keeps its signature as it varies, so only the determinant and the
//! denominator are walls. The other minors are not needed.

use std::collections::BTreeSet;

use num_rational::BigRational;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Cells, Matrix, System};
use crate::{
    Error, Region,
    arith::{MPoly, Rat},
    cad::open::{Arrangement, Axis, describe},
    problem::{Formula, Number, Var},
    random::Random,
    syntax,
    task::Work,
    zerodim,
};

/// Whether an open decomposition takes about a second at most.
pub(super) fn are_few(walls: &Arrangement) -> bool {
    let degree: usize = walls.polynomials.iter().map(MPoly::total_degree).sum();
    let bits =
        walls.polynomials.iter().flat_map(MPoly::coefficients).map(|c| c.bits()).max().unwrap_or(0);
    match walls.axes.len() {
        1 => true,
        2 => degree <= 40 && bits <= 100,
        3 => degree <= 14 && bits <= 32,
        _ => degree <= 6,
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Walls(pub Vec<Matrix>);

impl Work for Walls {
    const KIND: &str = "hermite.walls";
    type Output = Arrangement;

    fn run(self, _: &mut Random) -> Result<Arrangement, Error> {
        let products =
            self.0.iter().flat_map(|matrix| [matrix.determinant(), matrix.denominator.clone()]);
        let factors: BTreeSet<MPoly> =
            products.flat_map(|p| p.factors()).map(|(factor, _)| factor).collect();
        Ok(Arrangement {
            axes: vec![Axis::Plain; self.0[0].denominator.variable_count()],
            polynomials: factors.into_iter().collect(),
        })
    }
}

impl Cells {
    fn signature_sums(&self, matrices: &[Matrix]) -> Vec<i64> {
        self.samples
            .par_iter()
            .map(|sample| matrices.iter().map(|matrix| matrix.signature_at(sample)).sum())
            .collect()
    }
}

/// Where some system has a real solution.
#[derive(Serialize, Deserialize)]
pub(super) struct Describe {
    pub cells: Cells,
    pub matrices: Vec<Matrix>,
    pub parameters: Vec<Var>,
    pub negated: bool,
}

impl Work for Describe {
    const KIND: &str = "hermite.describe";
    type Output = Formula;

    fn run(self, random: &mut Random) -> Result<Formula, Error> {
        let truth: Vec<bool> = self
            .cells
            .signature_sums(&self.matrices)
            .iter()
            .map(|&sum| (sum > 0) != self.negated)
            .collect();
        describe(&self.cells.walls, &self.cells.samples, &truth, &self.parameters, random)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Classify {
    pub cells: Cells,
    /// One for each of the system's weights.
    pub matrices: Vec<Matrix>,
    pub system: System,
    pub names: Vec<String>,
}

impl Work for Classify {
    const KIND: &str = "hermite.classify";
    type Output = Vec<Region>;

    fn run(self, random: &mut Random) -> Result<Vec<Region>, Error> {
        let (Cells { walls, samples }, parameters) = (&self.cells, &self.system.parameters);
        let counts: Vec<usize> = self
            .cells
            .signature_sums(&self.matrices)
            .iter()
            .map(|&sum| sum as usize / self.matrices.len())
            .collect();
        let region = |solutions: usize| {
            let truth: Vec<bool> = counts.iter().map(|&count| count == solutions).collect();
            let formula = describe(walls, samples, &truth, parameters, random)?;
            let own =
                samples.iter().zip(&truth).filter(|(_, is_own)| **is_own).map(|(sample, _)| sample);
            let simplest = own.min_by_key(|sample| {
                sample.iter().map(|x| x.numerator().bits() + x.denominator().bits()).sum::<u64>()
            });
            let point =
                self.confirmed(simplest.expect("the count occurs"), solutions, &formula, random)?;
            let named = parameters
                .iter()
                .zip(&point)
                .filter_map(|(&v, x)| Some((self.names.get(v)?.clone(), Number::from_rational(x))));
            Ok(Region {
                solutions,
                formula: syntax::print(&formula, &self.names),
                sample: named.collect(),
                intervals: None,
            })
        };
        counts.iter().copied().collect::<BTreeSet<usize>>().into_iter().map(region).collect()
    }
}

impl Classify {
    /// The sample, or a point near it if it is an exception, at which solving the system gives the count.
    fn confirmed(
        &self,
        sample: &[Rat],
        count: usize,
        region: &Formula,
        random: &mut Random,
    ) -> Result<Vec<BigRational>, Error> {
        let System { unknowns: n, parameters, equations, positive } = &self.system;
        for attempt in 0..16 {
            let moved = |x: &Rat| {
                x + &Rat::dyadic(
                    &random.within(-attempt..=attempt).into(),
                    -(attempt * attempt + 2),
                )
            };
            let point: Vec<Rat> = sample.iter().map(moved).collect();
            let exact: Vec<BigRational> = point.iter().map(Into::into).collect();
            let at_point = |list: &[MPoly]| {
                list.iter().map(|p| p.specialised(*n, &point).resized(*n)).collect::<Vec<MPoly>>()
            };
            let Some(solutions) =
                zerodim::solve(*n, &at_point(equations), &at_point(positive), random)?
            else {
                continue;
            };
            let admitted = solutions.real_roots().into_iter().filter_map(|mut root| {
                (0..positive.len()).all(|i| solutions.sign(n + i, &mut root).is_gt()).then_some(())
            });
            if admitted.count() == count && region.holds_at_rationals(parameters, &exact)? {
                return Ok(exact);
            }
        }
        Err(Error::failed(format!(
            "no point confirmed the region with {count} solutions, so the answer is withheld"
        )))
    }
}
