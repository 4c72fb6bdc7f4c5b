//! Rational samples between the roots of a projection, level by level.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Arrangement, Axis, Projection, Sample};
use crate::{
    Error,
    arith::{Int, Place, Rat, RealRoot, UPoly},
    random::Random,
    share::Share,
    task::{Context, Flow, Work, batches},
};

/// In units of `degree^2 * (bits + degree)`: a few tenths of a second of root isolation.
const ISOLATION_COST: f64 = 5e8;

/// Enough to share among machines, and few enough that resending the projection stays cheap.
const MOST_LIFTING_TASKS: usize = 32;

impl Projection {
    /// A sample in each open cell, in lexicographic order.
    pub fn samples(&self, context: &mut Context) -> Flow<Vec<Sample>> {
        self.samples_within(context, None)
    }

    /// The same where the size of the first variable is below `2^reach`.
    pub fn samples_within(&self, context: &mut Context, reach: Option<i64>) -> Flow<Vec<Sample>> {
        let Some(&axis) = self.axes.first() else { return Ok(vec![Vec::new()]) };
        let base: Vec<UPoly> = self.levels[0].iter().rev().map(|p| p.to_univariate(0)).collect();
        let cost = |p: &UPoly| (p.degree() as f64).powi(2) * (p.bits() as f64 + p.degree() as f64);
        let runs = batches(base.iter().map(cost), ISOLATION_COST);
        let shares =
            |run: &std::ops::Range<usize>| Share::of(cost(&base[run.start]), ISOLATION_COST);
        let tasks: Vec<_> =
            runs.iter().flat_map(|run| shares(run).map(move |share| (run, share))).collect();
        let found = context.run_each("isolate", 0..tasks.len(), |task| {
            let (run, share) = tasks[task];
            Isolate { axis, share, reach, polynomials: base[run.clone()].to_vec() }
        })?;
        let line = context.run("separate", || {
            let mut places = vec![Vec::new(); base.len()];
            for ((run, _), lists) in tasks.iter().zip(&found) {
                places[run.start..]
                    .iter_mut()
                    .zip(lists.iter())
                    .for_each(|(all, some)| all.extend_from_slice(some));
            }
            let roots = base.iter().cloned().zip(places).filter(|(_, places)| !places.is_empty());
            Separate { axis, reach, roots: roots.collect() }
        })?;
        if self.axes.len() == 1 {
            return Ok(line.iter().map(|x| vec![x.clone()]).collect());
        }
        // In a plane, a point of the base has only one stack above it.
        let least = if self.axes.len() == 2 { 24 } else { 4 };
        let shares: Vec<&[Rat]> =
            line.chunks(line.len().div_ceil(MOST_LIFTING_TASKS).max(least)).collect();
        let lifted = context.run_each("lift", 0..shares.len(), |share| {
            let levels = [Vec::new()].into_iter().chain(self.levels[1..].iter().cloned()).collect();
            Lift {
                projection: Self { axes: self.axes.clone(), levels },
                base: shares[share].to_vec(),
            }
        })?;
        Ok(lifted.iter().flat_map(|samples| samples.iter().cloned()).collect())
    }

    fn above(&self, base: Sample) -> Vec<Sample> {
        let Some(&axis) = self.axes.get(base.len()) else { return vec![base] };
        let values = Arrangement::variables_at(&self.axes, &base);
        let roots = self.levels[base.len()].iter().flat_map(|p| roots(&p.over(&values), axis));
        let extended = |x: Rat| self.above(base.iter().cloned().chain([x]).collect());
        stack(roots.collect(), axis).into_par_iter().flat_map_iter(extended).collect()
    }
}

/// The roots of a square-free polynomial that an axis can reach.
pub(super) fn roots(polynomial: &UPoly, axis: Axis) -> Vec<RealRoot> {
    if axis.is_squared() { RealRoot::positive(polynomial) } else { RealRoot::all(polynomial) }
}

