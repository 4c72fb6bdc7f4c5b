//! Open cells with a truth each, and the comparisons that may tell them apart.

use std::{
    cmp::Ordering,
    collections::{BTreeMap, BTreeSet},
};

use rayon::prelude::*;

use super::{Arrangement, Axis, Projection, Sample, lifting::roots, rational_between};
use crate::{
    arith::{MPoly, Rat, RealRoot, UPoly},
    cad::formula::{Feature, Minimised, conflicts, minimise},
    problem::Var,
};

pub(super) struct Cells {
    pub axes: Vec<Axis>,
    pub samples: Vec<Sample>,
    pub truth: Vec<bool>,
}

impl Cells {
    /// The truth that all of them have, if any. It is `false` if there are none.
    pub fn common_truth(&self) -> Option<bool> {
        let first = self.truth.first() == Some(&true);
        self.truth.iter().all(|&truth| truth == first).then_some(first)
    }

    /// Projection leaves long polynomials on the base line, which often only mark a point between
    /// two regimes that overlap. So the cells are also cut in two at their own base samples.
    pub fn minimise_with_cuts(&self, features: &[Feature], variables: &[Var]) -> Option<Minimised> {
        const MOST_PAIRS: usize = 400_000;
        let uncut = minimise(&self.truth, features)?;
        let cuts: Vec<&Rat> =
            self.samples.chunk_by(|a, b| a[0] == b[0]).map(|run| &run[0][0]).collect();
        if uncut.atoms <= 2 || cuts.len() * self.samples.len() > MOST_PAIRS {
            return Some(uncut);
        }
        let halves: Vec<usize> = (0..2 * self.samples.len()).map(|half| half / 2).collect();
        let cut = |&at: &&Rat| {
            let side = |(half, &cell): (usize, &usize)| {
                Some(self.samples[cell][0].cmp(at).then((2 * (half % 2)).cmp(&1)))
            };
            let line = |x: &Rat| MPoly::from_univariate(&UPoly::with_root(x), self.axes.len(), 0);
            let line = match self.axes[0] {
                Axis::Symmetric => Arrangement::in_coordinates(&self.axes, &line(&(at * at))),
                Axis::Plain | Axis::Even => line(at),
            };
            Feature::sign(&line, variables, halves.iter().enumerate().map(side).collect())
        };
        let all: Vec<Feature> =
            features.iter().map(|f| f.inherited(&halves)).chain(cuts.iter().map(cut)).collect();
        let truth: Vec<bool> = halves.iter().map(|&cell| self.truth[cell]).collect();
        [uncut].into_iter().chain(minimise(&truth, &all)).min_by_key(|found| found.cost)
    }

    /// The arrangement without those of its top polynomials that never part true from false.
    pub fn bounding(&self, polynomials: &[MPoly]) -> Arrangement {
        let top = self.axes.len() - 1;
        let parts = |p: &&MPoly| {
            let p = Arrangement::in_coordinates(&self.axes, p);
            self.samples.windows(2).zip(self.truth.windows(2)).any(|(pair, truth)| {
                truth[0] != truth[1]
                    && pair[0][..top] == pair[1][..top]
                    && p.sign_at(&pair[0]) != p.sign_at(&pair[1])
            })
        };
        let kept = polynomials.iter().filter(|p| p.degree(top) == 0 || parts(p));
        Arrangement { axes: self.axes.clone(), polynomials: kept.cloned().collect() }
    }

    /// The signs of the polynomials and, across even axes, of the axis and of their factors.
    pub fn sign_features(&self, polynomials: &[MPoly], variables: &[Var]) -> Vec<Feature> {
        let even = || (0..self.axes.len()).filter(|&i| self.axes[i] == Axis::Even);
        let mut all: BTreeSet<MPoly> =
            even().map(|i| MPoly::variable(self.axes.len(), i)).collect();
        for polynomial in polynomials.iter().map(|p| Arrangement::in_coordinates(&self.axes, p)) {
            if even().any(|i| polynomial.degree(i) > 0) {
                let factors = polynomial.factors().into_iter().map(|(factor, _)| factor);
                all.extend(factors.filter(|factor| self.is_symmetric(factor)));
            }
            all.insert(polynomial);
        }
        let feature = |p: &MPoly| {
            let signs =
                over_stacks(&self.samples, p, |fibre| fibre, |fibre, x| Some(fibre.sign_at(x)));
            Feature::sign(p, variables, signs)
        };
        all.par_iter().map(feature).collect()
    }

    fn is_symmetric(&self, polynomial: &MPoly) -> bool {
        let holds = |(e, axis): (&u32, &Axis)| *axis != Axis::Symmetric || e.is_multiple_of(2);
        polynomial.terms().all(|(exponents, _)| exponents.iter().zip(&self.axes).all(holds))
    }

