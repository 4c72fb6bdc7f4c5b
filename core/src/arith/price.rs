//! What FLINT's operations cost, in units of effort, from the sizes of their operands.
//!
//! The constants are estimates, checked on some tasks' times. A race needs them right to within
//! a small factor, and above all needs them to grow with degrees and lengths as the time does.

use super::{Int, MPoly, UPoly};
use crate::effort;

/// The length in machine words, at least 1.
pub(super) fn words(x: &Int) -> f64 {
    (x.bits() / 64 + 1) as f64
}

fn longest(coefficients: &[Int]) -> f64 {
    (Int::most_bits(coefficients) / 64 + 1) as f64
}

/// Of integers of these lengths: by the school method, then Toom's, then transforms.
pub(super) fn product(a: f64, b: f64) -> f64 {
    let (short, long) = (a.min(b), a.max(b));
    let each = if short <= 30.0 { short } else { (5.5 * short.sqrt()).min(400.0) };
    if long <= 1.0 { 4.0 } else { 25.0 + 0.6 * long * each }
}

pub(super) fn gcd(a: f64, b: f64) -> f64 {
    let short = a.min(b);
    product(a, b) + if short <= 1.0 { 30.0 } else { 250.0 * short + 8.0 * product(short, short) }
}

/// Of polynomials modulo a prime, by their degrees.
pub(super) fn modular_product(a: usize, b: usize) -> f64 {
    60.0 + 1.5 * product(a as f64 + 1.0, b as f64 + 1.0)
}

/// Of an operation that passes once over the terms.
pub(super) fn pass(coefficients: &[Int]) -> f64 {
    let words = longest(coefficients);
    60.0 + coefficients.len() as f64 * if words > 1.0 { 30.0 + words } else { 8.0 }
}

/// The number of terms and the length of the longest.
#[derive(Clone, Copy)]
struct Size {
    terms: f64,
    words: f64,
}

impl Size {
    fn of(coefficients: &[Int]) -> Self {
        Self { terms: coefficients.len() as f64, words: longest(coefficients) }
    }

    /// Term by term, or as one product of integers that has room for `dense` terms.
    fn times(self, other: Self, dense: impl FnOnce() -> f64) -> f64 {
        let (pairs, words) = (self.terms * other.terms, self.words + other.words);
        let by_terms = 100.0 + pairs * (3.0 + product(self.words, other.words));
        if by_terms < 1e4 {
            return by_terms;
        }
        let dense = dense();
        effort::borrow((pairs.min(dense) * (24.0 + 8.0 * words)) as u64);
        let packed = dense * words / 2.0;
        by_terms.min(60.0 * dense + product(packed, packed))
    }
}

impl UPoly {
    fn size(&self) -> Size {
        Size::of(self.coefficients())
    }

    pub(super) fn product_price(&self, other: &Self) -> f64 {
        self.size().times(other.size(), || (self.degree() + other.degree() + 1) as f64)
    }

    pub(super) fn quotient_price(&self, divisor: &Self) -> f64 {
        let terms = (self.degree().saturating_sub(divisor.degree()) + 1) as f64;
        let words = (self.size().words - divisor.size().words).max(1.0);
        3.0 * Size { terms, words }.times(divisor.size(), || self.size().terms)
    }

    pub(super) fn shift_price(&self, shift: &Int) -> f64 {
        let Size { terms, words } = self.size();
        let words = words + terms * shift.bits() as f64 / 128.0;
        100.0 + terms * terms.min(2000.0) * (4.0 + 0.3 * words * self::words(shift))
    }

    /// Most divisors are trivial, which a few primes show.
    pub(super) fn gcd_price(&self) -> f64 {
        let Size { terms, words } = self.size();
        600.0 + terms * (5.0 * terms + 20.0 * words) + 2.0 * gcd(words, words)
    }

    pub(super) fn factoring_price(&self) -> f64 {
        let Size { terms, words } = self.size();
        self.gcd_price() + terms * terms * (150.0 + 8.0 * terms + 20.0 * words)
    }

