//! A short formula for a union of open cells.
//!
//! The signs of the arrangement's own polynomials often suffice. Otherwise the decomposition is
//! built again on the polynomials that really bound the set, as in Brown's simple CAD, and its
//! projection, then separating polynomials, and last `root` atoms are offered to the minimiser.

use std::{
    cmp::Ordering,
    collections::{BTreeMap, BTreeSet, HashMap},
};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Arrangement, Axis, Projection, Sample, lifting::roots, rational_between};
use crate::{
    Error,
    arith::{MPoly, Rat, RealRoot, UPoly},
    cad::{
        formula::{Feature, Minimised, conflicts, minimise},
        resultant,
    },
    problem::{Formula, Var},
    random::Random,
    task::{Context, Flow, Work},
};

/// Rounds of adding separating polynomials before `root` atoms win.
const MOST_ROUNDS: usize = 4;

/// Beyond these, in cells and in units of [`resultant::cost`], a better formula is not worth
/// another decomposition.
const MOST_CELLS: usize = 20_000;
const MOST_PROJECTION_COST: f64 = 2e7;

/// A formula that holds on the cells whose `truth` is set and fails on the others. `samples` are
/// those of the arrangement, and coordinate `i` is called `variables[i]`. The set must not change
/// when a symmetric axis is mirrored.
pub(crate) fn describe(
    arrangement: &Arrangement,
    samples: &[Sample],
    truth: &[bool],
    variables: &[Var],
    random: &mut Random,
) -> Result<Formula, Error> {
    describe_within(arrangement, &[], samples, truth, variables, random)
}

/// As [`describe`], where whole components between the `fences` have no samples, and the formula
/// may be anything there. The fences are among the walls.
#[derive(Serialize, Deserialize)]
pub(crate) struct Describe {
    pub walls: Arrangement,
    pub fences: Vec<MPoly>,
    pub samples: Vec<Sample>,
    pub truth: Vec<bool>,
    pub parameters: Vec<Var>,
}

impl Work for Describe {
    const KIND: &str = "open.describe";
    type Output = Formula;

    fn run(self, random: &mut Random) -> Result<Formula, Error> {
        let Self { walls, fences, samples, truth, parameters } = self;
        describe_within(&walls, &fences, &samples, &truth, &parameters, random)
    }
}

fn describe_within(
    arrangement: &Arrangement,
    fences: &[MPoly],
    samples: &[Sample],
    truth: &[bool],
    variables: &[Var],
    random: &mut Random,
) -> Result<Formula, Error> {
    if truth.iter().all(|&value| value == truth[0]) {
        return Ok(Formula::Const(truth.contains(&true)));
    }
    let cells =
        Cells { axes: arrangement.axes.clone(), samples: samples.to_vec(), truth: truth.to_vec() };
    let direct = minimise(truth, &cells.sign_features(&arrangement.polynomials, variables));
    let bounding = cells.bounding(&arrangement.polynomials).with(fences);
    if let Some(found) = &direct
        && (found.atoms <= 2 || !is_cheap(&bounding))
    {
        return Ok(found.formula.clone());
    }
    let rebuilt = Context::inline(random, |context| rebuild(context, &cells, bounding, variables))?;
    let best = direct.into_iter().chain(rebuilt).min_by_key(|found| found.cost);
    Ok(best.ok_or_else(|| Error::failed("no formula separates the cells"))?.formula)
}

/// A formula in the signs of the polynomials, if they suffice. One sample in each component is
/// enough for this, and they may come in any order.
pub(crate) fn describe_by_signs(
    arrangement: &Arrangement,
    samples: &[Sample],
    truth: &[bool],
    variables: &[Var],
) -> Option<Formula> {
    if truth.iter().all(|&value| value == truth[0]) {
        return Some(Formula::Const(truth.contains(&true)));
    }
    let cells =
        Cells { axes: arrangement.axes.clone(), samples: samples.to_vec(), truth: truth.to_vec() };
    Some(minimise(truth, &cells.sign_features(&arrangement.polynomials, variables))?.formula)
}

