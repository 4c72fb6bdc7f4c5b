//! Real algebraic numbers, as isolated roots of square-free polynomials.

mod bisect;
mod descartes;
mod isolate;
mod quadratic;
mod refine;

use std::{cmp::Ordering, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{Ball, Int, Rat, UPoly};
use crate::share::Share;

/// Where a root lies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Place {
    Exact(Rat),
    /// The only root in the open interval from `start * 2^exponent` to `(start + 1) * 2^exponent`.
    Between {
        start: Int,
        exponent: i64,
    },
}

impl Place {
    fn mirrored(&self) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(-value),
            Self::Between { start, exponent } => {
                Self::Between { start: Int::from(-1) - start, exponent: *exponent }
            }
        }
    }

    pub fn low(&self) -> Rat {
        match self {
            Self::Exact(value) => value.clone(),
            Self::Between { start, exponent } => Rat::dyadic(start, *exponent),
        }
    }

    pub fn high(&self) -> Rat {
        match self {
            Self::Exact(value) => value.clone(),
            Self::Between { start, exponent } => Rat::dyadic(&(start + &Int::from(1)), *exponent),
        }
    }
}

/// A root of a square-free polynomial that vanishes at neither end of an inexact place.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "(UPoly, Place)", from = "(UPoly, Place)")]
pub(crate) struct RealRoot {
    polynomial: Arc<UPoly>,
    place: Place,
    /// The bits that cancelled when the polynomial was last evaluated here. It saves only time.
    lost: u64,
}

impl From<RealRoot> for (UPoly, Place) {
    fn from(root: RealRoot) -> Self {
        (Arc::unwrap_or_clone(root.polynomial), root.place)
    }
}

impl From<(UPoly, Place)> for RealRoot {
    fn from((polynomial, place): (UPoly, Place)) -> Self {
        Self::sharing(&Arc::new(polynomial), place)
    }
}

impl RealRoot {
    pub fn rational(value: Rat) -> Self {
        Self::from((UPoly::with_root(&value), Place::Exact(value)))
    }

    /// The place must be one that this polynomial's roots were given.
    pub fn sharing(polynomial: &Arc<UPoly>, place: Place) -> Self {
        Self { polynomial: Arc::clone(polynomial), place, lost: refine::MARGIN }
    }

    /// The real roots of a square-free polynomial, ascending.
    pub fn all(polynomial: &UPoly) -> Vec<Self> {
        if let [constant, slope] = polynomial.coefficients() {
            return vec![Self::rational(Rat::new(-constant, slope.clone()))];
        }
        Self::at_places(polynomial, Place::of_real_roots(polynomial, Share::WHOLE, None))
    }

    /// The positive roots of a square-free polynomial, ascending.
    pub fn positive(polynomial: &UPoly) -> Vec<Self> {
        Self::at_places(polynomial, Place::of_positive_roots(polynomial, Share::WHOLE, None))
    }

    /// The roots of a square-free polynomial at these places, ascending. Any root other than 0 at
    /// the end of an interval must be among them.
    pub fn at_places(polynomial: &UPoly, mut places: Vec<Place>) -> Vec<Self> {
        places.sort_by_cached_key(|place| (place.low(), place.high()));
        let zero = Rat::default();
        let exact = places.iter().filter_map(|place| match place {
            Place::Exact(value) => Some(value),
            Place::Between { .. } => None,
        });
        let rest = exact.chain([&zero]).fold(polynomial.clone(), |rest, value| {
            rest.divided_by(&UPoly::with_root(value)).unwrap_or(rest)
        });
        let rest = Arc::new(rest);
        let root = |place: Place| match place {
            Place::Exact(value) => Self::rational(value),
            place => Self::sharing(&rest, place),
        };
        places.into_iter().map(root).collect()
    }

