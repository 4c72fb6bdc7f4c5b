//! The values that a polynomial approaches at infinity along polar curves.
//!
//! One polar curve can miss a value, as that of `x + x^2 y` in three variables misses 0. The curves
//! of a flag of generic slices miss none (Jelonek and Tibăr, arXiv:1504.03423). Spurious values move
//! with the flag, so two flags do not share them.
//!
//! Let `h(c, x) = 0` be a curve's shadow in the plane of the level and one coordinate. That coordinate
//! escapes where the leading coefficient `q(c)` of `h` vanishes. For a random `s`, the minimal
//! polynomial of the level on the slice `x = s` is a multiple of `h(c, s)`, and that of the coordinate
//! over one level is `h / q`. So each level gives a value of `q`, which has few roots other than 0.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::{Int, MPoly, ModPoly, Prime, Rat, UPoly},
    ideal::{Leads, Recording},
    lift,
    random::{Random, Stream},
    task::Work,
    zerodim::{random_linear_form, wedge},
};

/// The size of the coefficients that stand for generic ones.
const GENERIC: i64 = 1 << 40;

/// A generic curve fails modulo one prime in many thousands.
const MOST_UNLUCKY_PRIMES: usize = 4;

/// `f` on the equations, which are a complete intersection with finitely many singular points.
#[derive(Serialize, Deserialize)]
pub(crate) struct Asymptotic {
    pub equations: Vec<MPoly>,
    pub f: MPoly,
}

impl Work for Asymptotic {
    const KIND: &str = "critical.asymptotic";
    /// Square-free, with the values as its roots.
    type Output = UPoly;

    fn run(self, random: &mut Random) -> Result<UPoly, Error> {
        let first = self.flag(random)?;
        let found = escapes_of_lucky_prime(&first, random)?;
        // A spurious value is not 0, which does not move.
        if let ones @ ([1] | [0, 1]) = &found.coefficients()[..] {
            return Ok(UPoly::new(ones.iter().map(|&c| Int::from(i64::from(c)))));
        }
        let second = self.flag(random)?;
        escapes_of_lucky_prime(&second, random)?;
        let lifted = lift::settled(random, |prime| {
            let (first, second) =
                rayon::join(|| escapes(&first, prime), || escapes(&second, prime));
            let common = first?.gcd(&second?);
            Some(common.descending(common.degree() + 1))
        })?;
        Ok(UPoly::new(lifted.into_iter().rev()).primitive())
    }
}

impl Asymptotic {
    /// The polar curves of one random flag, without those that are plainly proper.
    fn flag(&self, random: &mut Random) -> Result<Vec<Curve>, Error> {
        let (mut all, mut curves) =
            ([&self.equations[..], std::slice::from_ref(&self.f)].concat(), Vec::new());
        for n in (all.len()..=self.f.variable_count()).rev() {
            curves.extend(Curve::new(&all, n, random)?);
            let offset = MPoly::constant(n, random.within(1..=GENERIC));
            let plane = random_linear_form(n, GENERIC, random) + &offset;
            all = on_hyperplane(&all, &plane, lightest(&all));
        }
        Ok(curves)
    }
}

/// The variable of least degree. Replacing that one adds the fewest terms.
pub(super) fn lightest(polynomials: &[MPoly]) -> usize {
    let degree = |&v: &usize| polynomials.iter().map(|p| p.degree(v)).sum::<usize>();
    (0..polynomials[0].variable_count()).rev().min_by_key(degree).expect("there is a variable")
}

/// The polynomials in their other variables, with this one replaced by the other terms of `value`.
pub(super) fn on_hyperplane(polynomials: &[MPoly], value: &MPoly, variable: usize) -> Vec<MPoly> {
    let n = value.variable_count();
    let (value, one) = ([value.coefficient(variable, 0)], MPoly::constant(n, 1));
    let others = Vec::from_iter((0..n).filter(|&v| v != variable));
    polynomials
        .iter()
        .map(|g| g.substituted(&[variable], &value, &one).reordered(&others))
        .collect()
}

fn escapes_of_lucky_prime(flag: &[Curve], random: &mut Random) -> Result<ModPoly, Error> {
    let found = (0..MOST_UNLUCKY_PRIMES).find_map(|_| escapes(flag, Prime::random(random)));
    found.ok_or_else(|| Error::failed("a polar curve is not generic; try another seed"))
}