    /// How the polynomial's main variable compares with each of its roots.
    pub fn root_features(&self, polynomial: &MPoly, variables: &[Var]) -> Vec<Feature> {
        let polynomial = Arrangement::in_coordinates(&self.axes, polynomial);
        let counts = over_stacks(
            &self.samples,
            &polynomial,
            |fibre| RealRoot::all(&fibre),
            |roots, x| (roots_below(roots, x), roots.len()),
        );
        let side = |index: usize, (below, total): (usize, usize)| {
            (index <= total).then_some(if index <= below {
                Ordering::Greater
            } else {
                Ordering::Less
            })
        };
        let most = counts.iter().map(|&(_, total)| total).max().unwrap_or(0);
        let feature = |index| {
            Feature::root(
                &polynomial,
                index,
                variables,
                counts.iter().map(|&c| side(index, c)).collect(),
            )
        };
        (1..=most).map(feature).collect()
    }

    /// Polynomials with roots between a true and a false cell of equal signs, each with what may
    /// tell those cells apart: a rational cut on the base line, and a derivative above it.
    pub fn ambiguous(
        &self,
        projection: &Projection,
        features: &[Feature],
    ) -> BTreeMap<MPoly, BTreeSet<MPoly>> {
        let mut found: BTreeMap<MPoly, BTreeSet<MPoly>> = BTreeMap::new();
        for (first, second) in conflicts(&self.truth, features) {
            let [a, b] =
                [first, second].map(|i| Arrangement::variables_at(&self.axes, &self.samples[i]));
            let Some(level) = (0..a.len()).find(|&i| a[i] != b[i]) else { continue };
            let parting = projection.levels[level].iter().find_map(|p| {
                let roots = roots(&p.over(&a[..level]), self.axes[level]);
                let (i, j) = (roots_below(&roots, &a[level]), roots_below(&roots, &b[level]));
                (i.abs_diff(j) >= 2)
                    .then(|| (p, roots[i.min(j)].clone(), roots[i.min(j) + 1].clone()))
            });
            let Some((p, mut left, mut right)) = parting else { continue };
            let helper = match level {
                0 => MPoly::from_univariate(
                    &UPoly::with_root(&rational_between(&mut left, &mut right)),
                    a.len(),
                    0,
                ),
                _ => p.derivative(level),
            };
            found
                .entry(p.clone())
                .or_default()
                .extend(helper.factors().into_iter().map(|(f, _)| f));
        }
        found
    }
}

/// What identifies the cell of each sample: the number of roots of each polynomial below it, and
/// its side of each even axis.
pub(super) fn addresses(projection: &Projection, samples: &[Sample]) -> Vec<Vec<u16>> {
    let axes = &projection.axes;
    let sides = |sample: &Sample| {
        let even = sample.iter().zip(axes).filter(|(_, axis)| **axis == Axis::Even);
        even.map(|(x, _)| u16::from(x.sign().is_gt())).collect()
    };
    let mut addresses: Vec<Vec<u16>> = samples.iter().map(sides).collect();
    let points: Vec<Sample> = samples.iter().map(|s| Arrangement::variables_at(axes, s)).collect();
    for (polynomials, &axis) in projection.levels.iter().zip(axes) {
        for p in polynomials {
            let counts = over_stacks(
                &points,
                p,
                |fibre| roots(&fibre, axis),
                |roots, x| roots_below(roots, x),
            );
            addresses
                .iter_mut()
                .zip(counts)
                .for_each(|(address, count)| address.push(count as u16));
        }
    }
    addresses
}

fn roots_below(roots: &[RealRoot], x: &Rat) -> usize {
    roots.partition_point(|root| root.cmp_rational(x).is_lt())
}

/// A value for each sample. `prepare` sees the polynomial's fibre once for each stack of its
/// level, and `value` sees the result once for each cell of that stack.
pub(crate) fn over_stacks<P, T: Clone + Send>(
    samples: &[Sample],
    polynomial: &MPoly,
    prepare: impl Fn(UPoly) -> P + Sync,
    value: impl Fn(&P, &Rat) -> T + Sync,
) -> Vec<T> {
    let level = polynomial.main_variable().expect("arrangements hold no constants");
    let stack_values = |stack: &[Sample]| -> Vec<T> {
        let prepared = prepare(polynomial.over(&stack[0][..level]));
        let cells = stack.chunk_by(|a, b| a[level] == b[level]);
        cells.flat_map(|cell| vec![value(&prepared, &cell[0][level]); cell.len()]).collect()
    };
    samples.par_chunk_by(|a, b| a[..level] == b[..level]).flat_map_iter(stack_values).collect()
}
