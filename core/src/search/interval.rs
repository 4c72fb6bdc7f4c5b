//! Exact interval arithmetic with open and infinite ends.

use super::fraction::Fraction;
use crate::{effort, problem::Relation};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Extended {
    Bottom,
    Finite(Fraction),
    Top,
}

use Extended::{Bottom, Finite, Top};

/// An infinite end is open.
#[derive(Clone, Debug, PartialEq, Eq)]
struct End {
    at: Extended,
    open: bool,
}

/// Longer ends are rounded outwards to about [`KEPT_BITS`], or a chain of steps would double them.
const MOST_BITS: u64 = 56;
const KEPT_BITS: i64 = 20;
/// An end beyond this binary magnitude counts as infinite or as zero, whichever is safe.
const MOST_MAGNITUDE: i64 = 512;

impl End {
    const BOTTOM: Self = Self { at: Bottom, open: true };
    const TOP: Self = Self { at: Top, open: true };
    const ZERO: Self = Self { at: Finite(Fraction::ZERO), open: false };

    fn finite(&self) -> Option<&Fraction> {
        if let Finite(value) = &self.at { Some(value) } else { None }
    }

    fn negated(&self) -> Self {
        let at = match &self.at {
            Bottom => Top,
            Finite(value) => Finite(-value),
            Top => Bottom,
        };
        Self { at, open: self.open }
    }

    /// Of two ends on one side.
    fn plus(&self, other: &Self) -> Self {
        match (&self.at, &other.at) {
            (Finite(a), Finite(b)) => Self { at: Finite(a + b), open: self.open || other.open },
            (Finite(_), _) => other.clone(),
            _ => self.clone(),
        }
    }

    fn times(&self, other: &Self) -> Self {
        let zero = &Self::ZERO.at;
        let at = match (&self.at, &other.at) {
            _ if *self == Self::ZERO || *other == Self::ZERO => return Self::ZERO,
            (Finite(a), Finite(b)) => Finite(a * b),
            (a, b) if a == zero || b == zero => zero.clone(),
            (a, b) if (a > zero) == (b > zero) => Top,
            _ => Bottom,
        };
        Self { at, open: self.open || other.open }
    }

    fn pow(&self, exponent: u32) -> Self {
        match &self.at {
            Finite(value) => Self { at: Finite(value.pow(exponent)), open: self.open },
            Bottom if exponent % 2 == 1 => Self::BOTTOM,
            _ => Self::TOP,
        }
    }

    /// An end at or just beyond the real root of this one, which is not negative for an even power.
    fn root(&self, exponent: u32, upwards: bool) -> Self {
        let Some(value) = self.finite().filter(|value| !value.is_zero()) else {
            return self.clone();
        };
        if value.sign().is_lt() {
            return self.negated().root(exponent, !upwards).negated();
        }
        effort::spend(3000);
        let top = value.magnitude() / i64::from(exponent) + 2;
        let mut root = Fraction::ZERO;
        for place in (top - KEPT_BITS..=top).rev() {
            let higher = &root + &Fraction::power_of_two(place);
            if higher.pow(exponent) <= *value {
                root = higher;
            }
        }
        let is_exact = root.pow(exponent) == *value;
        if upwards && !is_exact {
            root = &root + &Fraction::power_of_two(top - KEPT_BITS);
        }
        Self { at: Finite(root), open: self.open || !is_exact }
    }

