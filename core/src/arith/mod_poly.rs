//! Polynomials in one variable modulo a prime.

use flint3_sys as flint;

use super::{Prime, UPoly, operator, price};
use crate::effort;

pub(crate) struct ModPoly {
    raw: flint::nmod_poly_struct,
    prime: Prime,
}

// SAFETY: the value owns its coefficients, and FLINT does not write through `const` arguments.
unsafe impl Send for ModPoly {}
// SAFETY: as for `Send`.
unsafe impl Sync for ModPoly {}

impl ModPoly {
    fn zero_like(&self, other: &Self) -> Self {
        assert_eq!(self.prime, other.prime);
        Self::zero(self.prime)
    }

    pub fn zero(prime: Prime) -> Self {
        let mut raw = flint::nmod_poly_struct::default();
        // SAFETY: this is the initialisation.
        unsafe { flint::nmod_poly_init(&mut raw, prime.get().into()) };
        Self { raw, prime }
    }

    /// From the constant up.
    pub fn new(prime: Prime, coefficients: impl IntoIterator<Item = u32>) -> Self {
        let mut polynomial = Self::zero(prime);
        for (degree, c) in coefficients.into_iter().enumerate() {
            // SAFETY: live; FLINT grows the polynomial and reduces the coefficient.
            unsafe { flint::nmod_poly_set_coeff_ui(&mut polynomial.raw, degree as i64, c.into()) };
        }
        polynomial
    }

    pub fn image(polynomial: &UPoly, prime: Prime) -> Self {
        effort::pay(|| price::pass(polynomial.coefficients()));
        let mut image = Self::zero(prime);
        // SAFETY: live.
        unsafe { flint::fmpz_poly_get_nmod_poly(&mut image.raw, &polynomial.raw) };
        image
    }

    /// `None` if the prime divides the leading coefficient.
    pub fn image_of_same_degree(polynomial: &UPoly, prime: Prime) -> Option<Self> {
        Some(Self::image(polynomial, prime)).filter(|image| image.degree() == polynomial.degree())
    }

    /// The monic polynomial of the shortest linear recurrence, if that spans at most half the
    /// sequence.
    pub fn recurrence(prime: Prime, sequence: &[u32]) -> Self {
        effort::pay(|| 10.0 * price::modular_product(sequence.len(), sequence.len()));
        let (mut result, sequence) = (Self::zero(prime), widened(prime, sequence));
        let mut state = flint::nmod_berlekamp_massey_struct::default();
        // SAFETY: the state is initialised before use and cleared after, and its polynomial is
        // never zero. The sequence is reduced and of this length.
        unsafe {
            flint::nmod_berlekamp_massey_init(&mut state, prime.get().into());
            let length = sequence.len() as i64;
            flint::nmod_berlekamp_massey_add_points(&mut state, sequence.as_ptr(), length);
            flint::nmod_berlekamp_massey_reduce(&mut state);
            flint::nmod_poly_make_monic(
                &mut result.raw,
                flint::nmod_berlekamp_massey_V_poly(&state),
            );
            flint::nmod_berlekamp_massey_clear(&mut state);
        }
        result
    }

    /// The monic polynomial with these roots.
    pub fn with_roots(prime: Prime, roots: &[u32]) -> Self {
        effort::pay(|| 3.0 * price::modular_product(roots.len(), roots.len()));
        let (mut product, roots) = (Self::zero(prime), widened(prime, roots));
        // SAFETY: live, and the roots are reduced.
        unsafe {
            let (out, count) = (&mut product.raw, roots.len() as i64);
            flint::nmod_poly_product_roots_nmod_vec(out, roots.as_ptr(), count);
        }
        product
    }

    /// The polynomial of least degree with these values at these distinct points.
    pub fn interpolate(prime: Prime, points: &[u32], values: &[u32]) -> Self {
        effort::pay(|| 15.0 * price::modular_product(points.len(), points.len()));
        assert_eq!(points.len(), values.len());
        let (xs, ys) = (widened(prime, points), widened(prime, values));
        let mut polynomial = Self::zero(prime);
        // SAFETY: live, and both lists are reduced and of this length.
        unsafe {
            let (out, count) = (&mut polynomial.raw, xs.len() as i64);
            flint::nmod_poly_interpolate_nmod_vec(out, xs.as_ptr(), ys.as_ptr(), count);
        }
        polynomial
    }

    /// From the constant up. The last is not zero, and the zero polynomial has none.
    pub fn coefficients(&self) -> Vec<u32> {
        // SAFETY: FLINT keeps `length` coefficients there.
        (0..self.raw.length as usize).map(|i| unsafe { *self.raw.coeffs.add(i) } as u32).collect()
    }

    /// This many coefficients, from the top down.
    pub fn descending(&self, length: usize) -> Vec<u32> {
        let mut coefficients = self.coefficients();
        coefficients.resize(length, 0);
        coefficients.reverse();
        coefficients
    }

    /// All coefficients, from the top down.
    pub fn all_descending(&self) -> Vec<u32> {
        self.descending(self.degree() + 1)
    }

