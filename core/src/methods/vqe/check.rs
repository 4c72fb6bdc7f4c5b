//! The two hypotheses: the equations define a smooth variety whose real part is compact.

use serde::{Deserialize, Serialize};

use super::{Instance, decision::landmarks};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot},
    random::Random,
    task::Work,
    zerodim::{self, Parametrisation},
};

/// Equations that have passed the check.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Variety {
    pub dimension: usize,
    pub equations: Vec<MPoly>,
    /// No coordinate of a real point is larger.
    pub radius: Int,
    /// Proved to have no real point.
    pub is_empty: bool,
    /// Points near the variety, for numerical searches to start from.
    pub landmarks: Vec<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Check {
    dimension: usize,
    equations: Vec<MPoly>,
}

impl Check {
    pub fn new(instance: &Instance) -> Self {
        Self { dimension: instance.dimension(), equations: instance.equations.clone() }
    }
}

impl Work for Check {
    const KIND: &str = "vqe.check";
    type Output = Variety;

    fn run(self, random: &mut Random) -> Result<Variety, Error> {
        let Self { dimension, equations } = self;
        if !has_independent_gradients(dimension, &equations, random) {
            return Err(Error::refused(
                "the equations are not smooth: their gradients are linearly dependent at some \
                 real or complex solution, and the method vqe needs them independent",
            ));
        }
        let radius = match plain_radius(dimension, &equations) {
            Some(radius) => radius,
            None => radius(dimension, &equations, random)?,
        };
        let mut found = landmarks(&equations, &radius, Vec::new(), random);
        let mut is_empty = false;
        if found.is_empty() {
            let (points, roots) = sample(dimension, &equations, random)?;
            is_empty = roots.is_empty();
            let seed = |mut root| {
                points.approximate(dimension, &mut root, 60).iter().map(Rat::to_f64).collect()
            };
            found = landmarks(&equations, &radius, roots.into_iter().map(seed).collect(), random);
        }
        Ok(Variety { dimension, equations, radius, is_empty, landmarks: found })
    }
}

/// The Jacobian criterion, which also makes the ideal radical and of pure codimension.
fn has_independent_gradients(dimension: usize, equations: &[MPoly], random: &mut Random) -> bool {
    equations.is_empty()
        || zerodim::is_inconsistent(
            dimension,
            &[equations, &zerodim::minors(equations, dimension)].concat(),
            random,
        )
}

/// A bound, if every variable occurs in an equation whose leading form is plainly definite.
fn plain_radius(dimension: usize, equations: &[MPoly]) -> Option<Int> {
    let bound = |g: &MPoly| {
        let degree = g.total_degree() as u32;
        let (top, lower): (Vec<_>, Vec<_>) =
            g.terms().partition(|(e, _)| e.iter().sum::<u32>() == degree);
        let occurring: Vec<usize> = (0..dimension).filter(|&i| g.degree(i) > 0).collect();
        let is_even =
            top.iter().all(|(e, c)| c.sign() == top[0].1.sign() && e.iter().all(|e| e % 2 == 0));
        let pure =
            occurring.iter().map(|&i| Some(top.iter().find(|(e, _)| e[i] == degree)?.1.abs()));
        let least = pure.collect::<Option<Vec<Int>>>()?.into_iter().min()?;
        // With m >= 1 the largest coordinate, least * m^degree <= |top| <= sum * m^(degree - 1).
        let sum = lower.iter().fold(Int::default(), |sum, (_, c)| sum + &c.abs());
        (is_even || occurring.len() == 1).then(|| sum.div_floor(&least) + &Int::from(1))
    };
    let bounds: Vec<Option<Int>> = equations.iter().map(bound).collect();
    let of_variable = |i: usize| {
        equations
            .iter()
            .zip(&bounds)
            .filter(|(g, _)| g.degree(i) > 0)
            .filter_map(|(_, b)| b.clone())
            .min()
    };
    (0..dimension).map(of_variable).collect::<Option<Vec<Int>>>()?.into_iter().max()
}

/// Takes a sphere beyond every critical value of the squared norm. Each component has a point
/// nearest the origin, which is critical and so inside; hence only an unbounded one meets it.
fn radius(dimension: usize, equations: &[MPoly], random: &mut Random) -> Result<Int, Error> {
    let square = |i: usize| MPoly::variable(dimension, i) * &MPoly::variable(dimension, i);
    let norm = (0..dimension).fold(MPoly::constant(dimension, 0), |sum, i| sum + &square(i));
    let values =
        zerodim::values(&zerodim::critical_system(equations, &norm, dimension), &norm, random)?;
    let largest = RealRoot::positive(&values).pop().map_or_else(Int::default, |mut root| {
        root.refine_to(0);
        root.high().floor()
    });
    let radius = largest.sqrt() + &Int::from(2);
    let sphere = norm - &MPoly::constant(dimension, &radius * &radius);
    if sample(dimension, &[equations, &[sphere]].concat(), random)?.1.is_empty() {
        return Ok(radius);
    }
    Err(Error::refused(
        "the real solutions of the equations are not compact: they are unbounded, and the method \
         vqe needs every quantified variable bounded by them",
    ))
}

/// A point in every component of a smooth compact set: the extremes of a linear form.
fn sample(
    dimension: usize,
    equations: &[MPoly],
    random: &mut Random,
) -> Result<(Parametrisation, Vec<RealRoot>), Error> {
    for size in [4, 1 << 6, 1 << 12, 1 << 30] {
        let form = zerodim::random_linear_form(dimension, size, random);
        let system = zerodim::critical_system(equations, &form, dimension);
        if let Some(points) = zerodim::solve(dimension, &system, &[], random)? {
            let roots = points.real_roots();
            return Ok((points, roots));
        }
    }
    Err(Error::failed("no linear form had finitely many critical points; try another seed"))
}