    fn shortened_upwards(self) -> Self {
        let Some(value) = self.finite().filter(|value| value.bits() > MOST_BITS) else {
            return self;
        };
        let at = match value.magnitude() {
            size if size <= MOST_MAGNITUDE => {
                Finite(value.ceiling(KEPT_BITS - size.max(-MOST_MAGNITUDE)))
            }
            _ if value.sign().is_gt() => Top,
            _ => Finite(-&Fraction::power_of_two(MOST_MAGNITUDE - 1)),
        };
        Self { open: self.open || at != self.at, at }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Interval {
    low: End,
    high: End,
}

impl Interval {
    pub const ALL: Self = Self { low: End::BOTTOM, high: End::TOP };

    /// The least interval that holds each `x` with `x REL value`.
    pub fn of(relation: Relation, value: Fraction) -> Self {
        let end = End { at: Finite(value), open: matches!(relation, Relation::Lt | Relation::Gt) };
        match relation {
            Relation::Lt | Relation::Le => Self { low: End::BOTTOM, high: end },
            Relation::Gt | Relation::Ge => Self { low: end, high: End::TOP },
            Relation::Eq => Self { low: end.clone(), high: end },
            Relation::Ne => Self::ALL,
        }
    }

    pub fn point(value: Fraction) -> Self {
        Self::of(Relation::Eq, value)
    }

    pub fn low(&self) -> Option<&Fraction> {
        self.low.finite()
    }

    pub fn high(&self) -> Option<&Fraction> {
        self.high.finite()
    }

    /// The finite ends.
    pub fn ends(&self) -> impl Iterator<Item = &Fraction> {
        self.low().into_iter().chain(self.high())
    }

    pub fn as_point(&self) -> Option<&Fraction> {
        self.low().filter(|_| self.low == self.high && !self.low.open)
    }

    pub fn is_empty(&self) -> bool {
        self.low.at > self.high.at
            || self.low.at == self.high.at && (self.low.open || self.high.open)
    }

    pub fn contains(&self, value: &Fraction) -> bool {
        !self.meet(&Self::point(value.clone())).is_empty()
    }

    /// A short number within, near 0.
    pub fn simplest(&self) -> Option<Fraction> {
        if self.is_empty() || self.as_point().is_some() {
            return self.as_point().cloned();
        }
        let near = |bits: i64| {
            let step = Fraction::power_of_two(-bits);
            let above = self.low().map(|low| [low.ceiling(bits), &low.floor(bits) + &step]);
            let below = self.high().map(|high| [high.floor(bits), &high.ceiling(bits) - &step]);
            let all = above.into_iter().chain(below).flatten().chain([Fraction::ZERO]);
            all.filter(|x| self.contains(x)).min_by_key(Fraction::abs)
        };
        (0..).find_map(near)
    }

    pub fn meet(&self, other: &Self) -> Self {
        let low = [&self.low, &other.low].into_iter().max_by_key(|end| (&end.at, end.open));
        let high = [&self.high, &other.high].into_iter().min_by_key(|end| (&end.at, !end.open));
        Self { low: low.expect("two ends").clone(), high: high.expect("two ends").clone() }
    }

    fn spanning(ends: &[End]) -> Self {
        let low = ends.iter().min_by_key(|end| (&end.at, end.open)).expect("an end");
        let high = ends.iter().max_by_key(|end| (&end.at, !end.open)).expect("an end");
        Self { low: low.clone(), high: high.clone() }
    }

    pub fn negated(&self) -> Self {
        Self { low: self.high.negated(), high: self.low.negated() }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self { low: self.low.plus(&other.low), high: self.high.plus(&other.high) }
    }

    pub fn times(&self, other: &Self) -> Self {
        let (Self { low: a, high: b }, Self { low: c, high: d }) = (self, other);
        Self::spanning(&[a.times(c), a.times(d), b.times(c), b.times(d)])
    }

    pub fn pow(&self, exponent: u32) -> Self {
        let (low, high) = (self.low.pow(exponent), self.high.pow(exponent));
        match exponent % 2 {
            1 => Self { low, high },
            _ if self.contains(&Fraction::ZERO) => Self::spanning(&[low, high, End::ZERO]),
            _ => Self::spanning(&[low, high]),
        }
    }

    /// Holds each `x` whose product with some number of the divisor is in this interval.
    pub fn over(&self, divisor: &Self) -> Self {
        let zero = &End::ZERO.at;
        if divisor.low.at < *zero {
            return match divisor.high.at <= *zero {
                true => self.negated().over(&divisor.negated()),
                false => Self::ALL,
            };
        }
        if divisor.high.at == *zero || divisor.low == End::ZERO && self.contains(&Fraction::ZERO) {
            return Self::ALL;
        }
        let reciprocal = |end: &End| match end.finite() {
            Some(value) if value.is_zero() => End::TOP,
            Some(value) => End { at: Finite(value.reciprocal()), open: end.open },
            None => End { open: true, ..End::ZERO },
        };
        self.times(&Self { low: reciprocal(&divisor.high), high: reciprocal(&divisor.low) })
    }

    /// Holds the numbers of this interval that have a power in `powers`.
    pub fn with_power_in(&self, exponent: u32, powers: &Self) -> Self {
        if exponent == 1 {
            return self.meet(powers);
        }
        let own = self.pow(exponent);
        let powers = own.meet(powers);
        if powers.is_empty() {
            return powers;
        }
        if powers == own {
            return self.clone();
        }
        let roots =
            Self { low: powers.low.root(exponent, false), high: powers.high.root(exponent, true) };
        let (first, second) = (self.meet(&roots), self.meet(&roots.negated()));
        match (exponent % 2 == 1 || second.is_empty(), first.is_empty()) {
            (true, _) => first,
            (false, true) => second,
            (false, false) => Self { low: second.low, high: first.high },
        }
    }

    /// A slightly wider interval with short ends.
    pub fn shortened(self) -> Self {
        if self.as_point().is_some_and(|value| value.bits() <= 8 * MOST_BITS) {
            return self;
        }
        let low = self.low.negated().shortened_upwards().negated();
        Self { low, high: self.high.shortened_upwards() }
    }

    /// Whether this part of `old` is enough smaller to be worth passing on.
    pub fn improves(&self, old: &Self) -> bool {
        let width = old.high().zip(old.low()).map(|(high, low)| high - low);
        let moved = |new: &End, old: &End| match (new.finite(), old.finite()) {
            (Some(a), Some(b)) if a == b => new.open != old.open,
            (Some(a), Some(b)) => {
                let scale = width.clone().unwrap_or_else(|| b.abs());
                a.sign() != b.sign() || &(a - b).abs() * &Fraction::from(16) > scale
            }
            (new, _) => new.is_some(),
        };
        moved(&self.low, &old.low) || moved(&self.high, &old.high)
    }
}
