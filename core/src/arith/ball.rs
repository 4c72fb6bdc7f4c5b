//! Real balls: certified enclosures at a chosen precision.

mod arithmetic;

use std::cmp::Ordering;

use flint3_sys as flint;

use super::{Int, MPoly, Rat, UPoly, price};
use crate::effort;

pub(crate) struct Ball {
    raw: flint::arb_struct,
}

impl Ball {
    fn zero() -> Self {
        let mut raw = flint::arb_struct::default();
        // SAFETY: this is the initialisation.
        unsafe { flint::arb_init(&mut raw) };
        Self { raw }
    }

    /// Contains the closed interval.
    pub fn around(low: &Rat, high: &Rat, precision: u64) -> Self {
        effort::pay(|| 5.0 * price::ball(precision));
        let (mut left, mut right, mut hull) = (Self::zero(), Self::zero(), Self::zero());
        // SAFETY: live.
        unsafe {
            flint::arb_set_fmpq(&mut left.raw, low.as_ptr(), precision as i64);
            flint::arb_set_fmpq(&mut right.raw, high.as_ptr(), precision as i64);
            flint::arb_union(&mut hull.raw, &left.raw, &right.raw, precision as i64);
        }
        hull
    }

    /// Exactly `mantissa * 2^exponent`.
    pub fn dyadic(mantissa: &Int, exponent: i64) -> Self {
        let mut ball = Self::zero();
        // SAFETY: live.
        unsafe { flint::arb_set_fmpz_2exp(&mut ball.raw, &mantissa.raw, &Int::from(exponent).raw) };
        ball
    }

    /// How many leading bits of the midpoint are certain; huge if all are, even for zero.
    pub fn accuracy(&self) -> i64 {
        // SAFETY: live.
        unsafe { flint::arb_rel_accuracy_bits(&self.raw) }
    }

    /// Contains the value of the polynomial at every point of this ball.
    pub fn image(&self, polynomial: &UPoly, precision: u64) -> Self {
        effort::pay(|| polynomial.value_price(precision));
        let mut image = Self::zero();
        // SAFETY: live.
        unsafe {
            let (out, precision) = (&mut image.raw, precision as i64);
            flint::arb_fmpz_poly_evaluate_arb(out, &polynomial.raw, &self.raw, precision);
        }
        image
    }

    /// Whether the radius is at most `2^-bits`.
    pub fn is_within(&self, bits: i64) -> bool {
        // SAFETY: live.
        unsafe {
            flint::mag_cmp_2exp_si(&self.raw.rad, -bits) <= 0
                && flint::arb_is_finite(&self.raw) != 0
        }
    }

    pub fn midpoint(&self) -> Rat {
        let mut midpoint = Rat::default();
        // SAFETY: live; the midpoint is converted only if the ball is finite.
        unsafe {
            assert!(flint::arb_is_finite(&self.raw) != 0, "an unbounded ball");
            flint::arf_get_fmpq(midpoint.as_mut_ptr(), &self.raw.mid);
        }
        midpoint
    }

    /// Contains the value of the polynomial at every point of a box.
    pub fn value(polynomial: &MPoly, point: &[Self], precision: u64) -> Self {
        let mut powers: Vec<Vec<Self>> = point.iter().map(|x| vec![x.clone()]).collect();
        let mut sum = Self::zero();
        for (exponents, c) in polynomial.terms() {
            let mut term = Self::integer(c);
            for (powers, exponent) in powers.iter_mut().zip(exponents).filter(|&(_, e)| e > 0) {
                while powers.len() < exponent as usize {
                    powers.push(powers[powers.len() - 1].times(&powers[0], precision));
                }
                term = term.times(&powers[exponent as usize - 1], precision);
            }
            sum = sum.plus(&term, precision);
        }
        sum
    }

    /// The sign of every point, if the ball avoids zero.
    pub fn sign(&self) -> Option<Ordering> {
        // SAFETY: live.
        match unsafe { (flint::arb_is_positive(&self.raw), flint::arb_is_negative(&self.raw)) } {
            (0, 0) => None,
            (_, 0) => Some(Ordering::Greater),
            _ => Some(Ordering::Less),
        }
    }
}

impl Drop for Ball {
    fn drop(&mut self) {
        // SAFETY: live, and never used again.
        unsafe { flint::arb_clear(&mut self.raw) };
    }
}
