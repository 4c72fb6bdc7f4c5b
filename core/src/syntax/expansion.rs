//! Polynomial arithmetic within limits, with the imaginary unit and points of circles.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::limits;
use crate::problem::{
    Budget, Exhausted, Monomial, Polynomial, Var, gcd, multiply_monomials, words,
};

/// The variable whose square is -1.
pub(super) const IMAGINARY: Var = 0;

/// The work of handling one term, apart from the arithmetic on its coefficient.
const TERM_WORK: u64 = 100;

/// The limit that an operation would pass.
#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    Work,
    Terms,
    Degree,
    Bits,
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
            Self::Bits => {
                format!("a number here is longer than the limit of {} bits", limits::BITS)
            }
        }
    }
}

/// Integer terms over one positive denominator, not in lowest terms. Monomials are distinct, no
/// coefficient is zero, and neither the imaginary unit nor a sine is squared.
#[derive(Clone, Debug)]
pub(super) struct Expansion {
    pub terms: Vec<(Monomial, BigInt)>,
    pub denominator: BigInt,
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

    pub fn is_real(&self) -> bool {
        !self.terms.iter().any(|(monomial, _)| is_imaginary(monomial))
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|(_, c)| *c = -std::mem::take(c));
        self
    }

    /// The real and imaginary parts.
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

    pub fn conjugate(mut self) -> Self {
        let imaginary = self.terms.iter_mut().filter(|(monomial, _)| is_imaginary(monomial));
        imaginary.for_each(|(_, c)| *c = -std::mem::take(c));
        self
    }

    /// The words of all coefficients, and the factors of all monomials.
    fn weight(&self) -> (u64, u64) {
        let add = |sum: (u64, u64), (m, c): &(Monomial, BigInt)| {
            (sum.0 + words(c), sum.1 + m.len() as u64)
        };
        self.terms.iter().fold((0, 0), add)
    }

    /// The work of a copy. It is dearer than its time, so that it bounds memory as well.
    fn copy_work(&self) -> u64 {
        let (digits, factors) = self.weight();
        TERM_WORK * (1 + self.terms.len() as u64)
            + 32 * (digits + factors + words(&self.denominator))
    }
}

fn is_imaginary(monomial: &Monomial) -> bool {
    monomial.first().is_some_and(|factor| factor.0 == IMAGINARY)
}

/// Terms being collected.
#[derive(Default)]
struct Collector(FxHashMap<Monomial, BigInt>);

impl Collector {
    fn add(
        &mut self,
        monomial: &Monomial,
        coefficient: BigInt,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        if let Some(total) = self.0.get_mut(monomial) {
            *total += coefficient;
            return Ok(());
        }
        if self.0.len() == limits::TERMS {
            return Err(Limit::Terms);
        }
        budget.spend(2 * TERM_WORK + 16 * (monomial.len() as u64 + words(&coefficient)))?;
        self.0.insert(monomial.clone(), coefficient);
        Ok(())
    }

    fn into_terms(self) -> Vec<(Monomial, BigInt)> {
        self.0.into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect()
    }
}

pub(super) struct Ring {
    pub budget: Budget,
    /// The cosine that goes with each sine.
    pub cosines: FxHashMap<Var, Var>,
}

impl Ring {
    pub fn copy(&mut self, value: &Expansion) -> Result<Expansion, Limit> {
        self.budget.spend(value.copy_work())?;
        Ok(value.clone())
    }

    fn times(&mut self, a: &BigInt, b: &BigInt) -> Result<BigInt, Limit> {
        if a.bits() + b.bits() > limits::BITS {
            return Err(Limit::Bits);
        }
        self.budget.spend(words(a) * words(b) + 8 * (words(a) + words(b)))?;
        Ok(a * b)
    }

    fn quotient(&mut self, a: &BigInt, b: &BigInt) -> Result<(BigInt, BigInt), Limit> {
        self.budget.spend(20 + 3 * (words(a).saturating_sub(words(b)) + 2) * words(b))?;
        Ok(a.div_rem(b))
    }

    fn pay_for_gcd(&mut self, a: &BigInt, b: &BigInt) -> Result<(), Exhausted> {
        let short = a.bits().min(b.bits());
        self.budget.spend(3 * words(a) * words(b) + short * (15 + short / 64))
    }

    fn common_denominator(&mut self, values: &[Expansion]) -> Result<BigInt, Limit> {
        let mut common = BigInt::one();
        for next in values.iter().map(|value| &value.denominator).filter(|next| !next.is_one()) {
            if !self.quotient(&common, next)?.1.is_zero() {
                self.pay_for_gcd(&common, next)?;
                common = self.times(&(next / gcd(&common, next)), &common)?;
            }
        }
        Ok(common)
    }

