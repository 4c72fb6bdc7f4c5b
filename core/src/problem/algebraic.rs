//! One real algebraic number, and exact signs of polynomials at it.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::Budget;
use super::roots::{Place, roots_between, sign_changes};
use super::univariate::{Univariate, content, sign};

/// The one root of a square-free `polynomial` in `(low / scale, high / scale)`, at whose ends the
/// polynomial does not vanish; or exactly `low / scale`, once `low == high`.
#[derive(Clone, Debug)]
pub(super) struct Algebraic {
    polynomial: Univariate,
    low: BigInt,
    high: BigInt,
    scale: BigInt,
    /// The next refinement tries to gain this many bits.
    stride: u64,
}

/// The closed interval from `low` to `high`, in units of `2^-precision`.
pub(super) struct Enclosure {
    pub low: BigInt,
    pub high: BigInt,
}

impl Enclosure {
    /// The sign, if it is the same throughout and not zero.
    pub fn sign(&self) -> Option<Ordering> {
        (self.low.is_positive() || self.high.is_negative()).then(|| sign(&self.low))
    }

    /// The hull of an operation that is monotone in each argument, and rounds down.
    pub fn combine(&self, other: &Self, operation: impl Fn(&BigInt, &BigInt) -> BigInt) -> Self {
        let (a, b) = (self, other);
        let pairs = [(&a.low, &b.low), (&a.low, &b.high), (&a.high, &b.low), (&a.high, &b.high)];
        let mut corners = pairs.map(|(x, y)| operation(x, y));
        corners.sort();
        let [low, _, _, high] = corners;
        Self { low, high: high + 1 }
    }
}

impl Algebraic {
    pub fn zero() -> Self {
        let polynomial = Univariate::new(vec![BigInt::zero(), BigInt::one()]);
        Self {
            polynomial,
            low: BigInt::zero(),
            high: BigInt::zero(),
            scale: BigInt::one(),
            stride: 1,
        }
    }

