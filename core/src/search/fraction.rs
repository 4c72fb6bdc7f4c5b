//! Rational numbers that stay in two words while they can. Nearly all entries of a tableau do.

use std::{
    cmp::Ordering,
    ops::{Add, Div, Mul, Neg, Sub},
};

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::{
    arith::{Int, Rat},
    effort,
};

/// In lowest terms, with a positive denominator. It is `Small` exactly if both parts have at most
/// [`SMALL_BITS`] bits, so equal numbers have equal forms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fraction {
    Small(i64, i64),
    Large(Box<Rat>),
}

use Fraction::{Large, Small};

const SMALL_BITS: u64 = 62;

impl Fraction {
    pub const ZERO: Self = Small(0, 1);
    pub const ONE: Self = Small(1, 1);

    /// Of coprime parts.
    fn fitted(numerator: i128, denominator: i128) -> Option<Self> {
        let fits = (numerator.unsigned_abs() | denominator.unsigned_abs()) >> SMALL_BITS == 0;
        fits.then_some(Small(numerator as i64, denominator as i64))
    }

    pub fn power_of_two(exponent: i64) -> Self {
        match exponent {
            0..=60 => Small(1 << exponent, 1),
            -60..0 => Small(1, 1 << -exponent),
            _ => Rat::dyadic(&Int::from(1), exponent).into(),
        }
    }

