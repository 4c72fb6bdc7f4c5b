//! Powers, common divisors, and the steps of a division in one variable.

use flint3_sys as flint;

use super::MPoly;
use crate::{arith::Int, effort};

impl MPoly {
    pub fn pow(&self, exponent: usize) -> Self {
        effort::pay(|| self.power_price(exponent));
        let mut power = self.zero_like(self);
        // SAFETY: live.
        let done = unsafe {
            flint::fmpz_mpoly_pow_ui(&mut power.raw, &self.raw, exponent as u64, self.ring)
        };
        assert!(done != 0, "the degrees of a power overflow");
        power
    }

    /// With a positive first term, unless both are zero.
    pub fn common_divisor(&self, other: &Self) -> Self {
        effort::pay(|| self.factoring_price(false) + other.factoring_price(false));
        let mut common = self.zero_like(other);
        // SAFETY: live, and in one ring.
        let done =
            unsafe { flint::fmpz_mpoly_gcd(&mut common.raw, &self.raw, &other.raw, self.ring) };
        assert!(done != 0, "the degrees in a common divisor overflow");
        common
    }

    /// The remainder of some integer multiple, on division by a polynomial in one variable.
    pub fn reduced_by(&self, modulus: &Self) -> Self {
        effort::pay(|| self.remainder_price(modulus));
        assert!(!modulus.is_zero(), "division by zero");
        let (mut scale, mut quotient, mut rest) =
            (Int::default(), self.zero_like(modulus), self.zero_like(modulus));
        // SAFETY: live, in one ring, and the divisor is not zero.
        unsafe {
            let (q, r) = (&mut quotient.raw, &mut rest.raw);
            flint::fmpz_mpoly_quasidivrem(&mut scale.raw, q, r, &self.raw, &modulus.raw, self.ring);
        }
        rest
    }

    /// The part of highest degree in `variable`, with that degree lowered by `drop`.
    pub fn leading_part(&self, variable: usize, drop: usize) -> Self {
        let power = Self::variable(self.variable_count(), variable);
        self.leading_coefficient(variable) * &power.pow(self.degree(variable) - drop)
    }
}
