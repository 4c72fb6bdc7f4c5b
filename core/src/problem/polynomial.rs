//! Sparse polynomials over the rationals.

use std::cmp::Ordering;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};
use serde::{Deserialize, Serialize};

use crate::effort;

/// An index into a problem's names.
pub(crate) type Var = usize;

/// Variables in ascending order, each with a positive exponent.
pub(crate) type Monomial = Vec<(Var, u32)>;

/// Writes `left * right` over `product`.
pub(crate) fn multiply_monomials(
    left: &[(Var, u32)],
    right: &[(Var, u32)],
    product: &mut Monomial,
) {
    product.clear();
    let (mut i, mut j) = (0, 0);
    while let (Some(&a), Some(&b)) = (left.get(i), right.get(j)) {
        product.push(match a.0.cmp(&b.0) {
            Ordering::Less => a,
            Ordering::Greater => b,
            Ordering::Equal => (a.0, a.1 + b.1),
        });
        i += usize::from(a.0 <= b.0);
        j += usize::from(b.0 <= a.0);
    }
    product.extend_from_slice(&left[i..]);
    product.extend_from_slice(&right[j..]);
}

pub(crate) fn total_degree(monomial: &[(Var, u32)]) -> u32 {
    monomial.iter().map(|&(_, exponent)| exponent).sum()
}

fn exponent_of(monomial: &[(Var, u32)], variable: Var) -> u32 {
    monomial.iter().find(|factor| factor.0 == variable).map_or(0, |factor| factor.1)
}

/// No stored coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "Vec<(Monomial, BigRational)>", from = "Vec<(Monomial, BigRational)>")]
pub(crate) struct Polynomial {
    terms: BTreeMap<Monomial, BigRational>,
}

