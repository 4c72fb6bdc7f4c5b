//! Cutting polynomials with a generic hyperplane.

use crate::arith::MPoly;

/// The size of the coefficients that stand for generic ones.
pub(super) const GENERIC: i64 = 1 << 40;

/// The variable of least degree. Replacing that one adds the fewest terms.
pub(super) fn lightest(polynomials: &[MPoly]) -> usize {
    let degree = |&v: &usize| polynomials.iter().map(|p| p.degree(v)).sum::<usize>();
    (0..polynomials[0].variable_count()).rev().min_by_key(degree).expect("there is a variable")
}

/// The polynomials in their other variables, with this one replaced by the other terms of `value`.
pub(super) fn on_hyperplane(polynomials: &[MPoly], value: &MPoly, variable: usize) -> Vec<MPoly> {
    let n = value.variable_count();
    let (value, one) = ([value.coefficient(variable, 0)], MPoly::constant(n, 1));
    let others = Vec::from_iter((0..n).filter(|&v| v != variable));
    polynomials
        .iter()
        .map(|g| g.substituted(&[variable], &value, &one).reordered(&others))
        .collect()
}
