//! What is left of a polynomial that vanishes on the whole line over a point.

use std::collections::BTreeMap;

use super::Point;
use crate::arith::{Int, MPoly};

impl Point {
    /// Lazard's evaluation of a polynomial that vanishes on the whole fibre: its first derivative, in
    /// lexicographic order, that does not. The valuation changes at the roots of that.
    pub fn residue(&mut self, polynomial: &MPoly) -> MPoly {
        let mut residue = polynomial.clone();
        for variable in 0..self.dimension() {
            while coefficients_beyond(&residue, variable).all(|c| self.sign(&c).is_eq()) {
                residue = residue.derivative(variable);
            }
        }
        residue
    }
}

/// The coefficients of a polynomial in the variables after `last`.
fn coefficients_beyond(polynomial: &MPoly, last: usize) -> impl Iterator<Item = MPoly> + use<> {
    let width = polynomial.variable_count();
    let mut groups: BTreeMap<Vec<u32>, Vec<(Vec<u32>, Int)>> = BTreeMap::new();
    for (mut exponents, c) in polynomial.terms() {
        let later = exponents.split_off(last + 1);
        exponents.resize(width, 0);
        groups.entry(later).or_default().push((exponents, c.clone()));
    }
    groups.into_values().map(move |terms| MPoly::new(width, terms))
}
