//! Minors by Laplace's expansion. It never divides, which suits few rows of sparse polynomials.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::MPoly;

/// Products of terms that are worth handing to another thread: some tens of microseconds.
const LEAST_SHARED_PRODUCTS: usize = 2000;

impl MPoly {
    /// The non-zero minors that use every row of a matrix over a ring with this many variables, by
    /// their columns. It is fastest with the shortest rows first.
    pub fn maximal_minors(variables: usize, rows: &[Vec<Self>]) -> BTreeMap<Vec<usize>, Self> {
        let mut minors = BTreeMap::from([(Vec::new(), Self::constant(variables, 1))]);
        for row in rows {
            let signed = Vec::from_iter(row.iter().map(|entry| [entry.clone(), -entry]));
            let mut sums: BTreeMap<Vec<usize>, Vec<(&Self, &Self)>> = BTreeMap::new();
            for (column, entry) in signed.iter().enumerate().filter(|(_, e)| !e[0].is_zero()) {
                for (columns, minor) in &minors {
                    let Err(position) = columns.binary_search(&column) else { continue };
                    let wider = [&columns[..position], &[column], &columns[position..]].concat();
                    let later = columns.len() - position;
                    sums.entry(wider).or_default().push((minor, &entry[later % 2]));
                }
            }
            let size = |(a, b): &(&Self, &Self)| a.coefficients().len() * b.coefficients().len();
            let is_large =
                sums.values().flatten().map(size).sum::<usize>() >= LEAST_SHARED_PRODUCTS;
            let least = if is_large { 1 } else { usize::MAX };
            let sum = |(columns, pairs): (Vec<usize>, Vec<(&Self, &Self)>)| {
                let products = pairs.into_par_iter().with_min_len(least).map(|(a, b)| a * b);
                Some((columns, products.reduce_with(|a, b| a + &b).filter(|m| !m.is_zero())?))
            };
            let wider: Vec<_> =
                Vec::from_iter(sums).into_par_iter().with_min_len(least).filter_map(sum).collect();
            minors = wider.into_iter().collect();
        }
        minors
    }
}
