//! Polynomials in one variable over the integers.

use std::{
    cmp::Ordering,
    fmt,
    hash::{Hash, Hasher},
    ops::Neg,
};

use flint3_sys as flint;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Int, Rat, operator, price};
use crate::effort;

pub(crate) struct UPoly {
    pub(super) raw: flint::fmpz_poly_struct,
}

// SAFETY: the value owns its coefficients, and FLINT does not write through `const` arguments.
unsafe impl Send for UPoly {}
// SAFETY: as for `Send`.
unsafe impl Sync for UPoly {}

type Factoring =
    unsafe extern "C" fn(*mut flint::fmpz_poly_factor_struct, *const flint::fmpz_poly_struct);

impl UPoly {
    fn zero_like(&self, _: &Self) -> Self {
        Self::default()
    }

    /// From the constant up.
    pub fn new(coefficients: impl IntoIterator<Item = Int>) -> Self {
        let (mut polynomial, coefficients) = (Self::default(), coefficients.into_iter());
        // SAFETY: live.
        unsafe {
            flint::fmpz_poly_fit_length(&mut polynomial.raw, coefficients.size_hint().0 as i64)
        };
        for (degree, c) in coefficients.enumerate() {
            // SAFETY: live; FLINT grows the polynomial if it must.
            unsafe { flint::fmpz_poly_set_coeff_fmpz(&mut polynomial.raw, degree as i64, &c.raw) };
        }
        polynomial
    }

    /// From the top down.
    pub fn from_descending(coefficients: impl IntoIterator<Item = Int>) -> Self {
        Self::new(Vec::from_iter(coefficients).into_iter().rev())
    }

    /// The primitive linear polynomial with this root and a positive leading coefficient.
    pub fn with_root(root: &Rat) -> Self {
        Self::new([-root.numerator(), root.denominator().clone()])
    }

    /// From the constant up. The last is not zero, and the zero polynomial has none.
    pub fn coefficients(&self) -> &[Int] {
        // SAFETY: FLINT keeps `length` coefficients there, and `self` is borrowed.
        unsafe { Int::slice(self.raw.coeffs, self.raw.length) }
    }

    pub fn is_zero(&self) -> bool {
        self.raw.length == 0
    }

    /// 0 for the zero polynomial too.
    pub fn degree(&self) -> usize {
        self.coefficients().len().saturating_sub(1)
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> u64 {
        Int::most_bits(self.coefficients())
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        Self::new(self.coefficients().iter().map(|c| c * factor))
    }

    pub fn derivative(&self) -> Self {
        effort::pay(|| price::pass(self.coefficients()));
        let mut derivative = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_poly_derivative(&mut derivative.raw, &self.raw) };
        derivative
    }

