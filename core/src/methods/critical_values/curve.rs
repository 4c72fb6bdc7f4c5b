//! The levels over which one polar curve escapes to infinity, modulo a prime.
//!
//! Let `h(c, x) = 0` be the curve's shadow in the plane of the level and a random linear form. The
//! form escapes where the leading coefficient `q(c)` of `h` vanishes. The minimal polynomial of the
//! level on the slice `x = 0` is a multiple of `h(c, 0)`, and that of the form over one level is
//! `h / q`. So each level gives a value of `q`, which has few roots other than 0.

use rayon::prelude::*;

use super::slices::{GENERIC, lightest, on_hyperplane};
use crate::{
    Error,
    arith::{
        Int, MPoly, ModPoly, Prime,
        lanes::{LANES, Moduli},
    },
    groebner::{Family, Operator, Quotient, Trace},
    ideal::{Leads, Recording},
    lift,
    random::{Random, Stream},
    zerodim::{random_linear_form, wedge},
};

pub(super) struct Curve {
    f: MPoly,
    /// They also hold on the critical points of `f`.
    equations: Vec<MPoly>,
    /// It vanishes on those, and on no part of the curve.
    critical: MPoly,
}

impl Curve {
    /// The last of the polynomials is the function. `None` if the curve is plainly proper.
    pub fn new(
        polynomials: &[MPoly],
        n: usize,
        random: &mut Random,
    ) -> Result<Option<Self>, Error> {
        let slopes: Vec<Int> = (1..n).map(|_| random.within(1..=GENERIC).into()).collect();
        let along_plane = |g: &MPoly| {
            let derivative =
                |(i, slope): (usize, &Int)| g.derivative(i) + &g.derivative(n - 1).scaled(slope);
            Vec::from_iter(slopes.iter().enumerate().map(derivative))
        };
        let minors = wedge(n, &Vec::from_iter(polynomials.iter().map(along_plane)));
        let tops = Vec::from_iter(polynomials.iter().chain(&minors).map(|g| g.leading_form(n)));
        let (f, constraints) = polynomials.split_last().expect("the function is there");
        let gradient = |g: &MPoly| Vec::from_iter((0..n).map(|i| g.derivative(i)));
        let terms = wedge(n, &Vec::from_iter(polynomials.iter().map(gradient))).into_iter();
        let terms = terms.map(|minor| minor.scaled(&random.within(1..=GENERIC).into()));
        let Some(critical) = terms.reduce(|sum, term| sum + &term) else { return Ok(None) };
        if Leads::of(&tops, n, random)?.bind(n) {
            return Ok(None);
        }
        Ok(Some(Self { f: f.clone(), equations: [constraints, &minors].concat(), critical }))
    }

    /// The polynomial `q`, up to a factor. `None` for an unlucky prime.
    pub fn leading_coefficient(&self, prime: Prime) -> Option<ModPoly> {
        let (n, mut random) = (self.f.variable_count(), Stream::new(prime.get().into(), "levels"));
        let variable = lightest(&[&self.equations[..], std::slice::from_ref(&self.f)].concat());
        let offset = MPoly::constant(n, i64::from(prime.random_unit(&mut random)));
        let plane =
            (random_linear_form(n, 1 << 30, &mut random) + &offset).coefficient(variable, 0);
        let form = &MPoly::variable(n, variable) - &plane;
        let mut next = 1 + prime.random_unit(&mut random) / 2;
        let (slice, fibres) = rayon::join(
            || self.slice(&plane, variable, prime),
            || Fibres::new(self, &form, next, prime),
        );
        let (slice, fibres) = (slice?, fibres?);
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        // The degree of `q` is at most that of `h` in the level.
        while levels.len() < slice.degree() + lift::POINTS_FOR_A_POWER {
            let starts = Vec::from_iter((next..).step_by(LANES).take(1 + levels.len() / 3 / LANES));
            next += (starts.len() * LANES) as u32;
            let found = starts.into_par_iter().with_max_len(1).map(|start| fibres.norms(start));
            for (level, norm) in found.collect::<Option<Vec<_>>>()?.into_iter().flatten() {
                levels.push(level);
                values.push(prime.mul(slice.at(level), prime.inverse(norm)));
            }
            if let Some(q) = lift::power_times_polynomial(prime, &levels, &values, slice.degree()) {
                return Some(q);
            }
        }
        None
    }

    /// The minimal polynomial of `f` on the points of the curve where a variable equals `plane`.
    fn slice(&self, plane: &MPoly, variable: usize, prime: Prime) -> Option<ModPoly> {
        let n = self.f.variable_count();
        let all = [&self.equations[..], &[self.critical.clone(), self.f.clone()]].concat();
        let mut system =
            Vec::from_iter(on_hyperplane(&all, plane, variable).iter().map(|g| g.resized(n)));
        let (f, critical) = (system.pop()?, system.pop()?);
        // The last variable is now the inverse of `critical`.
        system.push(critical * &MPoly::variable(n, n - 1) - &MPoly::constant(n, 1));
        Recording::new(n, &system, prime).minimal_polynomial(&f)
    }
}

/// A trace from a level to the form's multiplication on the curve's points there.
struct Fibres {
    prime: Prime,
    family: Family,
    operator: Operator,
    trace: Trace,
}

impl Fibres {
    /// Records it at a random level.
    fn new(curve: &Curve, form: &MPoly, level: u32, prime: Prime) -> Option<Self> {
        let n = form.variable_count();
        let mut all = Vec::from_iter(curve.equations.iter().map(|g| g.resized(n + 1)));
        all.extend([curve.f.resized(n + 1) - &MPoly::variable(n + 1, n), form.resized(n + 1)]);
        let family = Family::new(&all, n);
        let residues = family.modulo(&Moduli::all(prime)).at(&[level]);
        let (form, system) = residues.split_last()?;
        let mut quotient = Quotient::new(prime, n, system);
        let mut form = quotient.element(form);
        let operator = quotient.operator(&mut form)?;
        let trace = quotient.trace(&operator.entries);
        Some(Self { prime, family, trace, operator })
    }

    /// Of the [`LANES`] levels from `start` on, the lucky ones, each with the constant term of the
    /// form's minimal polynomial. `None` if there are none.
    fn norms(&self, start: u32) -> Option<Vec<(u32, u32)>> {
        let levels = Vec::from_iter((start..).take(LANES).map(|level| vec![level]));
        let moduli = Moduli::all(self.prime);
        let entries = self.family.modulo(&moduli).replaying(&self.trace).at(&levels);
        let norms = (start..).zip(entries).filter_map(|(level, own)| {
            Some((level, self.operator.minimal_polynomial(&own?, self.prime).at(0)))
        });
        Some(Vec::from_iter(norms.filter(|&(_, norm)| norm != 0))).filter(|all| !all.is_empty())
    }
}
