//! Polynomials while a problem is expanded, and the limits on them.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::ring::TERM_WORK;
use crate::problem::{Exhausted, Monomial, Polynomial, Var, words};
use crate::syntax::limits;

/// The variable whose square is -1.
pub(super) const IMAGINARY: Var = 0;

/// Why an operation has no result: mostly a limit that it would pass.
#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    Work,
    Terms,
    Degree,
    Bits,
    Radicals,
    RootDegree,
    ZeroDivisor,
}

impl From<Exhausted> for Limit {
    fn from(_: Exhausted) -> Self {
        Self::Work
    }
}

impl Limit {
    pub fn message(self) -> String {
        match self {
            Self::Work => {
                "this is too large: expanding it takes more arithmetic than the limit allows"
                    .to_owned()
            }
            Self::Terms => {
                format!("this expands to more than the limit of {} terms", limits::TERMS)
            }
            Self::Degree => {
                format!("the exponent or degree is above the limit of {}", limits::DEGREE)
            }
            Self::Radicals => format!(
                "one comparison has more than the limit of {} roots, moduli and maxima",
                limits::RADICALS
            ),
            Self::RootDegree => format!(
                "the degree in a root condition is above the limit of {}",
                limits::ROOT_DEGREE
            ),
            Self::ZeroDivisor => "division by zero: this denominator is always zero".to_owned(),
            Self::Bits => {
                format!("a number here is longer than the limit of {} bits", limits::BITS)
            }
        }
    }
}

/// Integer terms over one positive denominator, not in lowest terms. Monomials are distinct, no
/// coefficient is zero, neither the imaginary unit nor a sine is squared, and no turn stands
/// beside its conjugate.
#[derive(Clone, Debug)]
pub(super) struct Expansion {
    pub terms: Vec<(Monomial, BigInt)>,
    pub denominator: BigInt,
}

impl From<&Polynomial> for Expansion {
    fn from(polynomial: &Polynomial) -> Self {
        let (denominator, terms) = polynomial.integer_terms();
        Self { terms: terms.into_iter().map(|(m, c)| (m.clone(), c)).collect(), denominator }
    }
}

impl Expansion {
    pub fn fraction(numerator: BigInt, denominator: BigInt) -> Self {
        let terms = if numerator.is_zero() { Vec::new() } else { vec![(Vec::new(), numerator)] };
        Self { terms, denominator }
    }

    pub fn integer(value: i32) -> Self {
        Self::fraction(value.into(), BigInt::one())
    }

    pub fn variable(variable: Var) -> Self {
        Self { terms: vec![(vec![(variable, 1)], BigInt::one())], denominator: BigInt::one() }
    }

    /// The numerator, if no variable occurs.
    pub fn constant(&self) -> Option<&BigInt> {
        static ZERO: BigInt = BigInt::ZERO;
        match &self.terms[..] {
            [] => Some(&ZERO),
            [(monomial, numerator)] if monomial.is_empty() => Some(numerator),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn has_imaginary_unit(&self) -> bool {
        self.terms.iter().any(|(monomial, _)| is_imaginary(monomial))
    }

    /// With repetitions.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().flat_map(|term| &term.0).map(|factor| factor.0)
    }

    /// Whether it is a real or complex number.
    pub fn is_number(&self) -> bool {
        self.variables().all(|variable| variable == IMAGINARY)
    }

    pub fn degree_in(&self, variable: Var) -> u32 {
        let factors = self.terms.iter().flat_map(|term| &term.0);
        factors.filter(|factor| factor.0 == variable).map(|factor| factor.1).max().unwrap_or(0)
    }

    /// The coefficient of each monomial in the chosen variables that occurs.
    pub fn collected(&self, is_chosen: impl Fn(Var) -> bool) -> BTreeMap<Monomial, Self> {
        let mut groups: BTreeMap<Monomial, Self> = BTreeMap::new();
        for (monomial, coefficient) in &self.terms {
            let (chosen, rest) = monomial.iter().partition(|factor| is_chosen(factor.0));
            let zero = || Self::fraction(BigInt::ZERO, self.denominator.clone());
            groups.entry(chosen).or_insert_with(zero).terms.push((rest, coefficient.clone()));
        }
        groups
    }

    /// From the constant up; never empty.
    pub fn coefficients_in(&self, variable: Var) -> Vec<Self> {
        let mut coefficients = vec![Self::integer(0); self.degree_in(variable) as usize + 1];
        for (power, coefficient) in self.collected(|v| v == variable) {
            coefficients[power.first().map_or(0, |factor| factor.1 as usize)] = coefficient;
        }
        coefficients
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|(_, c)| *c = -std::mem::take(c));
        self
    }

    /// The terms without the imaginary unit, and its coefficient.
    pub fn parts(self) -> (Self, Self) {
        let (mut imaginary, real): (Vec<_>, _) =
            self.terms.into_iter().partition(|(monomial, _)| is_imaginary(monomial));
        for (monomial, _) in &mut imaginary {
            monomial.remove(0);
        }
        let denominator = self.denominator;
        (
            Self { terms: real, denominator: denominator.clone() },
            Self { terms: imaginary, denominator },
        )
    }

    /// With `-I` for `I`, and the variables as they are.
    pub fn reflected(mut self) -> Self {
        let imaginary = self.terms.iter_mut().filter(|(monomial, _)| is_imaginary(monomial));
        imaginary.for_each(|(_, c)| *c = -std::mem::take(c));
        self
    }

    /// The words of all coefficients, and the factors of all monomials.
    pub fn weight(&self) -> (u64, u64) {
        let add = |sum: (u64, u64), (m, c): &(Monomial, BigInt)| {
            (sum.0 + words(c), sum.1 + m.len() as u64)
        };
        self.terms.iter().fold((0, 0), add)
    }

    /// The work of a copy. It is dearer than its time, so that it bounds memory as well.
    pub fn copy_work(&self) -> u64 {
        let (digits, factors) = self.weight();
        TERM_WORK * (1 + self.terms.len() as u64)
            + 32 * (digits + factors + words(&self.denominator))
    }
}

fn is_imaginary(monomial: &Monomial) -> bool {
    monomial.first().is_some_and(|factor| factor.0 == IMAGINARY)
}

pub(super) fn turn_exponent(monomial: &Monomial, turn: Var) -> i64 {
    let own = monomial.iter().filter(|factor| factor.0 == turn || factor.0 == turn + 1);
    own.map(|&(v, e)| if v == turn { i64::from(e) } else { -i64::from(e) }).sum()
}
