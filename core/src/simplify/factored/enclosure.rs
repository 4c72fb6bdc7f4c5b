//! Closed intervals of doubles, rounded outwards.

use std::ops::{Add, Mul, Neg};

use super::Signs;
use crate::arith::{Int, Rat};

/// It holds the real numbers between its ends, which may be infinite. Results that are exact in
/// small integers stay exact, so that a bound such as 0 or 1 is not lost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::simplify) struct Enclosure {
    pub low: f64,
    pub high: f64,
}

impl Enclosure {
    pub const LINE: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub const fn point(x: f64) -> Self {
        Self { low: x, high: x }
    }

    /// Around a correctly rounded result.
    fn around(x: f64) -> Self {
        Self { low: x.next_down(), high: x.next_up() }
    }

    pub fn of_integer(value: &Int) -> Self {
        match value.to_f64() {
            Some(x) if value.bits() <= 53 => Self::point(x),
            Some(x) => Self::around(x),
            None if value.sign().is_gt() => Self { low: 1e300, ..Self::LINE },
            None => Self { high: -1e300, ..Self::LINE },
        }
    }

    pub fn of_rational(value: &Rat) -> Self {
        let reciprocal = Self::of_integer(value.denominator()).reciprocal();
        Self::of_integer(value.numerator()) * reciprocal.expect("a denominator is positive")
    }

    pub fn signs(self) -> Signs {
        Signs::LT.when(self.low < 0.0)
            | Signs::EQ.when(self.low <= 0.0 && 0.0 <= self.high)
            | Signs::GT.when(self.high > 0.0)
    }

    pub fn is_bounded(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// `None` if it holds zero.
    pub fn reciprocal(self) -> Option<Self> {
        let of = |x: f64| {
            let is_power_of_two = x.is_normal() && x.to_bits() << 12 == 0;
            let is_exact = x.is_infinite() || is_power_of_two;
            if is_exact { Self::point(1.0 / x) } else { Self::around(1.0 / x) }
        };
        self.signs().is_strict().then(|| of(self.low).hull(of(self.high)))
    }

    /// Of the part that is not negative, if there is one.
    pub fn root(self) -> Option<Self> {
        let of = |x: f64| if x <= 0.0 { Self::point(0.0) } else { Self::around(x.sqrt()) };
        (self.high >= 0.0).then(|| of(self.low).hull(of(self.high)))
    }

    pub fn power(self, exponent: u32) -> Self {
        match exponent {
            1 => self,
            _ if exponent % 2 == 1 => self * self.power(exponent - 1),
            _ => {
                let half = self.power(exponent / 2);
                let square = half * half;
                Self { low: square.low.max(0.0), ..square }
            }
        }
    }
}

impl Neg for Enclosure {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Enclosure {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: f64, b: f64| {
            let s = a + b;
            let is_exact = s.is_finite() && s - a == b && s - b == a;
            if is_exact { Self::point(s) } else { Self::around(s) }
        };
        Self { low: sum(self.low, other.low).low, high: sum(self.high, other.high).high }
    }
}

impl Mul for Enclosure {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        // Two doubles of 26 bits have an exact product, unless it leaves the normal range.
        let is_short = |x: f64| x.to_bits() << 37 == 0;
        let product = |a: f64, b: f64| match a * b {
            _ if a == 0.0 || b == 0.0 => Self::point(0.0),
            p if p.is_normal() && is_short(a) && is_short(b) => Self::point(p),
            p => Self::around(p),
        };
        let row = |a: f64| product(a, other.low).hull(product(a, other.high));
        row(self.low).hull(row(self.high))
    }
}