impl Polynomial {
    /// Sums terms, which may repeat a monomial.
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, BigRational)>) -> Self {
        let mut sum: BTreeMap<Monomial, BigRational> = BTreeMap::new();
        for (monomial, coefficient) in terms {
            effort::pay(|| {
                let words = (coefficient.numer().bits() + coefficient.denom().bits()) / 64;
                (400 + 100 * words * (words + 10)) as f64
            });
            match sum.entry(monomial) {
                Entry::Vacant(entry) => drop(entry.insert(coefficient)),
                Entry::Occupied(entry) => *entry.into_mut() += coefficient,
            }
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Self { terms: sum }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &BigRational)> {
        self.terms.iter()
    }

    pub fn variables(&self) -> BTreeSet<Var> {
        self.terms.keys().flatten().map(|&(variable, _)| variable).collect()
    }

    pub fn constant(value: BigRational) -> Self {
        Self::from_terms([(Vec::new(), value)])
    }

    pub fn integer(value: i64) -> Self {
        Self::constant(BigInt::from(value).into())
    }

    pub fn variable(variable: Var) -> Self {
        Self::from_terms([(vec![(variable, 1)], BigRational::one())])
    }

    /// It vanishes on the unit circle of two variables.
    pub fn circle(x: Var, y: Var) -> Self {
        &(&Self::variable(x).pow(2) + &Self::variable(y).pow(2)) - &Self::integer(1)
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The value, if no variable occurs.
    pub fn as_constant(&self) -> Option<BigRational> {
        let constant = self.terms.keys().all(Vec::is_empty);
        constant.then(|| self.terms.values().next().cloned().unwrap_or_default())
    }

    /// The total degree, which is 0 for the zero polynomial.
    pub fn degree(&self) -> u32 {
        self.terms.keys().map(|monomial| total_degree(monomial)).max().unwrap_or(0)
    }

    pub(crate) fn constant_term(&self) -> BigRational {
        self.terms().find(|term| term.0.is_empty()).map(|term| term.1.clone()).unwrap_or_default()
    }

    pub fn degree_in(&self, variable: Var) -> u32 {
        self.terms.keys().map(|monomial| exponent_of(monomial, variable)).max().unwrap_or(0)
    }

    /// The coefficients of the powers of `variable`, from the constant up; never empty.
    pub fn coefficients_in(&self, variable: Var) -> Vec<Self> {
        let mut coefficients = vec![Self::default(); self.degree_in(variable) as usize + 1];
        for (monomial, coefficient) in &self.terms {
            let rest = monomial.iter().copied().filter(|factor| factor.0 != variable).collect();
            let power = exponent_of(monomial, variable) as usize;
            coefficients[power].terms.insert(rest, coefficient.clone());
        }
        coefficients
    }

    pub fn scaled(&self, factor: &BigRational) -> Self {
        Self::from_terms(self.terms().map(|(monomial, c)| (monomial.clone(), c * factor)))
    }

    /// The least common denominator, and the terms multiplied by it.
    pub fn integer_terms(&self) -> (BigInt, Vec<(&Monomial, BigInt)>) {
        let common = common_denominator(self.terms.values());
        let terms = self.terms().map(|(m, c)| (m, c.numer() * (&common / c.denom()))).collect();
        (common, terms)
    }

    /// The positive multiple whose coefficients are coprime integers.
    pub fn primitive(&self) -> Self {
        let (_, terms) = self.integer_terms();
        let content = super::univariate::content(terms.iter().map(|term| &term.1));
        Self::from_terms(terms.into_iter().map(|(m, c)| (m.clone(), (c / &content).into())))
    }

    pub fn pow(&self, exponent: u32) -> Self {
        (0..exponent).fold(Self::integer(1), |power, _| &power * self)
    }

    /// Replaces `variable` by `value`.
    pub fn substitute(&self, variable: Var, value: &Self) -> Self {
        let coefficients = self.coefficients_in(variable);
        coefficients.iter().rev().fold(Self::default(), |sum, next| &(&sum * value) + next)
    }

    /// Gives each of `variables` its value, and leaves the other variables.
    pub fn specialize(&self, variables: &[Var], values: &[BigRational]) -> Self {
        // Summing over one denominator takes one gcd for each term of the result.
        let (mut denominator, mut terms) = self.integer_terms();
        for (&variable, value) in variables.iter().zip(values) {
            effort::spend(100 * terms.len() as u64);
            let degree = self.degree_in(variable);
            let mut powers = BTreeMap::new();
            for (monomial, coefficient) in &mut terms {
                let e = exponent_of(monomial, variable);
                let power = || value.numer().pow(e) * value.denom().pow(degree - e);
                *coefficient *= &*powers.entry(e).or_insert_with(power);
            }
            denominator *= value.denom().pow(degree);
        }
        let mut sum: BTreeMap<Monomial, BigInt> = BTreeMap::new();
        for (monomial, coefficient) in terms {
            let rest = monomial.iter().copied().filter(|factor| !variables.contains(&factor.0));
            *sum.entry(rest.collect()).or_default() += coefficient;
        }
        Self::over(sum, &denominator)
    }

    /// The value at a point, unless some other variable remains.
    pub fn evaluate(&self, variables: &[Var], values: &[BigRational]) -> Option<BigRational> {
        self.specialize(variables, values).as_constant()
    }

    /// Renames variables. Distinct variables must stay distinct.
    pub fn renamed(&self, rename: &impl Fn(Var) -> Var) -> Self {
        let term = |(monomial, coefficient): (&Monomial, &BigRational)| {
            let mut monomial: Monomial = monomial.iter().map(|&(v, e)| (rename(v), e)).collect();
            monomial.sort_unstable();
            (monomial, coefficient.clone())
        };
        Self { terms: self.terms().map(term).collect() }
    }

    /// Integer terms with distinct monomials, divided by a positive `denominator`.
    pub fn over(terms: impl IntoIterator<Item = (Monomial, BigInt)>, denominator: &BigInt) -> Self {
        let reduced = |(monomial, coefficient): (Monomial, BigInt)| {
            effort::spend(200);
            let common = super::univariate::gcd(&coefficient, denominator);
            (monomial, BigRational::new_raw(coefficient / &common, denominator / &common))
        };
        Self { terms: terms.into_iter().filter(|term| !term.1.is_zero()).map(reduced).collect() }
    }
}

pub(super) fn common_denominator<'a>(values: impl Iterator<Item = &'a BigRational>) -> BigInt {
    values.fold(BigInt::one(), |common, value| {
        if common.is_multiple_of(value.denom()) { common } else { common.lcm(value.denom()) }
    })
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let terms = self.terms().chain(other.terms());
        Polynomial::from_terms(terms.map(|(monomial, c)| (monomial.clone(), c.clone())))
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        Polynomial { terms: self.terms().map(|(monomial, c)| (monomial.clone(), -c)).collect() }
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self + &-other
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let ((left_scale, left), (right_scale, right)) =
            (self.integer_terms(), other.integer_terms());
        let mut sum: BTreeMap<Monomial, BigInt> = BTreeMap::new();
        for (m, a) in &left {
            let price = |(_, b): &(_, BigInt)| 250 + (a.bits() / 64 + 1) * (b.bits() / 64 + 1);
            effort::pay(|| right.iter().map(price).sum::<u64>() as f64);
            effort::borrow(200 * sum.len() as u64);
            for (n, b) in &right {
                let mut product = Vec::with_capacity(m.len() + n.len());
                multiply_monomials(m, n, &mut product);
                *sum.entry(product).or_default() += a * b;
            }
        }
        Polynomial::over(sum, &(left_scale * right_scale))
    }
}

impl From<Vec<(Monomial, BigRational)>> for Polynomial {
    fn from(terms: Vec<(Monomial, BigRational)>) -> Self {
        Self::from_terms(terms)
    }
}

impl From<Polynomial> for Vec<(Monomial, BigRational)> {
    fn from(polynomial: Polynomial) -> Self {
        polynomial.terms.into_iter().collect()
    }
}
