//! Dense polynomials in one variable over the integers.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::effort;

/// The greatest common divisor. One division first spares the binary algorithm its worst case,
/// numbers of very different lengths.
pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (small, large) = if a.magnitude() < b.magnitude() { (a, b) } else { (b, a) };
    if small.is_zero() { large.abs() } else { small.gcd(&(large % small)) }
}

/// The greatest common divisor of all; 1 if all are zero.
pub(super) fn content<'a>(numbers: impl Iterator<Item = &'a BigInt>) -> BigInt {
    numbers.fold(BigInt::zero(), |common, number| gcd(&common, number)).max(BigInt::one())
}

pub(super) fn sign(number: &BigInt) -> Ordering {
    number.cmp(&BigInt::ZERO)
}

/// Coefficients from the constant up. The last is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Univariate(Vec<BigInt>);

impl Univariate {
    pub fn new(mut coefficients: Vec<BigInt>) -> Self {
        while coefficients.last().is_some_and(Zero::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn constant(value: BigInt) -> Self {
        Self::new(vec![value])
    }

    pub fn coefficients(&self) -> &[BigInt] {
        &self.0
    }

    /// The degree, which is 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> BigInt {
        self.0.last().cloned().unwrap_or_default()
    }

    pub fn scaled(&self, factor: &BigInt) -> Self {
        Self::new(self.0.iter().map(|c| c * factor).collect())
    }

    /// `divisor` must divide every coefficient.
    pub fn divided(&self, divisor: &BigInt) -> Self {
        Self(self.0.iter().map(|c| c / divisor).collect())
    }

    pub fn primitive(&self) -> Self {
        self.divided(&content(self.0.iter()))
    }

    pub fn derivative(&self) -> Self {
        Self(self.0.iter().enumerate().skip(1).map(|(power, c)| c * power).collect())
    }

    /// The value at `numerator / denominator`, times `denominator` to the degree.
    pub fn cleared_value(&self, numerator: &BigInt, denominator: &BigInt) -> BigInt {
        let (mut value, mut scale) = (BigInt::zero(), BigInt::one());
        for coefficient in self.0.iter().rev() {
            value = value * numerator + coefficient * &scale;
            scale *= denominator;
        }
        value
    }

    /// The quotient, if the division by a non-zero `divisor` is exact over the integers.
    pub fn exact_quotient(&self, divisor: &Self) -> Option<Self> {
        let mut rest = self.0.clone();
        let mut quotient = Vec::new();
        while rest.len() > divisor.degree() {
            let (factor, remainder) = rest.pop()?.div_rem(divisor.0.last()?);
            if !remainder.is_zero() {
                return None;
            }
            for (r, d) in rest.iter_mut().rev().zip(divisor.0.iter().rev().skip(1)) {
                *r -= &factor * d;
            }
            quotient.push(factor);
        }
        quotient.reverse();
        rest.iter().all(Zero::is_zero).then(|| Self::new(quotient))
    }

    /// The primitive greatest common divisor of `self`, which is not zero, and `other`.
    ///
    /// An image modulo a prime that keeps the leading coefficient of `self` never has too low a
    /// degree, so a candidate of that degree which divides both is proved.
    pub fn gcd(&self, other: &Self) -> Self {
        let own = self.primitive();
        if other.exact_quotient(&own).is_some() {
            return own;
        }
        let scale = gcd(&own.leading(), &other.leading());
        let (mut lifted, mut modulus) = (Vec::<BigInt>::new(), BigInt::one());
        let mut prime = 1 << 31;
        loop {
            prime = previous_prime(prime);
            if residue(&own.leading(), prime) == 0 {
                continue;
            }
            let image = monic_gcd(own.image(prime), other.image(prime), prime);
            if image.len() == 1 {
                return Self::constant(BigInt::one());
            }
            if lifted.is_empty() || image.len() < lifted.len() {
                (lifted, modulus) = (vec![BigInt::zero(); image.len()], BigInt::one());
            } else if image.len() > lifted.len() {
                continue;
            }
            let (scale, inverse) =
                (residue(&scale, prime), invert(residue(&modulus, prime), prime));
            let mut settled = true;
            for (coefficient, value) in lifted.iter_mut().zip(image) {
                let gap = (value * scale + prime - residue(coefficient, prime)) % prime;
                let digit = gap * inverse % prime;
                let digit = digit as i64 - if digit > prime / 2 { prime as i64 } else { 0 };
                *coefficient += &modulus * digit;
                settled &= digit == 0;
            }
            modulus *= prime;
            if settled {
                let candidate = Self::new(lifted.clone()).primitive();
                if [&own, other].iter().all(|p| p.exact_quotient(&candidate).is_some()) {
                    return candidate;
                }
            }
        }
    }

    /// The same roots, each once. `self` is not zero.
    pub fn square_free(&self) -> Self {
        self.exact_quotient(&self.gcd(&self.derivative())).expect("a primitive divisor divides")
    }

    fn image(&self, prime: u64) -> Vec<u64> {
        self.0.iter().map(|coefficient| residue(coefficient, prime)).collect()
    }
}

fn previous_prime(bound: u64) -> u64 {
    let is_prime =
        |n: &u64| n.is_odd() && (3..=n.isqrt()).step_by(2).all(|d| !n.is_multiple_of(&d));
    (3..bound).rev().find(is_prime).expect("a gcd needs fewer primes than there are below 2^31")
}

fn residue(number: &BigInt, prime: u64) -> u64 {
    let magnitude = (number.magnitude() % prime as u32).to_u64().expect("it is below the prime");
    if number.is_negative() { (prime - magnitude) % prime } else { magnitude }
}

fn invert(value: u64, prime: u64) -> u64 {
    (value as i64).extended_gcd(&(prime as i64)).x.rem_euclid(prime as i64) as u64
}

/// The last coefficient of `a` is not zero.
fn monic_gcd(mut a: Vec<u64>, mut b: Vec<u64>, prime: u64) -> Vec<u64> {
    loop {
        let inverse = invert(a[a.len() - 1], prime);
        a.iter_mut().for_each(|c| *c = *c * inverse % prime);
        while let Some(&top) = b.last().filter(|&&top| top == 0 || b.len() >= a.len()) {
            b.pop();
            for (r, d) in b.iter_mut().rev().zip(a.iter().rev().skip(1)) {
                *r = (*r + (prime - top) * d) % prime;
            }
        }
        if b.is_empty() {
            return a;
        }
        std::mem::swap(&mut a, &mut b);
    }
}

impl Add for &Univariate {
    type Output = Univariate;

    fn add(self, other: Self) -> Univariate {
        let mut sum = self.0.clone();
        sum.resize(self.0.len().max(other.0.len()), BigInt::zero());
        sum.iter_mut().zip(&other.0).for_each(|(total, c)| *total += c);
        Univariate::new(sum)
    }
}

impl Neg for &Univariate {
    type Output = Univariate;

    fn neg(self) -> Univariate {
        Univariate(self.0.iter().map(Neg::neg).collect())
    }
}

impl Sub for &Univariate {
    type Output = Univariate;

    fn sub(self, other: Self) -> Univariate {
        self + &-other
    }
}

impl Mul for &Univariate {
    type Output = Univariate;

    fn mul(self, other: Self) -> Univariate {
        effort::pay(|| {
            let words =
                |p: &Univariate| p.0.iter().map(|c| 6.0 + c.bits() as f64 / 64.0).sum::<f64>();
            words(self) * words(other)
        });
        let mut product = vec![BigInt::zero(); self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (j, b) in other.0.iter().enumerate() {
                product[i + j] += a * b;
            }
        }
        Univariate::new(product)
    }
}
