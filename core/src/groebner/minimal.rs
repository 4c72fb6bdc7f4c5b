//! Minimal polynomials modulo the recording's own prime, by Wiedemann's algorithm.

use super::{Element, Quotient, Slot};
use crate::{
    arith::{
        ModPoly, Prime,
        lanes::{DenseMatrix, Moduli, Pattern},
    },
    random::Stream,
};

/// The matrix of multiplication by an element.
pub(crate) struct Operator {
    size: usize,
    pattern: Pattern,
    pub entries: Vec<Slot>,
}

impl Quotient {
    /// `None` in positive dimension.
    pub fn operator(&mut self, element: &mut Element) -> Option<Operator> {
        let (size, rows) = self.matrix(element)?;
        let (pattern, entries) = Pattern::new(&rows, size.max(1), Slot::ZERO);
        Some(Operator { size, pattern, entries })
    }

    /// `None` in positive dimension.
    pub fn minimal_polynomial(&mut self, element: &mut Element, prime: Prime) -> Option<ModPoly> {
        let operator = self.operator(element)?;
        Some(operator.minimal_polynomial(&self.values(&operator.entries), prime))
    }
}

impl Operator {
    /// With these values for its entries. With odds of about the degree in the prime, a factor is missed.
    pub fn minimal_polynomial(&self, values: &[u32], prime: Prime) -> ModPoly {
        let Self { size, ref pattern, .. } = *self;
        if size == 0 {
            return ModPoly::new(prime, [1]);
        }
        let matrix = DenseMatrix::new(pattern, values, &Moduli::all(prime));
        let mut random = Stream::new(prime.get().into(), "map");
        let (mut map, mut next) = (vec![0; pattern.height()], vec![0; pattern.height()]);
        map[..size].fill_with(|| prime.centred(prime.random_unit(&mut random)));
        let term = |_| {
            matrix.times(&map[..pattern.width()], &mut next);
            std::mem::swap(&mut map, &mut next);
            prime.uncentred(next[0])
        };
        ModPoly::recurrence(prime, &Vec::from_iter((0..2 * size).map(term)))
    }
}