    /// Checks that the interval isolates a root, or says what is wrong.
    pub fn new(
        polynomial: Univariate,
        (low, high): &(BigRational, BigRational),
    ) -> Result<Self, &'static str> {
        if polynomial.degree() == 0 || polynomial.gcd(&polynomial.derivative()).degree() > 0 {
            return Err("its polynomial is constant or not square-free");
        }
        let scale = low.denom().lcm(high.denom());
        let [low, high] = [low, high].map(|end| end.numer() * (&scale / end.denom()));
        if low >= high
            || [&low, &high].iter().any(|x| polynomial.cleared_value(x, &scale).is_zero())
        {
            return Err("its interval is empty or ends at a root");
        }
        if roots_between(&polynomial, (&low, &high), &scale, &mut Budget::new(u64::MAX)) != Ok(1) {
            return Err("its interval does not hold exactly one root");
        }
        Ok(Self { polynomial: polynomial.primitive(), low, high, scale, stride: 1 })
    }

    /// Abbott's quadratic refinement: the secant picks one of `2^stride` parts, and signs confirm it.
    fn refine(&mut self) {
        let value = |x: &BigInt, scale: &BigInt| self.polynomial.cleared_value(x, scale);
        let (at_low, at_high) = (value(&self.low, &self.scale), value(&self.high, &self.scale));
        let parts = BigInt::one() << self.stride;
        let (width, scale) = (&self.high - &self.low, &self.scale << self.stride);
        let part = (&at_low * &parts / (&at_low - at_high)).clamp(BigInt::one(), parts - 1);
        let (mut low, mut high) = (&self.low << self.stride, &self.high << self.stride);
        let mut probe = &low + part * &width;
        for _ in 0..2 {
            match sign(&value(&probe, &scale)) {
                Ordering::Equal => (low, high) = (probe.clone(), probe.clone()),
                side if side == sign(&at_low) => (low, probe) = (probe.clone(), probe + &width),
                _ => (high, probe) = (probe.clone(), probe - &width),
            }
            if &high - &low <= width {
                break;
            }
        }
        let confirmed = &high - &low <= width;
        self.stride = if confirmed { 2 * self.stride } else { self.stride.div_ceil(2) };
        (self.low, self.high, self.scale) = (low, high, scale);
    }

    /// Encloses `p` at this number. The enclosure shrinks to the value as `precision` grows.
    pub fn enclose(&mut self, p: &Univariate, precision: u64) -> Enclosure {
        while (&self.high - &self.low) << precision > self.scale {
            let reached = self.scale.bits().saturating_sub((&self.high - &self.low).bits());
            self.stride = self.stride.min(precision.saturating_sub(reached) + 2);
            self.refine();
        }
        let number = Enclosure {
            low: (&self.low << precision).div_floor(&self.scale),
            high: (&self.high << precision).div_ceil(&self.scale),
        };
        let mut value = Enclosure { low: BigInt::zero(), high: BigInt::zero() };
        for coefficient in p.coefficients().iter().rev() {
            value = value.combine(&number, |a, b| (a * b) >> precision);
            value.low += coefficient << precision;
            value.high += coefficient << precision;
        }
        value
    }

    /// The exact sign of `p` at this number.
    pub fn sign_of(&mut self, p: &Univariate) -> Ordering {
        if p.degree() == 0 {
            return sign(&p.leading());
        }
        let mut precision = 64;
        loop {
            if let Some(sign) = self.enclose(p, precision).sign() {
                return sign;
            }
            if precision == 128 && self.is_root_of(p) {
                return Ordering::Equal;
            }
            precision *= 2;
        }
    }

    fn is_root_of(&mut self, p: &Univariate) -> bool {
        if self.low == self.high {
            return p.cleared_value(&self.low, &self.scale).is_zero();
        }
        // A divisor has no other root in the interval, and this one at most simply.
        let common = self.polynomial.gcd(p);
        let [left, right] =
            [&self.low, &self.high].map(|x| sign(&common.cleared_value(x, &self.scale)));
        if left != right {
            self.polynomial = common;
        }
        left != right
    }

    /// Where 0 lies among the real roots of a polynomial whose coefficients, from the constant up,
    /// are polynomials in this number. This is Sturm's theorem.
    pub fn place_of_zero(&mut self, coefficients: Vec<Univariate>) -> Place {
        let mut p = self.tidied(coefficients);
        let multiplicity = p.iter().take_while(|c| self.sign_of(c).is_eq()).count();
        p.drain(..multiplicity);
        let mut q: Vec<_> = p.iter().zip(0..).skip(1).map(|(c, k)| c.scaled(&k.into())).collect();
        let mut signs = Vec::new();
        while let Some(top) = p.last() {
            let right = self.sign_of(top);
            let left = if p.len().is_multiple_of(2) { right.reverse() } else { right };
            signs.push([left, self.sign_of(&p[0]), right]);
            let next = self.negated_remainder(p, &q);
            (p, q) = (q, next);
        }
        let [left, middle, right] = [0, 1, 2].map(|k| sign_changes(signs.iter().map(|s| s[k])));
        Place { roots_below: left - middle, is_root: multiplicity > 0, roots_above: middle - right }
    }

    /// A negative multiple of the remainder; zero if `q` is.
    fn negated_remainder(&mut self, mut p: Vec<Univariate>, q: &[Univariate]) -> Vec<Univariate> {
        let Some((top, lower)) = q.split_last() else { return Vec::new() };
        let flips = self.sign_of(top).is_lt();
        let mut negative = false;
        while p.len() > lower.len() {
            let factor = p.pop().unwrap_or_default();
            p.iter_mut().for_each(|c| *c = &*c * top);
            for (c, d) in p.iter_mut().rev().zip(lower.iter().rev()) {
                *c = &*c - &(&factor * d);
            }
            negative ^= flips;
        }
        self.tidied(if negative { p } else { p.iter().map(|c| -c).collect() })
    }

    /// A positive multiple with small coefficients, the last of which does not vanish.
    fn tidied(&mut self, mut p: Vec<Univariate>) -> Vec<Univariate> {
        let modulus = self.polynomial.scaled(&self.polynomial.leading().signum());
        let highest = p.iter().map(Univariate::degree).max().unwrap_or(0);
        for degree in (modulus.degree()..=highest).rev() {
            for c in &mut p {
                let mut multiple = vec![BigInt::zero(); degree - modulus.degree()];
                multiple.extend(c.coefficients().get(degree).cloned());
                *c = &c.scaled(&modulus.leading()) - &(&Univariate::new(multiple) * &modulus);
            }
        }
        while p.last().is_some_and(|c| self.sign_of(c).is_eq()) {
            p.pop();
        }
        let common = content(p.iter().flat_map(Univariate::coefficients));
        p.iter().map(|c| c.divided(&common)).collect()
    }
}
