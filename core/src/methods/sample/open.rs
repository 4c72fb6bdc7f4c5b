//! A rational point in each connected component of the set where no given polynomial vanishes.
//!
//! Each step lowers the dimension by homogeneity or by a projection, or else ends with level sets.
//! The zeros of a polynomial that never changes sign have codimension 2 and separate nothing, so a
//! projection leaves such factors out, and only moves its points off them.

use std::{cmp::Ordering, collections::BTreeSet};

use serde::{Deserialize, Serialize};

use super::Sampler;
use crate::{
    Error,
    arith::{Int, MPoly, Rat},
    cad::open::step::{self, Raise, Shadow},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};

pub(crate) type Point = Vec<Rat>;

pub(crate) fn open_points(
    context: &mut Context,
    variables: usize,
    polynomials: &[MPoly],
    sampler: &dyn Sampler,
) -> Flow<Vec<Point>> {
    if polynomials.iter().any(MPoly::is_zero) {
        return Ok(Vec::new());
    }
    context.begin("projection");
    let factors = step::factors(context, polynomials)?;
    points_off_zeros(context, variables, &factors, None, sampler)
}

/// Whether an irreducible polynomial takes both signs. With `may_guess`, its terms and some random
/// points are looked at first.
pub(crate) fn changes_sign(
    context: &mut Context,
    p: &MPoly,
    may_guess: bool,
    sampler: &dyn Sampler,
) -> Flow<bool> {
    context.begin("projection");
    if may_guess && let Some(changes) = *context.run("probe", || Probe(p.clone()))? {
        return Ok(changes);
    }
    let (n, factors) = (p.variable_count(), std::slice::from_ref(p));
    let points = points_off_zeros(context, n, factors, Some(doubtful_sign(p)), sampler)?;
    context.begin("lifting");
    Ok(*context.run("signs", || ChangesSign(p.clone(), points))?)
}

/// Far out in some direction a polynomial has the sign of its leading term, so only the other is in
/// doubt.
fn doubtful_sign(p: &MPoly) -> Ordering {
    p.coefficients()[0].sign().reverse()
}

pub(crate) fn used_variables(factors: &[MPoly]) -> BTreeSet<usize> {
    factors.iter().flat_map(MPoly::variables).collect()
}

/// A point in each connected component of the set where none of the factors vanishes. With a
/// `side`, those where their product has the other sign may be left out.
fn points_off_zeros(
    context: &mut Context,
    n: usize,
    factors: &[MPoly],
    side: Option<Ordering>,
    sampler: &dyn Sampler,
) -> Flow<Vec<Point>> {
    let used = used_variables(factors);
    let Some(&last) = used.last() else { return Ok(vec![vec![Rat::default(); n]]) };
    context.begin("projection");
    if factors.iter().all(is_homogeneous) && used.len() > 1 {
        // The set is a cone, symmetric about the origin, and each component meets `last = ±1`.
        let section: Vec<MPoly> =
            factors.iter().map(|p| p.specialised(last, &[Rat::from(1)])).collect();
        let is_even = factors.iter().map(MPoly::total_degree).sum::<usize>() % 2 == 0;
        let side = side.filter(|_| is_even);
        let points = context.scoped("cone", |c| points_off_zeros(c, n, &section, side, sampler))?;
        let both = |mut point: Point| {
            point[last] = Rat::from(1);
            [point.iter().map(|x| -x).collect(), point]
        };
        return Ok(points.into_iter().flat_map(both).collect());
    }
    let shadow = context.run("cheapest", || step::Cheapest(factors.to_vec()))?;
    sampler.open_set(context, factors, side, &shadow)
}

/// Samples the projection with `sampler`, and lifts its points. `any` tells which factors of the
/// projection change sign.
pub(crate) fn by_projection(
    context: &mut Context,
    factors: &[MPoly],
    shadow: &Shadow,
    sampler: &dyn Sampler,
    any: &dyn Sampler,
) -> Flow<Vec<Point>> {
    let n = factors[0].variable_count();
    context.begin("projection");
    let below = shadow.factors(context)?;
    let separates = |c: &mut Context, p: &MPoly| match p.variables().count() {
        0..=2 => Ok(true),
        _ => c.aside(|c| changes_sign(c, p, true, any)),
    };
    let verdicts = context.each("factor", &below, separates)?;
    let chosen = |wanted: bool| {
        let pairs = below.iter().zip(&verdicts).filter(move |&(_, &verdict)| verdict == wanted);
        Vec::from_iter(pairs.map(|(p, _)| p.clone()))
    };
    let (walls, avoided) = (chosen(true), chosen(false));
    let base = context.scoped("base", |c| points_off_zeros(c, n, &walls, None, sampler))?;
    context.begin("lifting");
    let raise =
        || Raise { factors: factors.to_vec(), variable: shadow.variable, base, walls, avoided };
    Ok(context.run("raise", raise)?.to_vec())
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
        let mut points =
            (0..TRIES).map(|_| Vec::from_iter((0..p.variable_count()).map(&mut coordinate)));
        Ok(points.any(|point| p.sign_at(&point) == doubtful_sign(&p)).then_some(true))
    }
}

/// Whether a polynomial has its doubtful sign at one of these points.
#[derive(Serialize, Deserialize)]
struct ChangesSign(MPoly, Vec<Point>);

impl Work for ChangesSign {
    const KIND: &str = "open.signs";
    type Output = bool;

    fn run(self, _: &mut Random) -> Result<bool, Error> {
        Ok(self.1.iter().any(|point| self.0.sign_at(point) == doubtful_sign(&self.0)))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Probe>(), runner::<ChangesSign>()]
}
