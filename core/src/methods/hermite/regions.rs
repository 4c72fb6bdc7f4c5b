//! Short formulas, from the signatures at sample points.
//!
//! A regular symmetric matrix keeps its signature as it varies, so only the determinant and the
//! denominator are walls. The other minors are not needed.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Cells, Matrix};
use crate::{
    Error,
    arith::MPoly,
    cad::open::{Arrangement, Axis, describe},
    problem::{Formula, Var},
    random::Random,
    task::Work,
};

/// Whether an open decomposition takes about a second at most.
pub(super) fn are_few(walls: &Arrangement) -> bool {
    let degree: usize = walls.polynomials.iter().map(MPoly::total_degree).sum();
    let bits = walls.polynomials.iter().map(MPoly::bits).max().unwrap_or(0);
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
