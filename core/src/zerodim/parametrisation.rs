//! The solutions of a finite system as the roots of one polynomial.

use std::cmp::Ordering;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::{
    numerators::{derivative, product_modulo},
    random_linear_form,
};
use crate::{
    arith::{
        Int, MPoly, ModPoly, Rat, RealRoot, UPoly,
        lanes::{Field, Kernel, Lanes, Moduli, Simd},
    },
    groebner::Slot,
    ideal::Recording,
    problem::ExactPoint,
    random::Stream,
};

/// Each root `t` of the square-free `polynomial` stands for one solution, at which quantity `i` is
/// `numerators[i](t) / polynomial'(t)`. Real roots stand for the real solutions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parametrisation {
    pub polynomial: UPoly,
    pub numerators: Vec<UPoly>,
}

impl Parametrisation {
    /// From the layout of [`record`].
    pub(super) fn new(descending: Vec<Int>, count: usize) -> Self {
        let degree = (descending.len() - 1) / (count + 1);
        let mut rest = descending.into_iter();
        let mut take = |length: usize| UPoly::from_descending(rest.by_ref().take(length));
        Self {
            polynomial: take(degree + 1),
            numerators: (0..count).map(|_| take(degree)).collect(),
        }
    }

    pub fn real_roots(&self) -> Vec<RealRoot> {
        RealRoot::all(&self.polynomial.primitive())
    }

    /// The sign of quantity `index` at a real solution.
    pub fn sign(&self, index: usize, root: &mut RealRoot) -> Ordering {
        let sign = root.sign_of(&self.numerators[index]);
        if root.sign_of(&self.polynomial.derivative()).is_lt() { sign.reverse() } else { sign }
    }

    /// The first `count` quantities at a real solution, each within `2^-bits`.
    pub fn approximate(&self, count: usize, root: &mut RealRoot, bits: u64) -> Vec<Rat> {
        let denominator = self.polynomial.derivative();
        self.numerators[..count].iter().map(|n| root.approximate(n, &denominator, bits)).collect()
    }

    /// The first `count` quantities at a real solution, over its own irreducible polynomial.
    pub fn point(&self, count: usize, root: &RealRoot) -> ExactPoint {
        let denominator = self.polynomial.derivative();
        let mut factors = root.polynomial().factors().into_iter().map(|(factor, _)| factor);
        let own = factors
            .find(|factor| root.is_root_of_factor(factor))
            .expect("some factor has the root");
        if let [constant, slope] = own.coefficients() {
            let t = &Rat::new(-constant, slope.clone());
            let scale = denominator.value_at(t);
            let value = |n: &UPoly| (&(n.value_at(t) / &scale)).into();
            return ExactPoint::Rational(self.numerators[..count].iter().map(value).collect());
        }
        let big = |p: &UPoly| p.coefficients().iter().map(BigInt::from).collect::<Vec<BigInt>>();
        ExactPoint::Algebraic {
            polynomial: big(&own),
            interval: ((&root.low()).into(), (&root.high()).into()),
            numerators: self.numerators[..count].iter().map(big).collect(),
            denominator: big(&denominator),
        }
    }
}

/// Finds a linear form that tells the solutions apart. The result lists its square-free minimal
/// polynomial and then each wanted quantity as a polynomial in it, all from the top down.
pub(super) fn record(
    recording: &mut Recording,
    wanted: &[MPoly],
    mut random: Stream,
) -> Option<Vec<Slot>> {
    let (dimension, variables) = (recording.dimension()?, recording.variables);
    let mut wanted: Vec<_> = wanted.iter().map(|p| recording.element(p)).collect();
    let one = recording.quotient.one();
    let mut distinct = None;
    // Multiplying by the last variable is nearly free, and small coefficients give short results.
    for attempt in 0.. {
        let form = match attempt {
            0 => MPoly::variable(variables, variables - 1),
            _ => random_linear_form(variables, 1 << (3 * attempt + 1).min(30), &mut random),
        };
        let mut form = recording.element(&form);
        let (mut start, mut powers) = (one, recording.quotient.powers(&mut form, one));
        let roots = distinct_roots(recording, powers.minimal_polynomial());
        if powers.degree() < dimension {
            let count = *distinct.get_or_insert_with(|| solution_count(recording, &mut random));
            if roots < count {
                continue;
            }
        }
        // Starting from m'(form) leaves a one-dimensional piece of each multiple solution, on which
        // a generic form acts as every polynomial does: by its value there.
        if roots < powers.degree() {
            start = recording.quotient.derivative_of_minimal(&powers);
            powers = recording.quotient.powers(&mut form, start);
        }
        let expressed = wanted.iter_mut().map(|element| {
            let product = recording.quotient.times(element, start);
            recording.quotient.express(&powers, product)
        });
        if let Some(expressed) = expressed.collect::<Option<Vec<Vec<Slot>>>>() {
            let lists = [powers.minimal_polynomial()]
                .into_iter()
                .chain(expressed.iter().map(Vec::as_slice));
            return Some(lists.flat_map(|list| list.iter().rev().copied()).collect());
        }
    }
    unreachable!("the attempts do not run out")
}

fn distinct_roots(recording: &Recording, polynomial: &[Slot]) -> usize {
    ModPoly::new(recording.prime, recording.quotient.values(polynomial)).square_free_part().degree()
}

/// The number of values of a form whose coefficients are random modulo the prime.
fn solution_count(recording: &mut Recording, random: &mut Stream) -> usize {
    let mut form = recording.element(&random_linear_form(recording.variables, 1 << 60, random));
    let one = recording.quotient.one();
    let powers = recording.quotient.powers(&mut form, one);
    distinct_roots(recording, powers.minimal_polynomial())
}

/// Multiplies each quantity of [`record`] by the derivative of the polynomial, modulo it. That
/// shortens its coefficients by a factor of about the degree.
pub(super) fn shortened(moduli: &Moduli, outputs: Vec<Lanes>, count: usize) -> Vec<Lanes> {
    moduli.run(TimesDerivative { outputs, count })
}

struct TimesDerivative {
    outputs: Vec<Lanes>,
    count: usize,
}

impl Kernel for TimesDerivative {
    type Output = Vec<Lanes>;

    #[inline(always)]
    fn run<S: Simd>(mut self, field: &Field<S>) -> Vec<Lanes> {
        let degree = (self.outputs.len() - 1) / (self.count + 1);
        let (monic, quantities) = self.outputs.split_at_mut(degree + 1);
        let derivative = derivative(field, monic);
        for quantity in quantities.chunks_exact_mut(degree.max(1)) {
            let product = product_modulo(field, quantity, &derivative, monic);
            quantity.copy_from_slice(&product);
        }
        self.outputs
    }
}
