//! Faugère's F4 (1999), with the normal selection strategy.

mod matrix;
mod pairs;

use super::{
    monomial::{Monomial, Monomials},
    trace::{Recorder, Slot},
};
use matrix::Matrix;
use pairs::Pairs;

/// Coefficients in consecutive slots. In a basis the monomials descend and the first coefficient is 1.
#[derive(Clone)]
pub(super) struct Polynomial {
    pub monomials: Vec<Monomial>,
    pub first: Slot,
}

impl Polynomial {
    pub fn lead(&self) -> Monomial {
        self.monomials[0]
    }
}

/// A minimal Gröbner basis. Its tails need not be reduced.
pub(super) fn basis(
    table: &mut Monomials,
    recorder: &mut Recorder,
    generators: Vec<Polynomial>,
) -> Vec<Polynomial> {
    let degree = |p: Polynomial| Some((p.monomials.iter().map(|&m| table.degree(m)).max()?, p));
    let mut waiting: Vec<(u32, Polynomial)> = generators.into_iter().filter_map(degree).collect();
    let (mut basis, mut pairs) = (Vec::new(), Pairs::default());
    while let Some(degree) =
        waiting.iter().map(|&(degree, _)| degree).chain(pairs.least_degree(table)).min()
    {
        let generators: Vec<Polynomial> =
            waiting.extract_if(.., |(d, _)| *d == degree).map(|(_, p)| p).collect();
        let mut matrix = Matrix::new(table, &basis, &pairs.take(table, degree), &generators);
        matrix.add_reducers(table, &basis, pairs.minimal());
        for polynomial in matrix.eliminate(table, recorder) {
            if polynomial.lead() == Monomial::ONE {
                return vec![polynomial];
            }
            pairs.update(table, polynomial.lead());
            basis.push(polynomial);
        }
    }
    pairs.minimal().iter().map(|&index| basis[index].clone()).collect()
}
