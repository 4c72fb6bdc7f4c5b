//! Smaller claims that follow from a claim, at points where `f` vanishes for all parameters.
//!
//! A consistent scheme has such a point at wave number 0. Along a curve of the variety that leaves
//! it in the direction `v`, the sign of `f` is that of its lowest form at `v`. So that form must not
//! be positive anywhere on the sphere of directions.

use super::{
    Instance,
    polynomials::{centred, without_content},
};
use crate::{
    Error,
    arith::{MPoly, Rat},
    effort,
    problem::{ExactPoint, Var},
    random::Random,
    zerodim,
};

/// Where no form of at most this degree is left, `f` is taken to vanish all around the point.
const MOST_ORDER: u32 = 16;

impl Instance {
    /// The claims of the lowest forms at rational points, if the points are finitely many.
    pub(super) fn germs(&self, random: &mut Random) -> Result<Vec<Self>, Error> {
        let n = self.dimension();
        if n <= self.equations.len() {
            return Ok(Vec::new());
        }
        let vanishing = self.coefficients(0..n);
        let system = Vec::from_iter(self.equations.iter().cloned().chain(vanishing));
        let Some(points) = zerodim::solve(n, &system, &[], random)? else { return Ok(Vec::new()) };
        let mut germs: Vec<Self> = Vec::new();
        for root in points.real_roots() {
            if let ExactPoint::Rational(point) = points.point(n, &root)
                && let Some(germ) = self.germ(&Vec::from_iter(point.iter().map(Rat::from)))
                && germs.iter().all(|known| known.f != germ.f)
            {
                germs.push(germ);
            }
        }
        Ok(germs)
    }

    fn germ(&self, point: &[Rat]) -> Option<Self> {
        let (n, all) = (self.dimension(), self.f.variable_count());
        let equations = self.widened_equations().iter().map(|g| centred(g, point)).collect();
        let solved = solved_at_origin(equations, n);
        let mut f = centred(&self.f, point);
        // Each round replaces the solved unknowns in the lowest form by what they equal on the variety.
        let form = loop {
            let order = f.terms().map(|(e, _)| e[..n].iter().sum::<u32>()).min()?;
            (order <= MOST_ORDER).then_some(())?;
            effort::spend(200 * f.coefficients().len() as u64);
            let lowest = f.terms().filter(|(e, _)| e[..n].iter().sum::<u32>() == order);
            let form = MPoly::new(all, lowest.map(|(e, c)| (e, c.clone())));
            let Some((unknown, slope, rest)) = solved.iter().find(|own| form.degree(own.0) > 0)
            else {
                break form;
            };
            let replaced = form.substituted(&[*unknown], &[-rest], slope);
            f = (f - &form) * &slope.pow(form.degree(*unknown)) + &replaced;
        };
        let is_free = |i: &usize| solved.iter().all(|(unknown, ..)| unknown != i);
        let m = n - solved.len();
        let norm =
            (0..m).fold(MPoly::constant(m, -1), |sum, i| sum + &MPoly::variable(m, i).pow(2));
        Some(Self {
            unknowns: vec![Var::MAX; m],
            parameters: self.parameters.clone(),
            equations: vec![norm],
            f: without_content(&form.reordered(&Vec::from_iter((0..all).filter(is_free)))),
            strict: false,
            negated: false,
        })
    }
}

/// Combinations `slope * unknown + rest` of equations that are smooth at the origin. Each slope is
/// a positive constant, and none of those unknowns occurs in the linear part of any rest.
fn solved_at_origin(mut equations: Vec<MPoly>, n: usize) -> Vec<(usize, MPoly, MPoly)> {
    let origin = |g: &MPoly| vec![Rat::default(); g.variable_count()];
    let slope = |g: &MPoly, i: usize| g.derivative(i).value_at(&origin(g)).floor();
    let mut unknowns = Vec::new();
    for row in 0..equations.len() {
        let pivot = equations[row].clone();
        let unknown = (0..n).find(|&i| !slope(&pivot, i).is_zero()).expect("the variety is smooth");
        for (_, g) in equations.iter_mut().enumerate().filter(|(other, _)| *other != row) {
            *g = g.scaled(&slope(&pivot, unknown)) - &pivot.scaled(&slope(g, unknown));
        }
        unknowns.push(unknown);
    }
    let split = |(g, unknown): (MPoly, usize)| {
        let g = if slope(&g, unknown).sign().is_lt() { -&g } else { g };
        let slope = MPoly::constant(g.variable_count(), slope(&g, unknown));
        let rest = &g - &(MPoly::variable(g.variable_count(), unknown) * &slope);
        (unknown, slope, rest)
    };
    equations.into_iter().zip(unknowns).map(split).collect()
}
