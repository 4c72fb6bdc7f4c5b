//! Faugère's F4 (1999), with the normal selection strategy.

mod matrix;
mod pairs;
mod supports;

use std::sync::Arc;

use super::{
    monomial::{Monomial, Monomials},
    trace::{Recorder, Slot},
};
use matrix::Matrix;
use pairs::Pairs;

/// Coefficients in consecutive slots.
pub(super) struct Polynomial {
    pub monomials: Vec<Monomial>,
    pub first: Slot,
}

/// The same with descending monomials, the first of which has the coefficient 1.
#[derive(Clone)]
pub(super) struct Monic {
    pub lead: Monomial,
    pub first: Slot,
    /// The tail is the last `length` monomials of a list that others may share.
    length: usize,
    support: Arc<[Monomial]>,
}

impl Monic {
    pub fn tail(&self) -> &[Monomial] {
        &self.support[self.support.len() - self.length..]
    }
}

/// A minimal Gröbner basis. Its tails need not be reduced.
pub(super) fn basis(
    table: &mut Monomials,
    recorder: &mut Recorder,
    generators: Vec<Polynomial>,
) -> Vec<Monic> {
    let degree = |p: Polynomial| Some((p.monomials.iter().map(|&m| table.degree(m)).max()?, p));
    let mut waiting: Vec<(u32, Polynomial)> = generators.into_iter().filter_map(degree).collect();
    let (mut basis, mut pairs) = (Vec::new(), Pairs::default());
    while let Some(degree) =
        waiting.iter().map(|&(degree, _)| degree).chain(pairs.least_degree(table)).min()
    {
        let due = pairs.take(table, degree);
        let mut matrix = Matrix::new(table, &basis, &due);
        for (_, generator) in waiting.extract_if(.., |(d, _)| *d == degree) {
            matrix.add_generator(table, generator);
        }
        matrix.add_reducers(table, &basis, pairs.minimal());
        for polynomial in matrix.eliminate(table, recorder) {
            if polynomial.lead == Monomial::ONE {
                return vec![polynomial];
            }
            pairs.update(table, polynomial.lead);
            basis.push(polynomial);
        }
    }
    pairs.minimal().iter().map(|&index| basis[index].clone()).collect()
}