    /// At a ball of this many bits.
    pub(super) fn value_price(&self, precision: u64) -> f64 {
        (self.degree() + 1) as f64 * ball(precision)
    }
}

pub(super) fn ball(precision: u64) -> f64 {
    let words = (precision / 64 + 1) as f64;
    50.0 + product(words, words)
}

impl MPoly {
    fn size(&self) -> Size {
        Size::of(self.coefficients())
    }

    /// A bound on the terms of a polynomial with these degrees in each variable, and in all.
    fn room(&self, degree: impl Fn(usize) -> usize, total: usize) -> f64 {
        let degrees = (0..self.variable_count()).map(degree).filter(|&degree| degree > 0);
        let grow = |(cube, simplex): (f64, f64), (degree, i): (usize, usize)| {
            (cube * (degree + 1) as f64, simplex * (total + i) as f64 / i as f64)
        };
        let (cube, simplex) = degrees.zip(1..).fold((1.0, 1.0), grow);
        cube.min(simplex)
    }

    pub(super) fn product_price(&self, other: &Self) -> f64 {
        let total = || self.total_degree() + other.total_degree();
        let dense = || 4.0 * self.room(|v| self.degree(v) + other.degree(v), total());
        self.size().times(other.size(), dense)
    }

    pub(super) fn quotient_price(&self, divisor: &Self) -> f64 {
        let (own, other) = (self.size(), divisor.size());
        let mut terms = own.terms;
        if own.terms * other.terms > 1e3 {
            let total = self.total_degree().saturating_sub(divisor.total_degree());
            terms =
                terms.min(self.room(|v| self.degree(v).saturating_sub(divisor.degree(v)), total));
        }
        let quotient = Size { terms, words: (own.words - other.words).max(1.0) };
        pass(self.coefficients()) + quotient.times(other, || 16.0 * own.terms)
    }

    pub(super) fn remainder_price(&self, modulus: &Self) -> f64 {
        let (own, other) = (self.size(), modulus.size());
        let steps = self.total_degree().saturating_sub(modulus.total_degree()) as f64;
        let words = own.words + steps * (other.words - 0.75);
        300.0 + own.terms * other.terms * (5.0 + product(words, other.words))
    }

    pub(super) fn power_price(&self, exponent: usize) -> f64 {
        let own = self.size();
        let sparse = (1..=exponent).map(|i| (own.terms - 1.0 + i as f64) / i as f64).product();
        let dense = self.room(|v| exponent * self.degree(v), exponent * self.total_degree());
        let bits = self.bits() as f64 + own.terms.max(1.0).log2();
        let power = Size { terms: dense.min(sparse), words: 1.0 + bits * exponent as f64 / 64.0 };
        power.times(own, || 16.0 * power.terms)
    }

    pub(super) fn resultant_price(&self, other: &Self, variable: usize) -> f64 {
        let (a, b) = (self.size(), other.size());
        let (m, n) = (self.degree(variable), other.degree(variable));
        let degree = |v| if v == variable { 0 } else { n * self.degree(v) + m * other.degree(v) };
        let dense = self.room(degree, self.total_degree() * other.total_degree());
        let terms = dense.min(a.terms.powi(n as i32) * b.terms.powi(m as i32));
        let words = (n as f64 * a.words + m as f64 * b.words) / 2.0;
        2e3 + (m * n) as f64 * terms * terms.sqrt() * product(words, words)
    }

    /// `complete` asks for irreducible factors, and not just square-free ones.
    pub(super) fn factoring_price(&self, complete: bool) -> f64 {
        let Size { terms, words } = self.size();
        let (degree, count) = (self.total_degree() as f64, self.variables().count() as f64);
        let each = if complete { 150.0 * degree + degree * degree } else { 100.0 + 10.0 * degree };
        3e3 * count + terms * each * count * (1.0 + words / 4.0)
    }
}