    pub fn sum(&mut self, values: Vec<Expansion>) -> Result<Expansion, Limit> {
        let denominator = self.common_denominator(&values)?;
        let mut sum = Collector::default();
        for value in values {
            let scale = self.quotient(&denominator, &value.denominator)?.0;
            for (monomial, coefficient) in value.terms {
                self.budget.spend(TERM_WORK)?;
                let scaled =
                    if scale.is_one() { coefficient } else { self.times(&coefficient, &scale)? };
                sum.add(&monomial, scaled, &mut self.budget)?;
            }
        }
        Ok(Expansion { terms: sum.into_terms(), denominator })
    }

    pub fn product(&mut self, left: &Expansion, right: &Expansion) -> Result<Expansion, Limit> {
        let (m, n) = (left.terms.len() as u64, right.terms.len() as u64);
        let ((a, f), (b, g)) = (left.weight(), right.weight());
        self.budget.spend(a.saturating_mul(b))?;
        self.budget.spend(TERM_WORK * m * n + 6 * ((a + f) * n + (b + g) * m))?;
        let denominator = self.times(&left.denominator, &right.denominator)?;
        let mut monomial = Vec::new();
        let terms = if let ([(p, a)], [(q, b)]) = (&left.terms[..], &right.terms[..]) {
            multiply_monomials(p, q, &mut monomial);
            vec![(monomial, a * b)]
        } else {
            let mut sum = Collector::default();
            for (p, a) in &left.terms {
                for (q, b) in &right.terms {
                    multiply_monomials(p, q, &mut monomial);
                    sum.add(&monomial, a * b, &mut self.budget)?;
                }
            }
            sum.into_terms()
        };
        let terms = self.reduced(terms)?;
        if terms.iter().flat_map(|term| &term.0).any(|factor| factor.1 > limits::DEGREE) {
            return Err(Limit::Degree);
        }
        if terms.iter().any(|term| term.1.bits() > limits::BITS) {
            return Err(Limit::Bits);
        }
        Ok(Expansion { terms, denominator })
    }

    /// Rewrites the squares that a product can hold: `I^2 = -1` and `sin^2 = 1 - cos^2`.
    fn reduced(
        &mut self,
        mut terms: Vec<(Monomial, BigInt)>,
    ) -> Result<Vec<(Monomial, BigInt)>, Limit> {
        let square = |monomial: &Monomial| {
            monomial
                .iter()
                .position(|&(v, e)| e == 2 && (v == IMAGINARY || self.cosines.contains_key(&v)))
        };
        if terms.iter().all(|(monomial, _)| square(monomial).is_none()) {
            return Ok(terms);
        }
        let mut sum = Collector::default();
        while let Some((mut monomial, coefficient)) = terms.pop() {
            self.budget.spend(TERM_WORK + 8 * (monomial.len() as u64 + words(&coefficient)))?;
            let Some(at) = square(&monomial) else {
                sum.add(&monomial, coefficient, &mut self.budget)?;
                continue;
            };
            if let Some(&cosine) = self.cosines.get(&monomial.remove(at).0) {
                let rest = std::mem::take(&mut monomial);
                multiply_monomials(&rest, &[(cosine, 2)], &mut monomial);
                terms.push((rest, coefficient.clone()));
            }
            terms.push((monomial, -coefficient));
        }
        Ok(sum.into_terms())
    }

    pub fn power(&mut self, base: &Expansion, exponent: u32) -> Result<Expansion, Limit> {
        let mut power = Expansion::integer(1);
        if let [(monomial, coefficient)] = &base.terms[..]
            && !monomial.iter().any(|(v, _)| *v == IMAGINARY || self.cosines.contains_key(v))
            && exponent > 0
        {
            let bits = (coefficient.bits().max(base.denominator.bits()) - 1) * u64::from(exponent);
            if bits > limits::BITS {
                return Err(Limit::Bits);
            }
            if monomial.iter().any(|factor| factor.1 * exponent > limits::DEGREE) {
                return Err(Limit::Degree);
            }
            self.budget
                .spend(TERM_WORK + bits + (bits / 64).pow(2) + 16 * monomial.len() as u64)?;
            let monomial = monomial.iter().map(|&(v, e)| (v, e * exponent)).collect();
            let terms = vec![(monomial, coefficient.pow(exponent))];
            return Ok(Expansion { terms, denominator: base.denominator.pow(exponent) });
        }
        // With several variables, repeated multiplication is cheaper than squaring.
        for _ in 0..exponent {
            self.budget.spend(TERM_WORK)?;
            power = self.product(&power, base)?;
        }
        Ok(power)
    }