/// Square-free, with the levels over which some curve escapes. `None` for an unlucky prime.
fn escapes(flag: &[Curve], prime: Prime) -> Option<ModPoly> {
    let leads = flag.par_iter().with_max_len(1).map(|curve| curve.leading_coefficients(prime));
    let leads = leads.collect::<Option<Vec<_>>>()?.into_iter().flatten();
    Some(leads.fold(ModPoly::new(prime, [1]), |all, lead| (all * &lead).square_free_part()))
}

struct Curve {
    f: MPoly,
    /// They also hold on the critical points of `f`.
    equations: Vec<MPoly>,
    /// It vanishes on those, and on no part of the curve.
    critical: MPoly,
}

impl Curve {
    /// The last of the polynomials is the function. `None` if the curve is plainly proper.
    fn new(polynomials: &[MPoly], n: usize, random: &mut Random) -> Result<Option<Self>, Error> {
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

    /// The polynomial `q` of each coordinate, up to a factor. `None` for an unlucky prime.
    fn leading_coefficients(&self, prime: Prime) -> Option<Vec<ModPoly>> {
        let (n, mut random) = (self.f.variable_count(), Stream::new(prime.get().into(), "levels"));
        let (start, s) = (1 + prime.random_unit(&mut random) / 2, prime.random_unit(&mut random));
        let slices = (0..n).into_par_iter().with_max_len(1).map(|i| self.slice(i, s, prime));
        let slices: Vec<ModPoly> = slices.collect::<Option<_>>()?;
        // The degree of `q` is at most that of `h` in the level.
        let most = slices.iter().map(ModPoly::degree).max()?;
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        while levels.len() < most + lift::POINTS_FOR_A_POWER {
            let count = (levels.len() + levels.len() / 3 + 1).max(lift::POINTS_FOR_A_POWER);
            let more = Vec::from_iter((levels.len()..count).map(|i| start + i as u32));
            let at = |&level: &u32| {
                let quotient = |(slice, fibre): (&ModPoly, ModPoly)| {
                    let below = Some(fibre.at(s)).filter(|&below| below != 0)?;
                    Some(prime.mul(slice.at(level), prime.inverse(below)))
                };
                slices.iter().zip(self.fibre(level, prime)?).map(quotient).collect()
            };
            let found = more.par_iter().with_max_len(1).map(at);
            values.extend(found.collect::<Option<Vec<Vec<u32>>>>()?);
            levels.extend(more);
            let fitted = |i: usize| {
                let own = Vec::from_iter(values.iter().map(|all| all[i]));
                lift::power_times_polynomial(prime, &levels, &own, slices[i].degree())
            };
            if let Some(all) = (0..n).map(fitted).collect() {
                return Some(all);
            }
        }
        None
    }

    /// The minimal polynomial of `f` on the points of the curve where a coordinate is `s`.
    fn slice(&self, coordinate: usize, s: u32, prime: Prime) -> Option<ModPoly> {
        // The coordinate's place is taken by the inverse of `critical`.
        let (n, s) = (self.f.variable_count(), [Rat::from(i64::from(s))]);
        let inverse = self.critical.specialised(coordinate, &s) * &MPoly::variable(n, coordinate);
        let equations = self.equations.iter().map(|g| g.specialised(coordinate, &s));
        let system = equations.chain([inverse - &MPoly::constant(n, 1)]);
        let order = Vec::from_iter((0..n).filter(|&v| v != coordinate).chain([coordinate]));
        let system = Vec::from_iter(system.map(|g| g.reordered(&order)));
        let f = self.f.specialised(coordinate, &s).reordered(&order);
        Recording::new(n, &system, prime).minimal_polynomial(&f)
    }

    /// The minimal polynomial of each coordinate on the points of the curve at one level.
    fn fibre(&self, level: u32, prime: Prime) -> Option<Vec<ModPoly>> {
        let n = self.f.variable_count();
        let on_level = &self.f - &MPoly::constant(n, i64::from(level));
        let mut recording = Recording::new(n, &[&self.equations[..], &[on_level]].concat(), prime);
        (0..n).map(|i| recording.minimal_polynomial(&MPoly::variable(n, i))).collect()
    }
}