    /// Without content, and with a positive leading coefficient.
    pub fn primitive(&self) -> Self {
        effort::pay(|| 2.0 * price::pass(self.coefficients()));
        let mut part = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_poly_primitive_part(&mut part.raw, &self.raw) };
        part
    }

    /// `p(x + shift)`.
    pub fn shifted(&self, shift: &Int) -> Self {
        effort::pay(|| self.shift_price(shift));
        if let Some(shifted) = self.shifted_in_lanes(shift) {
            return shifted;
        }
        let mut shifted = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_poly_taylor_shift(&mut shifted.raw, &self.raw, &shift.raw) };
        shifted
    }

    /// `p(2^exponent * x)`, times the power of two that leaves some coefficient odd.
    pub fn stretched(&self, exponent: i64) -> Self {
        effort::pay(|| price::pass(self.coefficients()));
        let mut stretched = self.clone();
        if !self.is_zero() {
            let raw = &mut stretched.raw;
            // SAFETY: FLINT keeps `length` coefficients there, and the last is not zero.
            unsafe { flint::_fmpz_poly_scale_2exp(raw.coeffs, raw.length, exponent) };
        }
        stretched
    }

    /// `x^degree * p(1/x)`.
    pub fn reversed(&self) -> Self {
        effort::pay(|| price::pass(self.coefficients()));
        Self::new(self.coefficients().iter().rev().cloned())
    }

    /// `p(-x)`.
    pub fn mirrored(&self) -> Self {
        let terms = self.coefficients().iter().enumerate();
        Self::new(terms.map(|(i, c)| if i % 2 == 1 { -c } else { c.clone() }))
    }

    /// Among the coefficients. The number of positive roots is this, less an even number.
    pub fn sign_changes(&self) -> usize {
        let signs = self.coefficients().iter().map(Int::sign).filter(|sign| sign.is_ne());
        signs.clone().zip(signs.skip(1)).filter(|(sign, next)| sign != next).count()
    }

    pub fn gcd(&self, other: &Self) -> Self {
        effort::pay(|| self.gcd_price() + other.gcd_price());
        let mut gcd = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_poly_gcd(&mut gcd.raw, &self.raw, &other.raw) };
        gcd
    }

    /// The quotient, if the division over the integers leaves nothing.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        effort::pay(|| self.quotient_price(divisor));
        assert!(!divisor.is_zero(), "division by zero");
        let mut quotient = Self::default();
        // SAFETY: live, and the divisor is not zero.
        let exact = unsafe { flint::fmpz_poly_divides(&mut quotient.raw, &self.raw, &divisor.raw) };
        (exact != 0).then_some(quotient)
    }

    /// The primitive polynomial with the same roots, each once.
    pub fn square_free_part(&self) -> Self {
        let parts = self.square_free_factors().into_iter();
        parts.fold(Self::new([Int::from(1)]), |product, (part, _)| product * &part)
    }

    /// Coprime, square-free, primitive factors of positive degree, with their multiplicities.
    pub fn square_free_factors(&self) -> Vec<(Self, usize)> {
        effort::pay(|| self.gcd_price());
        self.factors_by(flint::fmpz_poly_factor_squarefree)
    }

    /// Irreducible primitive factors of positive degree, with their multiplicities.
    pub fn factors(&self) -> Vec<(Self, usize)> {
        effort::pay(|| self.factoring_price());
        // With shorter coefficients FLINT's lifting costs about as much as the test.
        const LEAST_BITS_TO_TEST: u64 = 1000;
        if self.degree() > 2 && self.bits() >= LEAST_BITS_TO_TEST && self.is_plainly_irreducible() {
            return vec![(self.primitive(), 1)];
        }
        self.factors_by(flint::fmpz_poly_factor)
    }

    fn factors_by(&self, factor: Factoring) -> Vec<(Self, usize)> {
        if self.degree() == 0 {
            return Vec::new();
        }
        let mut list = flint::fmpz_poly_factor_struct::default();
        // SAFETY: the list is initialised before use and cleared after, and has `num` entries.
        unsafe {
            flint::fmpz_poly_factor_init(&mut list);
            factor(&mut list, &self.raw);
            let factors = (0..list.num as usize).map(|i| {
                let mut part = Self::default();
                flint::fmpz_poly_primitive_part(&mut part.raw, list.p.add(i));
                (part, *list.exp.add(i) as usize)
            });
            let factors = factors.collect();
            flint::fmpz_poly_factor_clear(&mut list);
            factors
        }
    }

    /// `d^degree * p(n/d)` for `x = n/d`: an integer with the sign of `p(x)`.
    pub fn scaled_value(&self, x: &Rat) -> Int {
        let mut terms = self.coefficients().iter().rev();
        let mut value = terms.next().cloned().unwrap_or_default();
        let mut power = Int::from(1);
        for coefficient in terms {
            power = power * x.denominator();
            value = value * x.numerator();
            value.add_product(coefficient, &power);
        }
        value
    }

    pub fn value_at(&self, x: &Rat) -> Rat {
        Rat::new(self.scaled_value(x), x.denominator().pow(self.degree() as u32))
    }

    pub fn sign_at(&self, x: &Rat) -> Ordering {
        self.scaled_value(x).sign()
    }
}

operator!(
    UPoly,
    Add,
    add,
    |out, a, b| flint::fmpz_poly_add(out, &a.raw, &b.raw),
    price::pass(a.coefficients()) + price::pass(b.coefficients())
);
operator!(
    UPoly,
    Sub,
    sub,
    |out, a, b| flint::fmpz_poly_sub(out, &a.raw, &b.raw),
    price::pass(a.coefficients()) + price::pass(b.coefficients())
);
operator!(
    UPoly,
    Mul,
    mul,
    |out, a, b| flint::fmpz_poly_mul(out, &a.raw, &b.raw),
    a.product_price(b)
);

impl Neg for &UPoly {
    type Output = UPoly;

    fn neg(self) -> UPoly {
        UPoly::default() - self
    }
}

impl Default for UPoly {
    fn default() -> Self {
        let mut raw = flint::fmpz_poly_struct::default();
        // SAFETY: this is the initialisation.
        unsafe { flint::fmpz_poly_init(&mut raw) };
        Self { raw }
    }
}

impl Clone for UPoly {
    fn clone(&self) -> Self {
        effort::pay(|| price::pass(self.coefficients()));
        let mut copy = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_poly_set(&mut copy.raw, &self.raw) };
        copy
    }
}

impl Drop for UPoly {
    fn drop(&mut self) {
        // SAFETY: live, and never used again.
        unsafe { flint::fmpz_poly_clear(&mut self.raw) };
    }
}

impl PartialEq for UPoly {
    fn eq(&self, other: &Self) -> bool {
        self.coefficients() == other.coefficients()
    }
}

impl Eq for UPoly {}

impl Hash for UPoly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.coefficients().hash(state);
    }
}

impl fmt::Debug for UPoly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.coefficients().fmt(f)
    }
}

impl Serialize for UPoly {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.coefficients().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for UPoly {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::<Int>::deserialize(deserializer).map(Self::new)
    }
}
