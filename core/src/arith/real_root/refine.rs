//! Abbott's quadratic refinement: the secant suggests one of `2^step` parts, certified signs
//! confirm it, and the step then doubles.

use super::{Place, RealRoot};
use crate::arith::{Ball, Int, Rat, UPoly};

/// Bits of a value beyond those that the next secant needs.
const SPARE: u64 = 8;

/// The bits that an evaluation is given beyond those that the last one needed.
pub(super) const MARGIN: u64 = 32;

/// Few roots need more bits than this to be told from their neighbours.
const ISOLATING_BITS: u64 = 96;

/// Values of a polynomial at dyadic points.
struct Evaluator<'a> {
    polynomial: &'a UPoly,
    /// The bits that cancelled in the last evaluation, beyond those of the point.
    lost: u64,
}

impl Evaluator<'_> {
    /// Right to this many bits, or exactly zero.
    fn at(&mut self, mantissa: &Int, exponent: i64, bits: u64) -> Ball {
        let (x, needed) = (Ball::dyadic(mantissa, exponent), mantissa.bits() + bits + SPARE);
        loop {
            let value = x.image(self.polynomial, needed + self.lost);
            let (accuracy, wanted) = (value.accuracy().max(0) as u64, bits + SPARE);
            if accuracy > needed + self.lost {
                // It is exact, which tells nothing about the next.
                return value;
            }
            self.lost = match accuracy {
                0 => 2 * self.lost + needed / 4,
                _ => (self.lost + wanted).saturating_sub(accuracy) + MARGIN,
            };
            if accuracy >= wanted {
                return value;
            }
        }
    }
}

impl RealRoot {
    /// A guess at the binary logarithm of another polynomial's size here, from the place's low end.
    pub fn size_of(&self, polynomial: &UPoly) -> Option<i64> {
        let Place::Between { start, exponent } = &self.place else { return None };
        let value = Evaluator { polynomial, lost: self.lost }.at(start, *exponent, 2);
        value.sign().map(|_| value.bits_below())
    }

    /// Narrows the interval to at most `2^-precision`.
    pub fn refine_to(&mut self, precision: i64) {
        self.bisect_towards(precision);
        let Place::Between { start, exponent } = &self.place else { return };
        if -exponent >= precision {
            return;
        }
        let one = Int::from(1);
        let mut values = Evaluator { polynomial: &self.polynomial, lost: self.lost };
        let (mut start, mut exponent) = (start.clone(), *exponent);
        // A place this narrow has most likely been refined before, and the secant is then good.
        let mut step =
            start.bits().saturating_sub(ISOLATING_BITS).clamp(1, (precision + exponent) as u64);
        let mut left = values.at(&start, exponent, step.max(2));
        let mut right = values.at(&(&start + &one), exponent, step.max(2));
        while -exponent < precision {
            let room = (precision + exponent) as u64;
            step = step.min(room);
            let (first, finer, last) =
                (&start << step, exponent - step as i64, (&one << step) - &one);
            let ratio = left.over(&left.minus(&right, step + 32), step + 32);
            let guess = ratio.midpoint() * &Rat::dyadic(&one, step as i64);
            let mut part = guess.floor().clamp(Int::default(), last);
            let next = (2 * step).min(room - step);
            let mut value = |part: &Int| values.at(&(&first + part), finer, next);
            let (mut low, mut high) = (value(&part), value(&(&part + &one)));
            if step == 1 && low.sign() == high.sign() {
                part = &one - &part;
                (low, high) =
                    if part.is_zero() { (left.clone(), low) } else { (high, right.clone()) };
            }
            if low.sign().is_none() || high.sign().is_none() {
                let offset = if low.sign().is_none() { part } else { part + &one };
                *self = Self::rational(Rat::dyadic(&(first + &offset), finer));
                return;
            }
            if low.sign() == high.sign() {
                step /= 2;
            } else {
                (start, exponent, left, right, step) = (first + &part, finer, low, high, 2 * step);
            }
        }
        (self.lost, self.place) = (values.lost, Place::Between { start, exponent });
    }
}
