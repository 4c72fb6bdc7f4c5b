//! Boxes in which the peaks of height 0 form one smooth sheet.
//!
//! Newton's map with a fixed matrix, in all coordinates of the variety and one parameter, takes such
//! a box into itself and contracts it. So it has one fixed point for each value of the other
//! parameters, which depends on them analytically. The matrix is then regular, and the fixed points
//! are the zeros.

use serde::{Deserialize, Serialize};

use super::patch::{Patch, Range, UNIT, holds};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Sheet {
    pub bounds: Vec<Range>,
    /// The axis of the parameter that the others determine.
    pub solved: usize,
}

/// `f` and its gradient on a whole cube and view.
pub(super) struct System<'a>(pub &'a [Patch]);

/// A zero in floating point.
pub(super) struct Zero {
    pub point: Vec<f64>,
    pub solved: usize,
    /// The inverse of the Jacobian in the solved axes.
    inverse: Vec<Vec<f64>>,
    jacobian: Vec<Vec<f64>>,
}

impl System<'_> {
    fn unknowns(&self, solved: usize) -> Vec<usize> {
        (0..self.0.len() - 1).chain([solved]).collect()
    }

    /// A zero near a box's centre, solved for the parameter that `f` depends on most.
    pub fn zero_near(&self, bounds: &[Range]) -> Option<Zero> {
        let centre = Vec::from_iter(bounds.iter().map(|range| range.centre()));
        let (_, gradient) = self.0[0].tangent(&centre);
        let steeper = |&i: &usize, &j: &usize| gradient[i].abs().total_cmp(&gradient[j].abs());
        let solved = (self.0.len() - 1..bounds.len()).max_by(steeper)?;
        // A steep sheet that clips a corner is many radii from the centre, however small the box.
        let reach = |range: &Range| 2.0 * range.radius() + range.radius().sqrt() / 2.0;
        self.zero(centre, solved, &Vec::from_iter(bounds.iter().map(reach)))
    }

    /// Newton's method, as long as it stays this near its start.
    fn zero(&self, start: Vec<f64>, solved: usize, reach: &[f64]) -> Option<Zero> {
        const MOST_STEPS: usize = 8;
        let (unknowns, mut point) = (self.unknowns(solved), start.clone());
        for _ in 0..MOST_STEPS {
            let (values, jacobian): (Vec<f64>, Vec<Vec<f64>>) =
                self.0.iter().map(|patch| patch.tangent(&point)).unzip();
            let square = jacobian.iter().map(|row| unknowns.iter().map(|&i| row[i]).collect());
            let inverse = inverted(square.collect())?;
            let mut moved = 0.0_f64;
            for (&i, row) in unknowns.iter().zip(&inverse) {
                let step: f64 = row.iter().zip(&values).map(|(a, b)| a * b).sum();
                point[i] -= step;
                moved = moved.max(step.abs());
                ((point[i] - start[i]).abs() <= reach[i]).then_some(())?;
            }
            if moved < 1e-8 {
                return Some(Zero { point, solved, inverse, jacobian });
            }
        }
        None
    }

    /// The sheet through a zero, in a box that holds this one with room to spare.
    pub fn sheet(&self, zero: &Zero, inner: &[Range]) -> Option<Sheet> {
        const ROOM: f64 = 1.25;
        let unknowns = self.unknowns(zero.solved);
        let free = Vec::from_iter((0..inner.len()).filter(|i| !unknowns.contains(i)));
        let reach = |i: usize| (inner[i].centre() - zero.point[i]).abs() + inner[i].radius();
        let mut radii = Vec::from_iter((0..inner.len()).map(|i| ROOM * reach(i)));
        for (&i, row) in unknowns.iter().zip(&zero.inverse) {
            let slope =
                |j: usize| row.iter().zip(&zero.jacobian).map(|(a, b)| a * b[j]).sum::<f64>();
            let drift: f64 = free.iter().map(|&j| slope(j).abs() * radii[j]).sum();
            radii[i] = radii[i].max(ROOM * ROOM * drift);
        }
        radii.iter().all(|&radius| radius < 0.5).then_some(())?;
        let bounds =
            Vec::from_iter(zero.point.iter().zip(&radii).map(|(&x, &r)| Range::around(x, r)));
        let patches = Vec::from_iter(self.0.iter().map(|patch| patch.on(&bounds)));
        let contracts = |(&i, row): (&usize, &Vec<f64>)| {
            let factors = Vec::from_iter(row.iter().map(|a| a / (2.0 * radii[i])));
            let map = Patch::newton_map(i, &patches, &factors);
            map.is_within_unit() && unknowns.iter().map(|&j| map.steepest(j)).sum::<f64>() < 0.99
        };
        (holds(&bounds, inner) && unknowns.iter().zip(&zero.inverse).all(contracts))
            .then_some(Sheet { bounds, solved: zero.solved })
    }

    /// Whether two sheets are proved to share a piece, and so to lie on one irreducible variety.
    pub fn are_joined(&self, a: &Sheet, b: &Sheet) -> bool {
        let both = a.bounds.iter().zip(&b.bounds).map(|(a, b)| a.common(*b));
        let shared = || {
            let both = both.collect::<Option<Vec<Range>>>()?;
            let centre = both.iter().map(|range| range.centre()).collect();
            let reach = Vec::from_iter(a.bounds.iter().map(|range| 2.0 * range.radius()));
            let zero = self.zero(centre, a.solved, &reach)?;
            let radius = both.iter().map(|range| range.width()).min()? as f64 / UNIT as f64 / 64.0;
            let tiny = Vec::from_iter(zero.point.iter().map(|&x| Range::around(x, radius)));
            holds(&both, &tiny).then_some(())?;
            Some(holds(&both, &self.sheet(&zero, &tiny)?.bounds))
        };
        shared() == Some(true)
    }
}

/// By elimination with partial pivoting.
fn inverted(mut rows: Vec<Vec<f64>>) -> Option<Vec<Vec<f64>>> {
    let n = rows.len();
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..n).map(|j| f64::from(i == j)));
    }
    for column in 0..n {
        let larger =
            |&i: &usize, &j: &usize| rows[i][column].abs().total_cmp(&rows[j][column].abs());
        let best = (column..n).max_by(larger)?;
        rows.swap(column, best);
        let pivot = Vec::from_iter(rows[column].iter().map(|x| x / rows[column][column]));
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(x, p)| *x -= factor * p);
        }
        rows[column] = pivot;
    }
    let inverse = Vec::from_iter(rows.into_iter().map(|mut row| row.split_off(n)));
    inverse.iter().flatten().all(|x| x.is_finite()).then_some(inverse)
}