fn rebuild(
    context: &mut Context,
    known: &Cells,
    mut arrangement: Arrangement,
    variables: &[Var],
) -> Flow<Option<Minimised>> {
    let simple = Projection::new(context, &arrangement)?;
    let mut table = HashMap::new();
    for (address, &truth) in addresses(&simple, &known.samples).into_iter().zip(&known.truth) {
        if *table.entry(address).or_insert(truth) != truth {
            return Err(Error::failed("the verdict changes within a cell").into());
        }
    }
    // Every projection below refines `simple`, so its cells within the fences inherit verdicts.
    let cells_of = |context: &mut Context, projection: &Projection| -> Flow<Cells> {
        let samples = projection.samples(context)?;
        let cells = addresses(&simple, &samples).into_iter().zip(samples);
        let (samples, truth) =
            cells.filter_map(|(address, sample)| Some((sample, *table.get(&address)?))).unzip();
        Ok(Cells { axes: projection.axes.clone(), samples, truth })
    };
    let (mut projection, mut with_roots) = (simple.clone(), None);
    for round in 0..=MOST_ROUNDS {
        let cells = cells_of(context, &projection)?;
        let features = cells.sign_features(&projection.levels.concat(), variables);
        if let Some(plain) = cells.minimise_with_cuts(&features, variables) {
            return Ok(with_roots.into_iter().chain([plain]).min_by_key(|found| found.cost));
        }
        if round == 0 {
            with_roots = describe_by_roots(&simple, variables, |whole| cells_of(context, whole))?;
        }
        arrangement
            .polynomials
            .extend(cells.ambiguous(&projection, &features).into_values().flatten());
        if round == MOST_ROUNDS || cells.samples.len() > MOST_CELLS || !is_cheap(&arrangement) {
            break;
        }
        projection = Projection::new(context, &arrangement)?;
    }
    Ok(with_roots)
}

/// Offers the roots of ambiguous polynomials until the cells are told apart, as all roots would do.
fn describe_by_roots(
    projection: &Projection,
    variables: &[Var],
    mut cells_of: impl FnMut(&Projection) -> Flow<Cells>,
) -> Flow<Option<Minimised>> {
    let (mut projection, mut rooted) = (projection.clone(), BTreeSet::new());
    loop {
        let cells = cells_of(&projection)?;
        let mut features = cells.sign_features(&projection.levels.concat(), variables);
        features.extend(rooted.iter().flat_map(|p| cells.root_features(p, variables)));
        let known = rooted.len();
        rooted.extend(cells.ambiguous(&projection, &features).into_keys());
        if rooted.len() == known {
            return Ok(cells.minimise_with_cuts(&features, variables));
        }
        // Roots are counted along the whole axis, so both of its halves need cells.
        for level in rooted.iter().filter_map(MPoly::main_variable) {
            if projection.axes[level] == Axis::Symmetric {
                projection.axes[level] = Axis::Even;
            }
        }
    }
}

/// Later projections work on products of what the first one yields, hence the power.
fn is_cheap(arrangement: &Arrangement) -> bool {
    let top = arrangement.axes.len() - 1;
    let upper = arrangement.polynomials.iter().filter(|p| top > 0 && p.degree(top) > 0);
    let cost: f64 = upper.map(|p| resultant::cost(p, p, top)).sum();
    cost.powf(top.max(1) as f64) <= MOST_PROJECTION_COST
}

struct Cells {
    axes: Vec<Axis>,
    samples: Vec<Sample>,
    truth: Vec<bool>,
}

impl Cells {
    /// Projection leaves long polynomials on the base line, which often only mark a point between
    /// two regimes that overlap. So the cells are also cut in two at their own base samples.
    fn minimise_with_cuts(&self, features: &[Feature], variables: &[Var]) -> Option<Minimised> {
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
            let (at, axes) = (
                if self.axes[0] == Axis::Symmetric { at * at } else { at.clone() },
                self.axes.len(),
            );
            let line = MPoly::from_univariate(&UPoly::with_root(&at), axes, 0);
            let line = if self.axes[0] == Axis::Symmetric {
                Arrangement::in_coordinates(&self.axes, &line)
            } else {
                line
            };
            Feature::sign(&line, variables, halves.iter().enumerate().map(side).collect())
        };
        let all: Vec<Feature> =
            features.iter().map(|f| f.inherited(&halves)).chain(cuts.iter().map(cut)).collect();
        let truth: Vec<bool> = halves.iter().map(|&cell| self.truth[cell]).collect();
        [uncut].into_iter().chain(minimise(&truth, &all)).min_by_key(|found| found.cost)
    }

    /// The arrangement without those of its top polynomials that never part true from false.
    fn bounding(&self, polynomials: &[MPoly]) -> Arrangement {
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
    fn sign_features(&self, polynomials: &[MPoly], variables: &[Var]) -> Vec<Feature> {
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
    fn root_features(&self, polynomial: &MPoly, variables: &[Var]) -> Vec<Feature> {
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
    fn ambiguous(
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
fn addresses(projection: &Projection, samples: &[Sample]) -> Vec<Vec<u16>> {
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
