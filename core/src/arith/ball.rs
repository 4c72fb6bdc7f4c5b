//! Real balls: certified enclosures at a chosen precision.

mod arithmetic;

use std::cmp::Ordering;

use flint3_sys as flint;

use super::{Rat, UPoly};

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
        let (mut left, mut right, mut hull) = (Self::zero(), Self::zero(), Self::zero());
        // SAFETY: live.
        unsafe {
            flint::arb_set_fmpq(&mut left.raw, low.as_ptr(), precision as i64);
            flint::arb_set_fmpq(&mut right.raw, high.as_ptr(), precision as i64);
            flint::arb_union(&mut hull.raw, &left.raw, &right.raw, precision as i64);
        }
        hull
    }

    /// Contains the value of the polynomial at every point of this ball.
    pub fn image(&self, polynomial: &UPoly, precision: u64) -> Self {
        let mut image = Self::zero();
        // SAFETY: live.
        unsafe {
            let (out, precision) = (&mut image.raw, precision as i64);
            flint::arb_fmpz_poly_evaluate_arb(out, &polynomial.raw, &self.raw, precision);
        }
        image
    }

    /// The quotient's midpoint, if its radius is at most `2^-bits`.
    pub fn quotient_within(&self, divisor: &Self, precision: u64, bits: u64) -> Option<Rat> {
        let (mut quotient, mut midpoint) = (Self::zero(), Rat::default());
        // SAFETY: live; the midpoint is converted only if the ball is finite.
        unsafe {
            flint::arb_div(&mut quotient.raw, &self.raw, &divisor.raw, precision as i64);
            let narrow = flint::mag_cmp_2exp_si(&quotient.raw.rad, -(bits as i64)) <= 0;
            (narrow && flint::arb_is_finite(&quotient.raw) != 0).then(|| {
                flint::arf_get_fmpq(midpoint.as_mut_ptr(), &quotient.raw.mid);
                midpoint
            })
        }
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
