//! Points that share a component, because the segment between them misses every hypersurface.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::arith::{MPoly, Rat};

/// Whether no polynomial vanishes on the segment. A `false` proves nothing. None may vanish at `from`.
pub(crate) fn are_joined(polynomials: &[MPoly], from: &[Rat], to: &[Rat]) -> bool {
    from == to || polynomials.iter().all(|p| p.on_segment(from, to).is_free_of_roots_up_to_1())
}

/// Points in floating point, which suggest the segments to try.
pub(crate) struct Neighbours(Vec<Vec<f64>>);

impl Neighbours {
    pub fn new(points: &[Vec<Rat>]) -> Self {
        Self(points.iter().map(|point| point.iter().map(Rat::to_f64).collect()).collect())
    }

    /// The candidates by their distance from point `i`, the nearest first.
    pub fn of(
        &self,
        i: usize,
        candidates: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = usize> {
        let distance = |j: usize| {
            self.0[i].iter().zip(&self.0[j]).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
        };
        let mut near = Vec::from_iter(candidates.map(|j| (distance(j), j)));
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.into_iter().map(|(_, j)| j)
    }
}

/// Drops points that a segment joins to a simpler one, without meeting a zero of the polynomials.
pub(crate) fn thinned(polynomials: &[MPoly], points: Vec<Vec<Rat>>) -> Vec<Vec<Rat>> {
    /// A point is tried against this many simpler ones with the same signs, before it is kept.
    const TRIES: usize = 12;
    let signs = |point: &Vec<Rat>| Vec::from_iter(polynomials.iter().map(|p| p.sign_at(point)));
    let mut groups: BTreeMap<_, Vec<Vec<Rat>>> = BTreeMap::new();
    for (signs, point) in points.into_par_iter().map(|p| (signs(&p), p)).collect::<Vec<_>>() {
        groups.entry(signs).or_default().push(point);
    }
    let thin = |mut group: Vec<Vec<Rat>>| {
        let length = |x: &Rat| x.numerator().bits() + x.denominator().bits();
        group.sort_by_cached_key(|point| point.iter().map(length).sum::<u64>());
        let neighbours = Neighbours::new(&group);
        let is_first = |&i: &usize| {
            let mut tried = neighbours.of(i, 0..i).take(TRIES);
            !tried.any(|j| are_joined(polynomials, &group[j], &group[i]))
        };
        let firsts = (0..group.len()).into_par_iter().filter(is_first);
        firsts.map(|i| group[i].clone()).collect::<Vec<_>>()
    };
    groups.into_par_iter().flat_map_iter(|(_, group)| thin(group)).collect()
}
