//! Arithmetic on balls. Each result contains every value that points of the operands can give.

use flint3_sys as flint;

use super::Ball;
use crate::{
    arith::{Int, Rat, price},
    effort,
};

// SAFETY: the value owns its limbs, and FLINT lets any thread free them.
unsafe impl Send for Ball {}
// SAFETY: FLINT does not write through `const` arguments.
unsafe impl Sync for Ball {}

macro_rules! operation {
    ($method:ident, $operand:ty, $call:ident) => {
        pub fn $method(&self, other: &$operand, precision: u64) -> Self {
            effort::pay(|| price::ball(precision));
            let mut result = Self::zero();
            // SAFETY: live. Dividing by a ball that holds zero gives an unbounded ball.
            unsafe { flint::$call(&mut result.raw, &self.raw, &other.raw, precision as i64) };
            result
        }
    };
}

impl Ball {
    operation!(plus, Self, arb_add);
    operation!(minus, Self, arb_sub);
    operation!(times, Self, arb_mul);
    operation!(over, Self, arb_div);
    operation!(scaled, Int, arb_mul_fmpz);

    pub fn integer(value: &Int) -> Self {
        let mut ball = Self::zero();
        // SAFETY: live.
        unsafe { flint::arb_set_fmpz(&mut ball.raw, &value.raw) };
        ball
    }

    pub fn rational(value: &Rat, precision: u64) -> Self {
        effort::pay(|| 2.0 * price::ball(precision));
        let mut ball = Self::zero();
        // SAFETY: live.
        unsafe { flint::arb_set_fmpq(&mut ball.raw, value.as_ptr(), precision as i64) };
        ball
    }

    /// Adds `a * b` in place.
    pub fn add_product(&mut self, a: &Self, b: &Self, precision: u64) {
        effort::pay(|| price::ball(precision));
        // SAFETY: live.
        unsafe { flint::arb_addmul(&mut self.raw, &a.raw, &b.raw, precision as i64) };
    }

    /// The polynomial with these coefficients, from the constant up, at this ball.
    pub fn horner(&self, coefficients: &[Self], precision: u64) -> Self {
        coefficients.iter().rev().fold(Self::zero(), |value, coefficient| {
            let mut next = coefficient.clone();
            next.add_product(&value, self, precision);
            next
        })
    }

    /// The least and the greatest multiple of `2^-bits` that lie strictly outside, if the ball is
    /// bounded.
    pub fn outer_bounds(&self, bits: i64) -> Option<(Rat, Rat)> {
        let (mut low, mut high, mut exponent) = (Int::default(), Int::default(), Int::default());
        // SAFETY: live, and the ball is finite when its ends are read.
        let exponent = unsafe {
            if flint::arb_is_finite(&self.raw) == 0 {
                return None;
            }
            let ends = (&mut low.raw, &mut high.raw);
            flint::arb_get_interval_fmpz_2exp(ends.0, ends.1, &mut exponent.raw, &self.raw);
            flint::fmpz_get_si(&exponent.raw)
        };
        let shift = exponent + bits;
        let end = |x: &Int, step: i64| {
            let floor = if shift < 0 { x >> shift.unsigned_abs() } else { x << shift as u64 };
            Rat::dyadic(&(floor + &Int::from(step)), -bits)
        };
        Some((end(&low, -1), end(&high, 1)))
    }

    /// An `e` such that every point is smaller than `2^e`; very negative for an exact zero.
    pub fn bits_above(&self) -> i64 {
        self.bits_of(flint::arb_get_abs_ubound_arf)
    }

    /// An `e` such that no point is smaller than `2^e`. The ball must avoid zero.
    pub fn bits_below(&self) -> i64 {
        self.bits_of(flint::arb_get_abs_lbound_arf) - 1
    }

    fn bits_of(
        &self,
        bound: unsafe extern "C" fn(*mut flint::arf_struct, *const flint::arb_struct, i64),
    ) -> i64 {
        let mut holder = Self::zero();
        // SAFETY: live, and so is the midpoint of a live ball.
        unsafe {
            bound(&mut holder.raw.mid, &self.raw, 30);
            flint::arf_abs_bound_lt_2exp_si(&holder.raw.mid)
        }
    }
}

impl Clone for Ball {
    fn clone(&self) -> Self {
        let mut copy = Self::zero();
        // SAFETY: live.
        unsafe { flint::arb_set(&mut copy.raw, &self.raw) };
        copy
    }
}
