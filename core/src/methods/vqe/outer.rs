//! A closed set of parameters outside which the claim provably fails.
//!
//! It comes from the germs, and from `f` at the simplest points of the variety, such as wave
//! numbers of 0 and π. For many schemes it is the answer, which leaves only its inside to prove.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{
    Instance, almost,
    check::Variety,
    decision::{Approximation, Chart},
    exactly,
    polynomials::{compared, without_content},
    scatter::{Evaluator, scattered},
};
use crate::{
    Error,
    arith::{Int, MPoly, Rat},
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
