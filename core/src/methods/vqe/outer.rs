//! A closed set of parameters outside which the claim provably fails.
//!
//! It comes from the germs, and from `f` at the simplest points of the variety, such as wave
//! numbers of 0 and π. For many schemes it is the answer, which leaves only its inside to prove.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{
    Instance, almost,
    check::Variety,
    compared,
    decision::{Approximation, Chart},
    exactly,
    fence::Fence,
    germ::without_content,
    restored,
    scatter::{Evaluator, scattered},
};
use crate::{
    Error,
    arith::{Int, MPoly, Rat},
    cad::open::{Arrangement, Axis, Describe},
    problem::{Formula, Relation},
    random::Random,
    subsets::subsets,
    task::{Context, Work},
};

/// Random parameters on which the simple points are compared.
const PROBES: usize = 600;

/// Each further point excludes less, and adds polynomials to every decomposition.
const MOST_POINTS: usize = 4;

#[derive(Serialize, Deserialize)]
pub(super) struct Outer {
    pub instance: Instance,
    pub variety: Variety,
    /// Otherwise the set may lack a part of measure zero, which is quicker.
    pub exact: bool,
}

impl Work for Outer {
    const KIND: &str = "vqe.outer";
    type Output = Formula;

    fn run(self, random: &mut Random) -> Result<Formula, Error> {
        let Self { instance, variety, exact } = self;
        let germs = instance.germs(random)?;
        let of_germs =
            germs.iter().map(|germ| holds(germ, exact, random)).collect::<Result<Vec<_>, _>>()?;
        let of_germs = Formula::all(of_germs);

        let evaluator = Evaluator::new(&of_germs, &instance.parameters);
        let probes = (0..PROBES).map(|_| scattered(instance.parameters.len(), random));
        let rough = |probe: Vec<Rat>| Vec::from_iter(probe.iter().map(Rat::to_f64));
        let mut probes = Vec::from_iter(probes.filter(|probe| evaluator.holds(probe)).map(rough));
        let bounds = BTreeSet::from_iter(
            simple_points(&variety).iter().map(|x| without_content(&instance.f_above(x))),
        );
        let bounds = Vec::from_iter(bounds.iter().rev().map(|p| (p, Approximation::new(p))));
        let mut parts = vec![of_germs];
        for _ in 0..MOST_POINTS {
            let excluded = |p: &Approximation| probes.iter().filter(|y| p.value(y) > 0.0).count();
            let best = bounds.iter().max_by_key(|(_, rough)| excluded(rough));
            let Some((bound, rough)) = best.filter(|(_, rough)| excluded(rough) > 0) else { break };
            probes.retain(|y| rough.value(y) <= 0.0);
            parts.push(compared(bound, Relation::Le, &instance.parameters));
        }
        Ok(Formula::all(parts))
    }
}

impl Outer {
    /// A short formula for the interior of the set, as far as the assumption holds. `None` if that
    /// needs a root atom.
    pub fn interior(
        self,
        axes: &[Axis],
        assumption: &Formula,
        random: &mut Random,
    ) -> Result<Option<Formula>, Error> {
        let is_plain = |f: &Formula| !f.has_root_atom();
        let parameters = self.instance.parameters.clone();
        let Some(bound) = Some(self.run(random)?).filter(is_plain) else { return Ok(None) };
        let [bound, assumed] = [&bound, assumption].map(|f| Fence::new(f, &parameters, axes));
        let fences = Arrangement { axes: axes.to_vec(), polynomials: assumed.walls.clone() };
        let cut = fences.with(&bound.walls);
        let order = cut.best_order();
        let walls = cut.reordered(&order);
        let mut samples = Context::inline(random, |context| walls.samples(context))?;
        samples.retain(|sample| assumed.contains(&restored(sample, &order)));
        let describe = Describe {
            walls,
            fences: fences.reordered(&order).polynomials,
            truth: samples.iter().map(|y| bound.contains(&restored(y, &order))).collect(),
            samples,
            parameters: order.iter().map(|&i| parameters[i]).collect(),
        };
        Ok(Some(describe.run(random)?).filter(is_plain))
    }
}

/// The points of the variety whose coordinates are multiples of a half, as far as a chart shows them.
fn simple_points(variety: &Variety) -> BTreeSet<Vec<Rat>> {
    let Some(chart) = Chart::new(variety) else { return BTreeSet::new() };
    let is_simple = |point: &Vec<Rat>| point.iter().all(|x| *x.denominator() <= Int::from(2));
    variety.landmarks.iter().filter_map(|x| chart.point_near(x, 1)).filter(is_simple).collect()
}

/// A quadratic form is nowhere positive if no principal minor of its negative is negative.
fn holds(germ: &Instance, exact: bool, random: &mut Random) -> Result<Formula, Error> {
    let (m, all) = (germ.dimension(), germ.f.variable_count());
    if germ.f.terms().any(|(exponents, _)| exponents[..m].iter().sum::<u32>() != 2) {
        let roughly = |c: &mut Context| almost(c, None, germ.clone(), Formula::Const(true), true);
        return match exact {
            true => exactly(germ, random),
            false => Ok(Context::inline(random, roughly)?.0.formula),
        };
    }
    let entry = |i: usize, j: usize| {
        (-&germ.f.derivative(i).derivative(j)).reordered(&Vec::from_iter(m..all))
    };
    let minor = |chosen: Vec<usize>| {
        let row = |&i: &usize| Vec::from_iter(chosen.iter().map(|&j| entry(i, j)));
        let mut minors = MPoly::maximal_minors(all - m, &Vec::from_iter(chosen.iter().map(row)));
        Some(compared(&minors.pop_first()?.1, Relation::Ge, &germ.parameters))
    };
    Ok(Formula::all((1..=m).flat_map(|size| subsets(m, size)).filter_map(minor)))
}
