//! A rational point in each connected component of the set where no given polynomial vanishes.
//!
//! Each step lowers the dimension by homogeneity or by a projection, or else ends with level sets.
//! The zeros of a polynomial that never changes sign have codimension 2 and separate nothing, so a
//! projection leaves such factors out, and only moves its points off them.

use std::{cmp::Ordering, collections::BTreeSet};

use serde::{Deserialize, Serialize};

use super::Trail;
use crate::{
    Error, Method,
    arith::{Int, MPoly, Rat},
    cad::open::step::{self, Raise, Shadow},
    methods::critical_values,
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};

/// Level sets with at most this Bézout number take seconds, or a few minutes.
const MOST_SOLUTIONS: f64 = 3000.0;

/// In units of a resultant's cost: about a tenth of a second, and about an hour.
const SLIGHT_PROJECTION: f64 = 1e7;
const GREAT_PROJECTION: f64 = 2e12;

type Point = Vec<Rat>;

pub(crate) fn open_points(
    context: &mut Context,
    variables: usize,
    polynomials: &[MPoly],
    trail: &mut Trail,
) -> Flow<Vec<Point>> {
    if polynomials.iter().any(MPoly::is_zero) {
        return Ok(Vec::new());
    }
    context.begin("projection");
    let factors = step::factors(context, polynomials)?;
    between(context, variables, &factors, trail)
}

/// Whether an irreducible polynomial takes both signs.
pub(crate) fn changes_sign(context: &mut Context, p: &MPoly, trail: &mut Trail) -> Flow<bool> {
    context.begin("projection");
    if trail.forced != Method::CriticalValues
        && let Some(changes) = *context.run("probe", || Probe(p.clone()))?
    {
        return Ok(changes);
    }
    let points = between(context, p.variable_count(), std::slice::from_ref(p), trail)?;
    context.begin("lifting");
    Ok(*context.run("signs", || Signs(p.clone(), points))?)
}

fn between(
    context: &mut Context,
    n: usize,
    factors: &[MPoly],
    trail: &mut Trail,
) -> Flow<Vec<Point>> {
    let used: BTreeSet<usize> = factors.iter().flat_map(MPoly::variables).collect();
    let Some(&last) = used.last() else { return Ok(vec![vec![Rat::default(); n]]) };
    context.begin("projection");
    if factors.iter().all(is_homogeneous) && used.len() > 1 {
        // The set is a cone, symmetric about the origin, and each component meets `last = ±1`.
        let section: Vec<MPoly> =
            factors.iter().map(|p| p.specialised(last, &[Rat::from(1)])).collect();
        let points = context.scoped("cone", |c| between(c, n, &section, trail))?;
        let both = |mut point: Point| {
            point[last] = Rat::from(1);
            [point.iter().map(|x| -x).collect(), point]
        };
        return Ok(points.into_iter().flat_map(both).collect());
    }
    let shadow = context.run("cheapest", || step::Cheapest(factors.to_vec()))?;
    if !is_worth_projecting(factors, used.len(), &shadow, trail.forced) {
        trail.used(
            Method::CriticalValues,
            "the set is open, and has too many variables to decompose",
        );
        return critical_values::level_points(context, factors);
    }
    trail.used(Method::Cad, "the set is open, and its projection is small");
    let below = shadow.factors(context)?;
    let separates = |c: &mut Context, p: &MPoly| match p.variables().count() {
        0..=2 => Ok(true),
        _ => trail.aside(|trail| changes_sign(c, p, trail)),
    };
    let verdicts = context.each("factor", &below, separates)?;
    let chosen = |wanted: bool| {
        let pairs = below.iter().zip(&verdicts).filter(move |&(_, &verdict)| verdict == wanted);
        Vec::from_iter(pairs.map(|(p, _)| p.clone()))
    };
    let (walls, avoided) = (chosen(true), chosen(false));
    let base = context.scoped("base", |c| between(c, n, &walls, trail))?;
    context.begin("lifting");
    let raise =
        || Raise { factors: factors.to_vec(), variable: shadow.variable, base, walls, avoided };
    Ok(context.run("raise", raise)?.to_vec())
}

fn is_worth_projecting(
    factors: &[MPoly],
    variables: usize,
    shadow: &Shadow,
    forced: Method,
) -> bool {
    let degree = factors.iter().map(MPoly::total_degree).sum::<usize>() as f64;
    let is_large = degree * (degree - 1.0).powi(variables as i32 - 1) > MOST_SOLUTIONS;
    match forced {
        Method::CriticalValues => {
            is_large && factors.iter().all(|p| p.degree(shadow.variable) <= 2)
        }
        _ if is_large => shadow.cost < GREAT_PROJECTION,
        _ => variables <= 3 && shadow.cost < SLIGHT_PROJECTION || variables <= 2,
    }
}

fn is_homogeneous(p: &MPoly) -> bool {
    let degree = p.total_degree() as u32;
    p.terms().all(|(exponents, _)| exponents.iter().sum::<u32>() == degree)
}

/// Whether a polynomial takes both signs, if its terms or some random points show it.
#[derive(Serialize, Deserialize)]
struct Probe(MPoly);

impl Work for Probe {
    const KIND: &str = "open.probe";
    type Output = Option<bool>;

    fn run(self, random: &mut Random) -> Result<Option<bool>, Error> {
        const TRIES: usize = 200;
        let p = self.0;
        if p.total_degree() % 2 == 1 || p.variables().any(|v| p.degree(v) % 2 == 1) {
            return Ok(Some(true));
        }
        if p.terms().all(|(e, c)| c.sign().is_gt() && e.iter().all(|e| e % 2 == 0)) {
            return Ok(Some(false));
        }
        let mut coordinate =
            |_| Rat::dyadic(&Int::from(random.within(-15..=15)), random.within(-6..=1));
        let points = (0..TRIES).map(|_| (0..p.variable_count()).map(&mut coordinate).collect());
        Ok(has_both_signs(&p, points).then_some(true))
    }
}

#[derive(Serialize, Deserialize)]
struct Signs(MPoly, Vec<Point>);

impl Work for Signs {
    const KIND: &str = "open.signs";
    type Output = bool;

    fn run(self, _: &mut Random) -> Result<bool, Error> {
        Ok(has_both_signs(&self.0, self.1.into_iter()))
    }
}

fn has_both_signs(p: &MPoly, points: impl Iterator<Item = Point>) -> bool {
    let mut signs = points.map(|point| p.sign_at(&point)).filter(|&sign| sign != Ordering::Equal);
    signs.next().is_some_and(|first| signs.any(|sign| sign != first))
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Probe>(), runner::<Signs>()]
}