    /// Square-free, but not always irreducible.
    pub fn polynomial(&self) -> &UPoly {
        &self.polynomial
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    pub fn low(&self) -> Rat {
        self.place.low()
    }

    pub fn high(&self) -> Rat {
        self.place.high()
    }

    /// The interval is `2^-precision` wide. `None` for an exact place.
    pub fn precision(&self) -> Option<i64> {
        match self.place {
            Place::Exact(_) => None,
            Place::Between { exponent, .. } => Some(-exponent),
        }
    }

    /// Gains at least `bits` bits of precision.
    pub fn refine_by(&mut self, bits: u32) {
        if let Some(precision) = self.precision() {
            self.refine_to(precision + i64::from(bits));
        }
    }

    /// How the root compares with a rational.
    pub fn cmp_rational(&self, x: &Rat) -> Ordering {
        let low = self.low();
        match &self.place {
            Place::Exact(value) => value.cmp(x),
            _ if *x <= low => Ordering::Greater,
            _ if *x >= self.high() => Ordering::Less,
            _ => match self.polynomial.sign_at(x) {
                Ordering::Equal => Ordering::Equal,
                sign if sign == self.polynomial.sign_at(&low) => Ordering::Greater,
                _ => Ordering::Less,
            },
        }
    }

    /// Whether `other` vanishes here.
    pub fn is_root_of(&self, other: &UPoly) -> bool {
        match &self.place {
            Place::Exact(_) => self.is_root_of_factor(other),
            Place::Between { .. } => self.is_root_of_factor(&self.polynomial.gcd(other)),
        }
    }

    /// The same for a factor of this root's polynomial, which needs no greatest common divisor.
    pub fn is_root_of_factor(&self, factor: &UPoly) -> bool {
        match &self.place {
            Place::Exact(value) => factor.sign_at(value).is_eq(),
            Place::Between { .. } => factor.sign_at(&self.low()) != factor.sign_at(&self.high()),
        }
    }

    /// The sign of `other` here.
    pub fn sign_of(&mut self, other: &UPoly) -> Ordering {
        // Most values are far from zero, so balls get some tries before the exact test.
        const EXACT_TEST_AT: u64 = 512;
        let mut precision = 32;
        loop {
            if let Place::Exact(value) = &self.place {
                return other.sign_at(value);
            }
            let working = 2 * precision + self.precision().unwrap_or(0).max(0) as u64;
            let ball = Ball::around(&self.low(), &self.high(), working);
            if let Some(sign) = ball.image(other, working).sign() {
                return sign;
            }
            if precision == EXACT_TEST_AT && self.is_root_of(other) {
                return Ordering::Equal;
            }
            precision *= 2;
            self.refine_to(precision as i64);
        }
    }

    /// `numerator / denominator` here, within `2^-bits`. The denominator must not vanish.
    pub fn approximate(&mut self, numerator: &UPoly, denominator: &UPoly, bits: u64) -> Rat {
        let mut precision = bits + 32;
        loop {
            self.refine_to(precision as i64);
            let working = 2 * precision + self.precision().unwrap_or(0).max(0) as u64;
            let ball = Ball::around(&self.low(), &self.high(), working);
            let (top, bottom) = (ball.image(numerator, working), ball.image(denominator, working));
            let quotient = top.over(&bottom, working);
            if quotient.is_within(bits as i64) {
                return quotient.midpoint();
            }
            precision *= 2;
        }
    }

    /// Compares two roots. If they differ, their closed intervals are disjoint afterwards.
    pub fn compare(&mut self, other: &mut Self) -> Ordering {
        // Distinct roots mostly part early, so the exact test waits for some rounds.
        const EXACT_TEST_AT: u32 = 6;
        let mut round = 0;
        loop {
            if self.high() < other.low() {
                return Ordering::Less;
            }
            if other.high() < self.low() {
                return Ordering::Greater;
            }
            let (mine, theirs) = (self.precision(), other.precision());
            if mine.is_none() && theirs.is_none() || round == EXACT_TEST_AT && self.equals(other) {
                return Ordering::Equal;
            }
            let coarser = mine.into_iter().chain(theirs).min().unwrap_or(0);
            let precision = coarser + (1 << round.min(20));
            self.refine_to(precision);
            other.refine_to(precision);
            round += 1;
        }
    }

    fn equals(&self, other: &Self) -> bool {
        match &other.place {
            Place::Exact(value) => self.cmp_rational(value).is_eq(),
            Place::Between { .. } => {
                self.cmp_rational(&other.low()).is_gt()
                    && self.cmp_rational(&other.high()).is_lt()
                    && self.is_root_of(&other.polynomial)
            }
        }
    }

    /// Sorts roots, of any polynomials, and groups the tags of equal ones. The closed intervals of
    /// the results are disjoint.
    pub fn merge<T>(mut roots: Vec<(Self, T)>) -> Vec<(Self, Vec<T>)> {
        if roots.len() <= 1 {
            return roots.into_iter().map(|(root, tag)| (root, vec![tag])).collect();
        }
        let upper = roots.split_off(roots.len() / 2);
        let (mut left, mut right) = (Self::merge(roots), Self::merge(upper));
        let mut merged = Vec::with_capacity(left.len() + right.len());
        while let (Some(a), Some(b)) = (left.last_mut(), right.last_mut()) {
            match a.0.compare(&mut b.0) {
                Ordering::Greater => merged.extend(left.pop()),
                Ordering::Less => merged.extend(right.pop()),
                Ordering::Equal => {
                    a.1.append(&mut b.1);
                    if b.0.polynomial.degree() < a.0.polynomial.degree() {
                        std::mem::swap(&mut a.0, &mut b.0);
                    }
                    right.pop();
                }
            }
        }
        merged.extend(left.into_iter().chain(right).rev());
        merged.reverse();
        for next in 1..merged.len() {
            let (before, after) = merged.split_at_mut(next);
            before[next - 1].0.compare(&mut after[0].0);
        }
        merged
    }
}
