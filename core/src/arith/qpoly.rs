//! Polynomials in one variable over the rationals, as elements of number fields.

use flint3_sys as flint;

use super::{Int, Rat, UPoly, operator};
use crate::effort;

pub(crate) struct QPoly {
    raw: flint::fmpq_poly_struct,
}

impl QPoly {
    fn zero_like(&self, _: &Self) -> Self {
        Self::default()
    }

    /// The inverse modulo a coprime polynomial of positive degree.
    pub fn inverse_modulo(&self, modulus: &Self) -> Self {
        effort::pay(|| self.price(modulus) * (modulus.raw.length as f64).powi(2));
        let (mut gcd, mut inverse, mut other) = (Self::default(), Self::default(), Self::default());
        // SAFETY: live.
        let coprime = unsafe {
            let cofactors = (&mut inverse.raw, &mut other.raw);
            flint::fmpq_poly_xgcd(&mut gcd.raw, cofactors.0, cofactors.1, &self.raw, &modulus.raw);
            gcd.raw.length == 1
        };
        assert!(coprime, "no inverse exists");
        inverse
    }

    pub fn modulo(&self, modulus: &Self) -> Self {
        effort::pay(|| 8.0 * self.price(modulus));
        assert!(modulus.raw.length > 0, "division by zero");
        let mut rest = Self::default();
        // SAFETY: live, and the divisor is not zero.
        unsafe { flint::fmpq_poly_rem(&mut rest.raw, &self.raw, &modulus.raw) };
        rest
    }

    /// In lowest terms, with a positive denominator.
    pub fn fraction(&self) -> (UPoly, Int) {
        let (mut numerator, mut denominator) = (UPoly::default(), Int::default());
        // SAFETY: live.
        unsafe {
            flint::fmpq_poly_get_numerator(&mut numerator.raw, &self.raw);
            flint::fmpq_poly_get_denominator(&mut denominator.raw, &self.raw);
        }
        (numerator, denominator)
    }

    /// Of a product of the numerators.
    fn price(&self, other: &Self) -> f64 {
        self.fraction().0.product_price(&other.fraction().0)
    }
}

operator!(QPoly, Add, add, |out, a, b| flint::fmpq_poly_add(out, &a.raw, &b.raw), a.price(b));
operator!(QPoly, Sub, sub, |out, a, b| flint::fmpq_poly_sub(out, &a.raw, &b.raw), a.price(b));
operator!(QPoly, Mul, mul, |out, a, b| flint::fmpq_poly_mul(out, &a.raw, &b.raw), 4.0 * a.price(b));

impl From<&UPoly> for QPoly {
    fn from(value: &UPoly) -> Self {
        let mut polynomial = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpq_poly_set_fmpz_poly(&mut polynomial.raw, &value.raw) };
        polynomial
    }
}

impl From<&Rat> for QPoly {
    fn from(value: &Rat) -> Self {
        let mut constant = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpq_poly_set_fmpq(&mut constant.raw, value.as_ptr()) };
        constant
    }
}

impl Default for QPoly {
    fn default() -> Self {
        let mut raw = flint::fmpq_poly_struct::default();
        // SAFETY: this is the initialisation.
        unsafe { flint::fmpq_poly_init(&mut raw) };
        Self { raw }
    }
}

impl Drop for QPoly {
    fn drop(&mut self) {
        // SAFETY: live, and never used again.
        unsafe { flint::fmpq_poly_clear(&mut self.raw) };
    }
}
