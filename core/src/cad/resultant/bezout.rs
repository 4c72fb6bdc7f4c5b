//! Resultants of low degree in many variables, as the determinant of Bézout's matrix.
//!
//! Subresultants form products several times as long as the result, and divide them again.

use crate::arith::{Int, MPoly};

/// The resultant, up to sign. Both degrees must be positive.
pub(super) fn resultant(a: &MPoly, b: &MPoly, variable: usize) -> MPoly {
    of_forms(&descending(a, variable), &descending(b, variable))
}

/// The discriminant, up to sign. The degree `n` must be 2 or more.
///
/// The two derivatives of the homogenised polynomial have `n^(n - 2)` times it as their resultant.
pub(super) fn discriminant(p: &MPoly, variable: usize) -> MPoly {
    let (form, n) = (descending(p, variable), p.degree(variable));
    let times = |i: usize, factor: usize| form[i].scaled(&Int::from(factor as i64));
    let (a, b): (Vec<MPoly>, Vec<MPoly>) =
        (0..n).map(|i| (times(i, n - i), times(i + 1, i + 1))).unzip();
    let scale = Int::from(n as i64).pow(n as u32 - 2);
    of_forms(&a, &b).exactly_divided(&MPoly::constant(p.variable_count(), scale))
}

fn descending(p: &MPoly, variable: usize) -> Vec<MPoly> {
    (0..=p.degree(variable)).rev().map(|i| p.coefficient(variable, i)).collect()
}

/// With degrees `m >= n`, the rows are `m - n` shifts of `b`, and then for each `k` up to `n` the
/// combination of `a` and `b` in which their `k` leading coefficients cancel.
fn of_forms(a: &[MPoly], b: &[MPoly]) -> MPoly {
    if a.len() < b.len() {
        return of_forms(b, a);
    }
    let (m, n, variables) = (a.len() - 1, b.len() - 1, a[0].variable_count());
    let zero = MPoly::constant(variables, 0);
    let of_b = |i: usize| b.get(i).unwrap_or(&zero);
    let shifted =
        |by: usize| Vec::from_iter((0..m).map(|j| j.checked_sub(by).map_or(&zero, of_b).clone()));
    let mut rows = Vec::from_iter((0..m - n).map(shifted));
    let mut row = vec![zero.clone(); m];
    for k in 0..n {
        let entry = |j: usize| &a[k] * of_b(j) - &(&b[k] * &a[j]) + row.get(j).unwrap_or(&zero);
        row = (1..=m).map(entry).collect();
        rows.push(row.clone());
    }
    rows.sort_by_key(|row| row.iter().map(|entry| entry.coefficients().len()).sum::<usize>());
    MPoly::maximal_minors(variables, &rows).into_values().next().unwrap_or(zero)
}
