//! Division and subresultants in one variable, over the polynomials in the others.

use flint3_sys as flint;

use super::MPoly;
use crate::arith::Int;

impl MPoly {
    pub fn pow(&self, exponent: usize) -> Self {
        let mut power = self.blank(self);
        // SAFETY: live.
        let done = unsafe {
            flint::fmpz_mpoly_pow_ui(&mut power.raw, &self.raw, exponent as u64, self.ring)
        };
        assert!(done != 0, "the degrees of a power overflow");
        power
    }

    /// The remainder of some integer multiple, on division by a polynomial in one variable.
    pub fn reduced_by(&self, modulus: &Self) -> Self {
        assert!(!modulus.is_zero(), "division by zero");
        let (mut scale, mut quotient, mut rest) =
            (Int::default(), self.blank(modulus), self.blank(modulus));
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

    /// The remainder of `l^(m - n + 1)` times this, where `l` is the divisor's leading coefficient
    /// and the degrees are `m >= n > 0`.
    fn pseudo_remainder(&self, divisor: &Self, variable: usize) -> Self {
        let (degree, lead) = (divisor.degree(variable), divisor.leading_coefficient(variable));
        (degree..=self.degree(variable)).rev().fold(self.clone(), |rest, expected| {
            match rest.degree(variable) == expected {
                true => &rest * &lead - &(rest.leading_part(variable, degree) * divisor),
                false => rest * &lead,
            }
        })
    }

    /// Up to sign, the polynomial of lower degree and then the subresultants whose degree equals
    /// their index, descending. Where neither leading coefficient vanishes, the last of them whose
    /// own does not is the gcd. Both degrees must be positive.
    pub fn subresultants(&self, other: &Self, variable: usize) -> Vec<Self> {
        if self.degree(variable) < other.degree(variable) {
            return other.subresultants(self, variable);
        }
        let exactly = |p: Self, divisor: &Self| p.divided_by(divisor).expect("Collins's theorem");
        let lead = |p: &Self| p.leading_coefficient(variable);
        let mut principal = lead(other).pow(self.degree(variable) - other.degree(variable));
        let mut next = self.pseudo_remainder(other, variable);
        let mut chain = vec![other.clone()];
        while !next.is_zero() {
            let previous = &chain[chain.len() - 1];
            let gap = previous.degree(variable) - next.degree(variable);
            let regular = exactly(lead(&next).pow(gap - 1) * &next, &principal.pow(gap - 1));
            next = match next.degree(variable) {
                0 => self.blank(other),
                _ => exactly(
                    previous.pseudo_remainder(&next, variable),
                    &(principal.pow(gap) * &lead(previous)),
                ),
            };
            principal = lead(&regular);
            chain.push(regular);
        }
        chain
    }
}