    /// The reciprocal of a real or complex constant that is not zero.
    pub fn reciprocal(&mut self, value: Expansion) -> Result<Option<Expansion>, Limit> {
        if let Some(numerator) = value.constant() {
            let inverse =
                || Expansion::fraction(&value.denominator * numerator.signum(), numerator.abs());
            return Ok((!numerator.is_zero()).then(inverse));
        }
        if value.terms.iter().flat_map(|term| &term.0).any(|factor| factor.0 != IMAGINARY) {
            return Ok(None);
        }
        let conjugate = value.clone().conjugate();
        let norm = self.product(&value, &conjugate)?;
        self.reciprocal(norm)?.map(|inverse| self.product(&conjugate, &inverse)).transpose()
    }

    /// The determinant of a square matrix, given row after row.
    pub fn determinant(&mut self, entries: &[Expansion]) -> Result<Expansion, Limit> {
        let size = entries.len().isqrt();
        if entries.iter().all(|entry| entry.constant().is_some()) {
            return self.constant_determinant(entries, size);
        }
        // Laplace's expansion: the minors of the rows so far, by their sorted columns.
        let mut minors = BTreeMap::from([(Vec::new(), Expansion::integer(1))]);
        for row in entries.chunks(size) {
            let mut larger: BTreeMap<Vec<usize>, Vec<Expansion>> = BTreeMap::new();
            for (columns, minor) in &minors {
                self.budget.spend(20 * size as u64)?;
                for (column, entry) in row.iter().enumerate().filter(|(_, e)| !e.terms.is_empty()) {
                    let Err(at) = columns.binary_search(&column) else { continue };
                    self.budget.spend(6 * TERM_WORK + 32 * size as u64)?;
                    let term = self.product(minor, entry)?;
                    let term = if (columns.len() - at) % 2 == 1 { term.negated() } else { term };
                    let wider = [&columns[..at], &[column], &columns[at..]].concat();
                    larger.entry(wider).or_default().push(term);
                }
            }
            let sums = larger.into_iter().map(|(columns, terms)| Ok((columns, self.sum(terms)?)));
            minors = sums.collect::<Result<_, Limit>>()?;
        }
        Ok(minors.into_values().next().unwrap_or_else(|| Expansion::integer(0)))
    }

    /// Bareiss's elimination, on rows cleared of their denominators.
    fn constant_determinant(
        &mut self,
        entries: &[Expansion],
        size: usize,
    ) -> Result<Expansion, Limit> {
        let mut denominator = BigInt::one();
        let mut rows = Vec::new();
        for row in entries.chunks(size) {
            let common = self.common_denominator(row)?;
            denominator = self.times(&denominator, &common)?;
            let cleared = row.iter().map(|entry| {
                let scale = self.quotient(&common, &entry.denominator)?.0;
                self.times(entry.constant().unwrap_or(&BigInt::ZERO), &scale)
            });
            rows.push(cleared.collect::<Result<Vec<_>, _>>()?);
        }
        let (mut pivot, mut negative) = (BigInt::one(), false);
        for column in 0..size {
            let Some(at) = rows.iter().position(|row| !row[column].is_zero()) else {
                return Ok(Expansion::integer(0));
            };
            let top = rows.remove(at);
            negative ^= at % 2 == 1;
            for row in &mut rows {
                for k in column + 1..size {
                    self.budget.spend(TERM_WORK)?;
                    let cross =
                        self.times(&row[k], &top[column])? - self.times(&row[column], &top[k])?;
                    row[k] = self.quotient(&cross, &pivot)?.0;
                }
            }
            pivot = top[column].clone();
        }
        Ok(Expansion::fraction(if negative { -pivot } else { pivot }, denominator))
    }

    /// A real expansion in lowest terms.
    pub fn polynomial(&mut self, value: Expansion) -> Result<Polynomial, Limit> {
        self.budget.spend(4 * TERM_WORK * value.terms.len() as u64)?;
        for (_, coefficient) in &value.terms {
            self.pay_for_gcd(coefficient, &value.denominator)?;
            self.budget.spend(32 * words(&value.denominator))?;
        }
        Ok(Polynomial::over(value.terms, &value.denominator))
    }
}
