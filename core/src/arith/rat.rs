//! Rational numbers.

use std::{cmp::Ordering, fmt, ops::Neg};

use flint3_sys as flint;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use super::{Int, price};
use crate::effort;

/// In lowest terms, with a positive denominator. The layout is that of FLINT's `fmpq`.
#[repr(C)]
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "(Int, Int)", try_from = "(Int, Int)")]
pub(crate) struct Rat {
    numerator: Int,
    denominator: Int,
}

impl Rat {
    /// Of one operation with another.
    fn price(&self, other: &Self) -> f64 {
        let top = price::words(&self.numerator).max(price::words(&other.numerator));
        let bottom = price::words(&self.denominator).max(price::words(&other.denominator));
        price::product(top, top) + price::gcd(top, bottom)
    }

    pub(super) fn as_ptr(&self) -> *const flint::fmpq {
        std::ptr::from_ref(self).cast()
    }

    pub(super) fn as_mut_ptr(&mut self) -> *mut flint::fmpq {
        std::ptr::from_mut(self).cast()
    }

    pub fn new(numerator: Int, denominator: Int) -> Self {
        effort::pay(|| price::gcd(price::words(&numerator), price::words(&denominator)) / 2.0);
        assert!(!denominator.is_zero(), "division by zero");
        let mut fraction = Self { numerator, denominator };
        // SAFETY: live, and the denominator is not zero.
        unsafe { flint::fmpq_canonicalise(fraction.as_mut_ptr()) };
        fraction
    }

    /// `mantissa * 2^exponent`.
    pub fn dyadic(mantissa: &Int, exponent: i64) -> Self {
        if exponent >= 0 || mantissa.is_zero() {
            return Self::from(mantissa << exponent.max(0).unsigned_abs());
        }
        let common = mantissa.twos().min(exponent.unsigned_abs());
        let denominator = &Int::from(1) << (exponent.unsigned_abs() - common);
        Self { numerator: mantissa >> common, denominator }
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Self> {
        BigRational::from_float(value).as_ref().map(Self::from)
    }

    /// The fraction `n/d` with `|n| < 2^numerator_bits` and `d < 2^denominator_bits` that is
    /// congruent to `residue`, if there is one. The modulus must have at least 3 bits more than
    /// those two together, which makes the fraction unique.
    pub fn from_residue(
        residue: &Int,
        modulus: &Int,
        numerator_bits: u64,
        denominator_bits: u64,
    ) -> Option<Self> {
        effort::pay(|| price::gcd(price::words(modulus), price::words(modulus)));
        assert!(numerator_bits + denominator_bits + 3 <= modulus.bits());
        let residue = residue - &(residue.div_floor(modulus) * modulus);
        let one = Int::from(1);
        let (top, bottom) = (&one << numerator_bits, &one << denominator_bits);
        let mut fraction = Self::default();
        // SAFETY: live, 0 <= residue < modulus, and 2 * top * bottom < modulus.
        let found = unsafe {
            let out = fraction.as_mut_ptr();
            flint::fmpq_reconstruct_fmpz_2(out, &residue.raw, &modulus.raw, &top.raw, &bottom.raw)
        };
        (found != 0).then_some(fraction)
    }

    /// The fraction in `[low, high]` with the least denominator, and then the least size.
    pub fn simplest_between(low: &Self, high: &Self) -> Self {
        effort::pay(|| 2.0 * low.price(high));
        assert!(low <= high, "an empty interval");
        if high.sign().is_lt() {
            return -&Self::simplest_between(&-high, &-low);
        }
        let mut simplest = Self::default();
        if low.sign().is_gt() {
            // SAFETY: live, and low <= high.
            unsafe {
                flint::fmpq_simplest_between(simplest.as_mut_ptr(), low.as_ptr(), high.as_ptr());
            }
        }
        simplest
    }

    pub fn numerator(&self) -> &Int {
        &self.numerator
    }

    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    pub fn sign(&self) -> Ordering {
        self.numerator.sign()
    }

    pub fn abs(&self) -> Self {
        Self { numerator: self.numerator.abs(), denominator: self.denominator.clone() }
    }

    /// The binary logarithm of the absolute value, to within less than 1. It is -1 for 0.
    pub fn magnitude(&self) -> i64 {
        self.numerator.bits() as i64 - self.denominator.bits() as i64
    }

    pub fn floor(&self) -> Int {
        self.numerator.div_floor(&self.denominator)
    }

    /// The square root, rounded down to a multiple of `2^-bits`.
    pub fn sqrt_floor(&self, bits: u64) -> Self {
        let scaled = (&self.numerator << (2 * bits)).div_floor(&self.denominator);
        Self::dyadic(&scaled.sqrt(), -(bits as i64))
    }

    pub fn to_f64(&self) -> f64 {
        let shift = self.denominator.bits() as i64;
        self.numerator.to_f64_scaled(shift) / self.denominator.to_f64_scaled(shift)
    }
}

macro_rules! rational_operator {
    ($trait:ident, $method:ident, $call:ident, $divides:literal) => {
        impl std::ops::$trait<&Rat> for &Rat {
            type Output = Rat;

            fn $method(self, other: &Rat) -> Rat {
                assert!(!($divides && other.numerator.is_zero()), "division by zero");
                effort::pay(|| self.price(other));
                let mut result = Rat::default();
                // SAFETY: live, and no divisor is zero.
                unsafe { flint::$call(result.as_mut_ptr(), self.as_ptr(), other.as_ptr()) };
                result
            }
        }

        impl std::ops::$trait<&Rat> for Rat {
            type Output = Rat;

            fn $method(self, other: &Rat) -> Rat {
                std::ops::$trait::$method(&self, other)
            }
        }
    };
}

rational_operator!(Add, add, fmpq_add, false);
rational_operator!(Sub, sub, fmpq_sub, false);
rational_operator!(Mul, mul, fmpq_mul, false);
rational_operator!(Div, div, fmpq_div, true);

impl Neg for &Rat {
    type Output = Rat;

    fn neg(self) -> Rat {
        Rat { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Default for Rat {
    fn default() -> Self {
        Self::from(0)
    }
}

impl From<Int> for Rat {
    fn from(numerator: Int) -> Self {
        Self { numerator, denominator: Int::from(1) }
    }
}

impl From<i64> for Rat {
    fn from(value: i64) -> Self {
        Self::from(Int::from(value))
    }
}

impl From<&BigRational> for Rat {
    fn from(value: &BigRational) -> Self {
        Self::new(value.numer().into(), value.denom().into())
    }
}

impl From<&Rat> for BigRational {
    fn from(value: &Rat) -> Self {
        Self::new_raw(value.numerator().into(), value.denominator().into())
    }
}

impl From<Rat> for (Int, Int) {
    fn from(value: Rat) -> Self {
        (value.numerator, value.denominator)
    }
}

impl TryFrom<(Int, Int)> for Rat {
    type Error = &'static str;

    fn try_from((numerator, denominator): (Int, Int)) -> Result<Self, Self::Error> {
        if denominator.is_zero() {
            return Err("a zero denominator");
        }
        Ok(Self::new(numerator, denominator))
    }
}

impl Ord for Rat {
    fn cmp(&self, other: &Self) -> Ordering {
        // SAFETY: live.
        unsafe { flint::fmpq_cmp(self.as_ptr(), other.as_ptr()) }.cmp(&0)
    }
}

impl PartialOrd for Rat {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.denominator == Int::from(1) {
            return write!(f, "{}", self.numerator);
        }
        write!(f, "{}/{}", self.numerator, self.denominator)
    }
}

impl fmt::Debug for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
