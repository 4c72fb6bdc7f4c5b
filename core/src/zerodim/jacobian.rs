//! Equations for critical points.

use std::collections::{BTreeMap, BTreeSet};

use crate::{arith::MPoly, random::Random};

/// The distinct non-zero maximal minors, up to factors, of the Jacobian of `rows` in the first
/// `unknowns` variables. They vanish where the gradients are dependent. `rows` is not empty.
pub(crate) fn minors(rows: &[MPoly], unknowns: usize) -> Vec<MPoly> {
    // The exterior product of the gradients so far, by the columns of each minor.
    let mut product = BTreeMap::from([(Vec::new(), MPoly::constant(rows[0].variable_count(), 1))]);
    for row in rows {
        let gradient = (0..unknowns).map(|i| (i, row.derivative(i))).filter(|(_, d)| !d.is_zero());
        let mut next: BTreeMap<Vec<usize>, MPoly> = BTreeMap::new();
        for (column, derivative) in gradient {
            for (columns, minor) in &product {
                let Err(position) = columns.binary_search(&column) else { continue };
                let (term, mut columns) = (minor * &derivative, columns.clone());
                let term = if position % 2 == 1 { -&term } else { term };
                columns.insert(position, column);
                next.entry(columns).and_modify(|sum| *sum = &*sum + &term).or_insert(term);
            }
        }
        product = next;
    }
    let distinct: BTreeSet<MPoly> =
        product.values().filter(|m| !m.is_zero()).map(MPoly::primitive).collect();
    distinct.into_iter().collect()
}

/// The equations, and those that make `f` critical on their smooth variety of full codimension.
pub(crate) fn critical_system(equations: &[MPoly], f: &MPoly, unknowns: usize) -> Vec<MPoly> {
    let rows: Vec<MPoly> = equations.iter().chain([f]).cloned().collect();
    equations.iter().cloned().chain(minors(&rows, unknowns)).collect()
}

/// With non-zero coefficients of at most this size.
pub(crate) fn random_linear_form(variables: usize, size: i64, random: &mut Random) -> MPoly {
    (0..variables).fold(MPoly::constant(variables, 0), |sum, i| {
        let coefficient = random.within(1..=size) * (2 * random.within(0..=1) - 1);
        sum + &MPoly::variable(variables, i).scaled(&coefficient.into())
    })
}
