//! Equations for critical points.

use std::collections::BTreeSet;

use crate::{arith::MPoly, random::Stream, subsets::subsets};

/// The distinct non-zero maximal minors, up to factors, of the Jacobian of `rows` in the first
/// `unknowns` variables. They vanish where the gradients are dependent. `rows` is not empty.
pub(crate) fn minors(rows: &[MPoly], unknowns: usize) -> Vec<MPoly> {
    jacobian_minors(rows, rows.len(), unknowns)
}

/// The same for the minors of any size.
pub(crate) fn jacobian_minors(rows: &[MPoly], size: usize, unknowns: usize) -> Vec<MPoly> {
    let gradients: Vec<Vec<MPoly>> =
        rows.iter().map(|row| (0..unknowns).map(|i| row.derivative(i)).collect()).collect();
    let Some(first) = rows.first() else { return Vec::new() };
    let chosen = |rows: Vec<usize>| Vec::from_iter(rows.into_iter().map(|i| gradients[i].clone()));
    let minors =
        subsets(rows.len(), size).flat_map(|rows| wedge(first.variable_count(), &chosen(rows)));
    minors.collect::<BTreeSet<MPoly>>().into_iter().collect()
}

/// The distinct non-zero minors, up to factors, that use every row of a matrix over a ring with
/// this many variables.
pub(crate) fn wedge(variables: usize, rows: &[Vec<MPoly>]) -> Vec<MPoly> {
    let minors = MPoly::maximal_minors(variables, rows);
    let distinct: BTreeSet<MPoly> = minors.values().map(MPoly::primitive).collect();
    distinct.into_iter().collect()
}

/// The equations, and those that make `f` critical on their smooth variety of full codimension.
pub(crate) fn critical_system(equations: &[MPoly], f: &MPoly, unknowns: usize) -> Vec<MPoly> {
    let rows: Vec<MPoly> = equations.iter().chain([f]).cloned().collect();
    equations.iter().cloned().chain(minors(&rows, unknowns)).collect()
}

/// With non-zero coefficients of at most this size.
pub(crate) fn random_linear_form(variables: usize, size: i64, random: &mut Stream) -> MPoly {
    let term = |i: usize| {
        let coefficient = random.within(1..=size) * (2 * random.within(0..=1) - 1);
        MPoly::variable(variables, i).scaled(&coefficient.into())
    };
    MPoly::sum(variables, (0..variables).map(term))
}