/// One coordinate in each gap between roots, ascending.
pub(super) fn stack(mut roots: Vec<RealRoot>, axis: Axis) -> Vec<Rat> {
    if axis.is_squared() {
        roots.push(RealRoot::rational(Rat::default()));
    }
    let merged = RealRoot::merge(roots.into_iter().map(|root| (root, ())).collect());
    let mut walls: Vec<RealRoot> = merged.into_iter().map(|(root, _)| root).collect();
    let Some(last) = walls.len().checked_sub(1) else { return vec![Rat::default()] };
    let (one, far) = (Rat::from(1), |x: &Rat| x.abs() + &Rat::from(8));
    let mut gaps: Vec<(Rat, Rat)> = Vec::new();
    walls[0].refine_to(0);
    walls[last].refine_to(0);
    if !axis.is_squared() {
        let end = walls[0].low() - &one;
        gaps.push((-&far(&end), end));
    }
    for next in 1..walls.len() {
        let (before, after) = walls.split_at_mut(next);
        gaps.push(middle(&mut before[next - 1], &mut after[0]));
    }
    let start = walls[last].high() + &one;
    gaps.push((start.clone(), far(&start) * &Rat::from(2)));
    let pick = if axis.is_squared() { simplest_square_root } else { Rat::simplest_between };
    let samples: Vec<Rat> = gaps.iter().map(|(low, high)| pick(low, high)).collect();
    match axis {
        Axis::Even => samples.iter().rev().map(|x| -x).chain(samples.iter().cloned()).collect(),
        Axis::Plain | Axis::Symmetric => samples,
    }
}

/// A simple rational well inside the gap between two roots, of which `left` is the lesser.
pub(crate) fn rational_between(left: &mut RealRoot, right: &mut RealRoot) -> Rat {
    assert!(left.compare(right).is_lt(), "the roots are out of order");
    let (low, high) = middle(left, right);
    Rat::simplest_between(&low, &high)
}

/// A closed interval that fills much of the gap between two roots with disjoint intervals. Staying
/// off the walls keeps later polynomials well conditioned, for about a bit of length.
fn middle(left: &mut RealRoot, right: &mut RealRoot) -> (Rat, Rat) {
    loop {
        let gap = right.low() - &left.high();
        let is_wide = |root: &RealRoot| root.high() - &root.low() > gap;
        if is_wide(left) {
            left.refine_by(2);
        } else if is_wide(right) {
            right.refine_by(2);
        } else {
            let margin = gap * &Rat::dyadic(&Int::from(1), -3);
            return (left.high() + &margin, right.low() - &margin);
        }
    }
}

/// A simple positive rational whose square lies in `[low, high]`, where `0 < low < high`.
pub(crate) fn simplest_square_root(low: &Rat, high: &Rat) -> Rat {
    let mut bits = 8;
    loop {
        let step = Rat::dyadic(&Int::from(1), -(bits as i64));
        let (from, to) = (low.sqrt_floor(bits) + &step, high.sqrt_floor(bits));
        if &to - &from > step * &Rat::from(8) {
            return Rat::simplest_between(&from, &to);
        }
        bits *= 2;
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Isolate {
    axis: Axis,
    share: Share,
    reach: Option<i64>,
    polynomials: Vec<UPoly>,
}

impl Work for Isolate {
    const KIND: &str = "open.isolate";
    type Output = Vec<Vec<Place>>;

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        let places =
            if self.axis.is_squared() { Place::of_positive_roots } else { Place::of_real_roots };
        Ok(self.polynomials.par_iter().map(|p| places(p, self.share, self.reach)).collect())
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Separate {
    axis: Axis,
    reach: Option<i64>,
    roots: Vec<(UPoly, Vec<Place>)>,
}

impl Work for Separate {
    const KIND: &str = "open.separate";
    type Output = Vec<Rat>;

    fn run(self, _: &mut Random) -> Result<Vec<Rat>, Error> {
        let roots = self.roots.into_iter().flat_map(|(p, places)| RealRoot::at_places(&p, places));
        let Some(end) = self.reach.map(|reach| Rat::dyadic(&Int::from(1), reach)) else {
            return Ok(stack(roots.collect(), self.axis));
        };
        let ends =
            [end.clone(), -&end].into_iter().take(if self.axis.is_squared() { 1 } else { 2 });
        let mut line = stack(roots.chain(ends.map(RealRoot::rational)).collect(), self.axis);
        line.retain(|x| if self.axis.is_squared() { x * x } else { x.abs() } < end);
        Ok(line)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Lift {
    /// Without its base level.
    projection: Projection,
    base: Vec<Rat>,
}

impl Work for Lift {
    const KIND: &str = "open.lift";
    type Output = Vec<Sample>;

    fn run(self, _: &mut Random) -> Result<Vec<Sample>, Error> {
        Ok(self.base.into_par_iter().flat_map_iter(|x| self.projection.above(vec![x])).collect())
    }
}
