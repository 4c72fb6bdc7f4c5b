//! Minimal polynomials modulo the recording's own prime, by Wiedemann's algorithm.

use super::{Element, Quotient};
use crate::{
    arith::{
        ModPoly, Prime,
        lanes::{DenseMatrix, Moduli, Pattern},
    },
    random::Stream,
};

impl Quotient {
    /// `None` in positive dimension. With odds of about the degree in the prime, a factor is missed.
    pub fn minimal_polynomial(&mut self, element: &mut Element, prime: Prime) -> Option<ModPoly> {
        let (size, rows) = self.matrix(element)?;
        if size == 0 {
            return Some(ModPoly::new(prime, [1]));
        }
        let (pattern, entries) = Pattern::new(&self.values(&rows), size, 0);
        let matrix = DenseMatrix::new(&pattern, &entries, &Moduli::all(prime));
        let mut random = Stream::new(prime.get().into(), "map");
        let (mut map, mut next) = (vec![0; pattern.height()], vec![0; pattern.height()]);
        map[..size].fill_with(|| prime.centred(prime.random_unit(&mut random)));
        let term = |_| {
            matrix.times(&map[..pattern.width()], &mut next);
            std::mem::swap(&mut map, &mut next);
            prime.uncentred(next[0])
        };
        Some(ModPoly::recurrence(prime, &Vec::from_iter((0..2 * size).map(term))))
    }
}