    /// The exact value of a float, and 0 if that is not finite.
    pub fn from_f64(value: f64) -> Self {
        Rat::from_f64(value).map_or(Self::ZERO, Self::from)
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Small(n, d) => *n as f64 / *d as f64,
            Large(value) => value.to_f64(),
        }
    }

    pub fn to_rat(&self) -> Rat {
        match self {
            Small(n, 1) => Rat::from(*n),
            Small(n, d) => Rat::new(Int::from(*n), Int::from(*d)),
            Large(value) => (**value).clone(),
        }
    }

    pub fn sign(&self) -> Ordering {
        match self {
            Small(n, _) => n.cmp(&0),
            Large(value) => value.sign(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    pub fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// The lengths of the numerator and of the denominator.
    fn lengths(&self) -> (u64, u64) {
        let length = |n: &i64| u64::from(64 - n.unsigned_abs().leading_zeros());
        match self {
            Small(n, d) => (length(n), length(d)),
            Large(value) => (value.numerator().bits(), value.denominator().bits()),
        }
    }

    pub fn bits(&self) -> u64 {
        let (numerator, denominator) = self.lengths();
        numerator + denominator
    }

    /// The binary logarithm of the absolute value, within 1.
    pub fn magnitude(&self) -> i64 {
        let (numerator, denominator) = self.lengths();
        numerator as i64 - denominator as i64
    }

    pub fn pow(&self, exponent: u32) -> Self {
        match exponent {
            0 => Self::ONE,
            1 => self.clone(),
            _ if exponent % 2 == 1 => self * &self.pow(exponent - 1),
            _ => (self * self).pow(exponent / 2),
        }
    }

    pub fn reciprocal(&self) -> Self {
        match self {
            Small(0, _) => panic!("division by zero"),
            Small(n, d) => Small(d * n.signum(), n.abs()),
            Large(value) => (Rat::from(1) / value).into(),
        }
    }

    /// Rounded down to a multiple of `2^-bits`.
    pub fn floor(&self, bits: i64) -> Self {
        let whole = match self * &Self::power_of_two(bits) {
            Small(n, d) => Small(n.div_euclid(d), 1),
            Large(value) => Rat::from(value.floor()).into(),
        };
        &whole * &Self::power_of_two(-bits)
    }

    pub fn ceiling(&self, bits: i64) -> Self {
        -&(-self).floor(bits)
    }

    /// The square root, if it is rational.
    pub fn square_root(&self) -> Option<Self> {
        let value = Some(self.to_rat()).filter(|value| value.sign().is_ge())?;
        let root = Self::from(Rat::new(value.numerator().sqrt(), value.denominator().sqrt()));
        (root.pow(2) == *self).then_some(root)
    }

    #[cold]
    fn by_flint<T>(&self, other: &Self, operation: impl Fn(&Rat, &Rat) -> T) -> T {
        let words = (self.bits() + other.bits()) / 64;
        effort::spend(300 + words * (100 + words));
        match (self, other) {
            (Large(a), Large(b)) => operation(a, b),
            (Large(a), b) => operation(a, &b.to_rat()),
            (a, Large(b)) => operation(&a.to_rat(), b),
            (a, b) => operation(&a.to_rat(), &b.to_rat()),
        }
    }
}

/// The second number is positive.
fn gcd(a: i64, b: i64) -> i64 {
    if b == 1 || a.abs() == 1 { 1 } else { a.gcd(&b) }
}

impl Add for &Fraction {
    type Output = Fraction;

    #[inline]
    fn add(self, other: Self) -> Fraction {
        let wide = i128::from;
        let sum = match (self, other) {
            (Small(0, _), x) | (x, Small(0, _)) => return x.clone(),
            (&Small(a, 1), &Small(c, 1)) => Fraction::fitted(wide(a + c), 1),
            (&Small(a, b), &Small(c, d)) => match gcd(b, d) {
                1 => Fraction::fitted(wide(a) * wide(d) + wide(c) * wide(b), wide(b) * wide(d)),
                g => {
                    let top = wide(a) * wide(d / g) + wide(c) * wide(b / g);
                    let h = gcd((top % wide(g)) as i64, g);
                    Fraction::fitted(top / wide(h), wide(b / g) * wide(d / h))
                }
            },
            _ => None,
        };
        sum.unwrap_or_else(|| self.by_flint(other, |a, b| a + b).into())
    }
}

impl Mul for &Fraction {
    type Output = Fraction;

    #[inline]
    fn mul(self, other: Self) -> Fraction {
        let wide = i128::from;
        let product = match (self, other) {
            (Small(0, _), _) | (_, Small(0, _)) => return Fraction::ZERO,
            (&Small(a, 1), &Small(c, 1)) => Fraction::fitted(wide(a) * wide(c), 1),
            (&Small(a, b), &Small(c, d)) => {
                let (g, h) = (gcd(a, d), gcd(c, b));
                Fraction::fitted(wide(a / g) * wide(c / h), wide(b / h) * wide(d / g))
            }
            _ => None,
        };
        product.unwrap_or_else(|| self.by_flint(other, |a, b| a * b).into())
    }
}

impl Neg for &Fraction {
    type Output = Fraction;

    fn neg(self) -> Fraction {
        match self {
            Small(n, d) => Small(-n, *d),
            Large(value) => Large(Box::new(-&**value)),
        }
    }
}

impl Sub for &Fraction {
    type Output = Fraction;

    fn sub(self, other: Self) -> Fraction {
        self + &-other
    }
}

impl Div for &Fraction {
    type Output = Fraction;

    fn div(self, other: Self) -> Fraction {
        Mul::mul(self, &other.reciprocal())
    }
}

impl Ord for Fraction {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let wide = i128::from;
        match (self, other) {
            (&Small(a, b), &Small(c, d)) => (wide(a) * wide(d)).cmp(&(wide(c) * wide(b))),
            _ => self.by_flint(other, Rat::cmp),
        }
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Fraction {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i32> for Fraction {
    fn from(value: i32) -> Self {
        Small(value.into(), 1)
    }
}

impl From<Rat> for Fraction {
    fn from(value: Rat) -> Self {
        if value.numerator().bits().max(value.denominator().bits()) > SMALL_BITS {
            return Large(Box::new(value));
        }
        Self::from(&BigRational::from(&value))
    }
}

impl From<&BigRational> for Fraction {
    fn from(value: &BigRational) -> Self {
        let parts = value.numer().to_i128().zip(value.denom().to_i128());
        parts.and_then(|(n, d)| Self::fitted(n, d)).unwrap_or_else(|| Large(Box::new(value.into())))
    }
}

impl From<&Fraction> for BigRational {
    fn from(value: &Fraction) -> Self {
        match value {
            Small(n, d) => Self::new_raw((*n).into(), (*d).into()),
            Large(value) => Self::from(&**value),
        }
    }
}