    pub fn is_zero(&self) -> bool {
        self.raw.length == 0
    }

    /// 0 for the zero polynomial too.
    pub fn degree(&self) -> usize {
        (self.raw.length as usize).saturating_sub(1)
    }

    pub fn at(&self, x: u32) -> u32 {
        effort::pay(|| 4.0 * self.degree() as f64);
        // SAFETY: live, and the point is reduced.
        unsafe {
            flint::nmod_poly_evaluate_nmod(&self.raw, self.prime.reduce(x.into()).into()) as u32
        }
    }

    pub fn monic(&self) -> Self {
        assert!(!self.is_zero(), "zero has no monic multiple");
        let mut monic = Self::zero(self.prime);
        // SAFETY: live, and not zero.
        unsafe { flint::nmod_poly_make_monic(&mut monic.raw, &self.raw) };
        monic
    }

    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        effort::pay(|| {
            2.0 * price::modular_product(
                self.degree().saturating_sub(divisor.degree()),
                divisor.degree(),
            )
        });
        assert!(!divisor.is_zero(), "division by zero");
        let (mut quotient, mut rest) = (self.zero_like(divisor), self.zero_like(divisor));
        // SAFETY: live, over one field, and the divisor is not zero.
        unsafe {
            flint::nmod_poly_divrem(&mut quotient.raw, &mut rest.raw, &self.raw, &divisor.raw)
        };
        (quotient, rest)
    }

    pub fn modulo(&self, modulus: &Self) -> Self {
        self.div_rem(modulus).1
    }

    /// The modulus must have positive degree.
    pub fn inverse_modulo(&self, modulus: &Self) -> Option<Self> {
        effort::pay(|| 15.0 * price::modular_product(modulus.degree(), modulus.degree()));
        assert!(modulus.degree() > 0, "a constant modulus");
        let (mut inverse, reduced) = (self.zero_like(modulus), self.modulo(modulus));
        // SAFETY: live, over one field, and the modulus has positive degree.
        let exists = !reduced.is_zero()
            && unsafe { flint::nmod_poly_invmod(&mut inverse.raw, &reduced.raw, &modulus.raw) }
                != 0;
        exists.then_some(inverse)
    }

    /// Monic, unless both are zero.
    pub fn gcd(&self, other: &Self) -> Self {
        effort::pay(|| 8.0 * price::modular_product(self.degree(), other.degree()));
        let mut gcd = self.zero_like(other);
        // SAFETY: live, and over one field.
        unsafe { flint::nmod_poly_gcd(&mut gcd.raw, &self.raw, &other.raw) };
        gcd
    }

    pub fn derivative(&self) -> Self {
        let mut derivative = Self::zero(self.prime);
        // SAFETY: live.
        unsafe { flint::nmod_poly_derivative(&mut derivative.raw, &self.raw) };
        derivative
    }

    /// The monic polynomial with the same roots, each once. It must not be zero.
    pub fn square_free_part(&self) -> Self {
        self.div_rem(&self.gcd(&self.derivative())).0.monic()
    }

    /// For each multiplicity that a root has, ascending, the monic product over those roots.
    pub fn square_free_factors(&self) -> Vec<(Self, usize)> {
        effort::pay(|| 10.0 * price::modular_product(self.degree(), self.degree()));
        if self.degree() == 0 {
            return Vec::new();
        }
        let mut list = flint::nmod_poly_factor_struct::default();
        // SAFETY: the list is initialised before use and cleared after, and has `num` entries.
        let mut factors: Vec<(Self, usize)> = unsafe {
            flint::nmod_poly_factor_init(&mut list);
            flint::nmod_poly_factor_squarefree(&mut list, &self.raw);
            let factors = (0..list.num as usize).map(|i| {
                let mut part = Self::zero(self.prime);
                flint::nmod_poly_make_monic(&mut part.raw, list.p.add(i));
                (part, *list.exp.add(i) as usize)
            });
            let factors = factors.collect();
            flint::nmod_poly_factor_clear(&mut list);
            factors
        };
        factors.sort_by_key(|&(_, multiplicity)| multiplicity);
        factors
    }
}

fn widened(prime: Prime, residues: &[u32]) -> Vec<u64> {
    assert!(residues.iter().all(|&residue| residue < prime.get()), "not reduced");
    residues.iter().map(|&residue| residue.into()).collect()
}

operator!(
    ModPoly,
    Add,
    add,
    |out, a, b| flint::nmod_poly_add(out, &a.raw, &b.raw),
    (60 + a.degree() + b.degree()) as f64
);
operator!(
    ModPoly,
    Sub,
    sub,
    |out, a, b| flint::nmod_poly_sub(out, &a.raw, &b.raw),
    (60 + a.degree() + b.degree()) as f64
);
operator!(
    ModPoly,
    Mul,
    mul,
    |out, a, b| flint::nmod_poly_mul(out, &a.raw, &b.raw),
    price::modular_product(a.degree(), b.degree())
);

impl Drop for ModPoly {
    fn drop(&mut self) {
        // SAFETY: live, and never used again.
        unsafe { flint::nmod_poly_clear(&mut self.raw) };
    }
}
