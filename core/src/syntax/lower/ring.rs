//! Polynomial arithmetic within limits, with the imaginary unit, complex variables and angles.
//!
//! A complex variable and its conjugate are two variables. So are a turn `exp(I*t)` and its
//! conjugate, whose product is 1. Only the last step of lowering makes them real.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expansion::{Expansion, IMAGINARY, Limit};
use crate::problem::{
    Budget, Exhausted, Monomial, Polynomial, Var, gcd, multiply_monomials, words,
};
use crate::syntax::limits;

/// The work of handling one term, apart from the arithmetic on its coefficient.
pub(super) const TERM_WORK: u64 = 100;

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
    /// The conjugate of each variable that is not real.
    pub conjugates: FxHashMap<Var, Var>,
    /// The variables of modulus 1 that angles are powers of. The conjugate is the next variable.
    pub turns: FxHashSet<Var>,
}

impl Ring {
    pub fn new(work: u64) -> Self {
        let (cosines, conjugates, turns) = Default::default();
        Self { budget: Budget::new(work), cosines, conjugates, turns }
    }

    pub fn difference(&mut self, a: &Expansion, b: &Expansion) -> Result<Expansion, Limit> {
        let terms = vec![self.copy(a)?, self.copy(b)?.negated()];
        self.sum(terms)
    }

    /// `a*b - c*d`.
    pub fn cross(&mut self, [a, b, c, d]: [&Expansion; 4]) -> Result<Expansion, Limit> {
        let terms = vec![self.product(a, b)?, self.product(c, d)?.negated()];
        self.sum(terms)
    }

    /// The polynomial with these coefficients, from the constant up, at a value.
    pub fn horner(
        &mut self,
        coefficients: Vec<Expansion>,
        at: &Expansion,
    ) -> Result<Expansion, Limit> {
        coefficients.into_iter().try_rfold(Expansion::integer(0), |sum, next| {
            let scaled = self.product(&sum, at)?;
            self.sum(vec![scaled, next])
        })
    }

    /// The same positive multiples of all, which have coprime integer coefficients.
    pub fn primitive(&mut self, values: &mut [Expansion]) -> Result<(), Limit> {
        let (common, mut content) = (self.common_denominator(values)?, BigInt::ZERO);
        for value in &mut *values {
            let scale = self
                .quotient(&common, &std::mem::replace(&mut value.denominator, BigInt::one()))?
                .0;
            for (_, coefficient) in &mut value.terms {
                *coefficient = self.times(coefficient, &scale)?;
                self.pay_for_gcd(&content, coefficient)?;
                content = gcd(&content, coefficient);
            }
        }
        values.iter_mut().flat_map(|value| &mut value.terms).for_each(|term| term.1 /= &content);
        Ok(())
    }

    pub fn copy(&mut self, value: &Expansion) -> Result<Expansion, Limit> {
        self.budget.spend(value.copy_work())?;
        Ok(value.clone())
    }

    pub fn times(&mut self, a: &BigInt, b: &BigInt) -> Result<BigInt, Limit> {
        if a.bits() + b.bits() > limits::BITS {
            return Err(Limit::Bits);
        }
        self.budget.spend(words(a) * words(b) + 8 * (words(a) + words(b)))?;
        Ok(a * b)
    }

    pub fn quotient(&mut self, a: &BigInt, b: &BigInt) -> Result<(BigInt, BigInt), Limit> {
        self.budget.spend(20 + 3 * (words(a).saturating_sub(words(b)) + 2) * words(b))?;
        Ok(a.div_rem(b))
    }

    fn pay_for_gcd(&mut self, a: &BigInt, b: &BigInt) -> Result<(), Exhausted> {
        let short = a.bits().min(b.bits());
        self.budget.spend(3 * words(a) * words(b) + short * (15 + short / 64))
    }

    pub fn common_denominator(&mut self, values: &[Expansion]) -> Result<BigInt, Limit> {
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

    /// Rewrites the squares that a product can hold: `I^2 = -1`, `sin^2 = 1 - cos^2`, and the
    /// square of a turn's modulus.
    fn reduced(
        &mut self,
        mut terms: Vec<(Monomial, BigInt)>,
    ) -> Result<Vec<(Monomial, BigInt)>, Limit> {
        let square = |monomial: &Monomial| {
            monomial
                .iter()
                .position(|&(v, e)| e == 2 && (v == IMAGINARY || self.cosines.contains_key(&v)))
        };
        let pair = |monomial: &Monomial| {
            monomial.windows(2).position(|w| w[0].0 + 1 == w[1].0 && self.turns.contains(&w[0].0))
        };
        if terms.iter().all(|(monomial, _)| square(monomial).or_else(|| pair(monomial)).is_none()) {
            return Ok(terms);
        }
        let mut sum = Collector::default();
        while let Some((mut monomial, coefficient)) = terms.pop() {
            self.budget.spend(TERM_WORK + 8 * (monomial.len() as u64 + words(&coefficient)))?;
            while let Some(at) = pair(&monomial) {
                let shared = monomial[at].1.min(monomial[at + 1].1);
                monomial[at..at + 2].iter_mut().for_each(|factor| factor.1 -= shared);
                monomial.retain(|factor| factor.1 > 0);
            }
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

    /// The reciprocal of a number that is not zero, times any turns.
    pub fn reciprocal(&mut self, value: &Expansion) -> Result<Option<Expansion>, Limit> {
        if let Some(numerator) = value.constant() {
            let inverse =
                || Expansion::fraction(&value.denominator * numerator.signum(), numerator.abs());
            return Ok((!numerator.is_zero()).then(inverse));
        }
        if value.terms.len() > 2 {
            return Ok(None);
        }
        let (conjugate, norm) = (self.conjugate(value)?, self.norm(value)?);
        if norm.constant().is_none() {
            return Ok(None);
        }
        self.reciprocal(&norm)?.map(|inverse| self.product(&conjugate, &inverse)).transpose()
    }

    /// The expansion in lowest terms.
    pub fn polynomial(&mut self, value: Expansion) -> Result<Polynomial, Limit> {
        self.budget.spend(4 * TERM_WORK * value.terms.len() as u64)?;
        for (_, coefficient) in &value.terms {
            self.pay_for_gcd(coefficient, &value.denominator)?;
            self.budget.spend(32 * words(&value.denominator))?;
        }
        Ok(Polynomial::over(value.terms, &value.denominator))
    }
}
