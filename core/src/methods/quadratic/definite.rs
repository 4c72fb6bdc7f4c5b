//! A positive definite combination of quadrics: suggested in floating point, and checked exactly.

use serde::{Deserialize, Serialize};

use super::map::hessian;
use crate::{
    Error,
    arith::{Int, MPoly, Rat},
    random::Random,
    task::Work,
};

/// Looks for weights, of these signs where they are not 0, that make the quadrics definite.
#[derive(Serialize, Deserialize)]
pub(super) struct Definite {
    pub quadrics: Vec<MPoly>,
    pub signs: Vec<i8>,
}

impl Work for Definite {
    const KIND: &str = "quadratic.definite";
    type Output = Option<Vec<Int>>;

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        let m = self.quadrics.first().map_or(0, MPoly::variable_count);
        let hessians: Vec<Vec<Vec<Int>>> = self.quadrics.iter().map(hessian).collect();
        let size = |matrix: &Vec<Vec<Int>>| {
            matrix[..m].iter().flat_map(|row| &row[..m]).map(Int::bits).max().unwrap_or(0)
        };
        let sizes: Vec<u64> = hessians.iter().map(size).collect();
        let floats =
            |(matrix, &size): (&Vec<Vec<Int>>, &u64)| {
                Vec::from_iter(matrix[..m].iter().map(|row| {
                    Vec::from_iter(row[..m].iter().map(|x| x.to_f64_scaled(size as i64)))
                }))
            };
        let Some(suggested) =
            search(&Vec::from_iter(hessians.iter().zip(&sizes).map(floats)), &self.signs)
        else {
            return Ok(None);
        };
        let largest = sizes.iter().copied().max().unwrap_or(0);
        let rounded = |bits: i32| {
            let whole = |(w, size): (&f64, &u64)| {
                Some(&Rat::from_f64((w * 2_f64.powi(bits)).round())?.floor() << (largest - size))
            };
            suggested.iter().zip(&sizes).map(whole).collect::<Option<Vec<Int>>>()
        };
        let combined = |weights: &Vec<Int>| {
            let entry = |a: usize, b: usize| {
                weights
                    .iter()
                    .zip(&hessians)
                    .fold(Int::default(), |sum, (w, own)| sum + &(w * &own[a][b]))
            };
            (0..m).map(|a| (0..m).map(|b| entry(a, b)).collect()).collect()
        };
        Ok([8, 20, 50]
            .into_iter()
            .filter_map(rounded)
            .find(|weights| is_definite(combined(weights))))
    }
}

/// Sylvester's criterion.
fn is_definite(mut matrix: Vec<Vec<Int>>) -> bool {
    let mut previous = Int::from(1);
    while let Some(mut row) = matrix.pop() {
        let Some(pivot) = row.pop().filter(|pivot| pivot.sign().is_gt()) else { return false };
        for (own, factor) in matrix.iter_mut().zip(&row) {
            *own = own
                .iter()
                .zip(&row)
                .map(|(a, b)| (a * &pivot - &(factor * b)).div_floor(&previous))
                .collect();
        }
        previous = pivot;
    }
    true
}

/// The ellipsoid method. A vector on which a combination is not positive rules out half of the weights.
fn search(matrices: &[Vec<Vec<f64>>], signs: &[i8]) -> Option<Vec<f64>> {
    let (k, m) = (matrices.len(), matrices.first()?.len());
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let unit = |i: usize| Vec::from_iter((0..k).map(|j| f64::from(u8::from(i == j))));
    let (mut centre, mut shape, d) =
        (vec![0.0; k], Vec::from_iter((0..k).map(unit)), k.max(2) as f64);
    for _ in 0..100 * k * k {
        let cut: Vec<f64> = match (0..k).find(|&j| f64::from(signs[j]) * centre[j] < 0.0) {
            Some(j) => unit(j).iter().map(|x| x * f64::from(signs[j])).collect(),
            None => {
                let entry = |a: usize, b: usize| {
                    matrices.iter().zip(&centre).map(|(own, w)| w * own[a][b]).sum()
                };
                let Some(x) =
                    weak_direction((0..m).map(|a| (0..m).map(|b| entry(a, b)).collect()).collect())
                else {
                    return Some(centre);
                };
                matrices
                    .iter()
                    .map(|own| own.iter().zip(&x).map(|(row, xi)| xi * dot(row, &x)).sum())
                    .collect()
            }
        };
        let towards: Vec<f64> = shape.iter().map(|row| dot(row, &cut)).collect();
        let length = Some(dot(&towards, &cut).sqrt()).filter(|length| length.is_normal())?;
        for (i, row) in shape.iter_mut().enumerate() {
            centre[i] += towards[i] / length / (d + 1.0);
            for (entry, other) in row.iter_mut().zip(&towards) {
                *entry = (*entry - 2.0 / (d + 1.0) * towards[i] * other / length.powi(2)) * d * d
                    / (d * d - 1.0);
            }
        }
    }
    None
}

/// A vector on which the form is not clearly positive, if elimination meets one.
fn weak_direction(mut matrix: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    const CLEARLY: f64 = 1e-13;
    for p in 0..matrix.len() {
        let (done, rest) = matrix.split_at_mut(p + 1);
        if done[p][p] <= CLEARLY {
            let mut x = vec![0.0; done[p].len()];
            x[p] = 1.0;
            for i in (0..p).rev() {
                x[i] = -(i + 1..=p).map(|j| done[i][j] * x[j]).sum::<f64>() / done[i][i];
            }
            return Some(x);
        }
        for row in rest {
            let factor = row[p] / done[p][p];
            row.iter_mut().zip(&done[p]).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    None
}
