//! From sequences and their recurrence to a parametrisation, in lanes.
//!
//! Polynomials are listed from the top down. Every step is quadratic in the degree, which beside
//! the products by the matrix costs little.

use crate::arith::lanes::{Field, Kernel, Lanes, Mask, Simd, Wide};

/// How many terms of each sequence are taken in one pass.
const FUSED: usize = 8;

pub(super) struct Numerators<'a> {
    /// A multiple of the minimal polynomial.
    pub recurrence: &'a [Lanes],
    /// The sequence of 1, and those of the wanted quantities.
    pub unit: &'a [Lanes],
    pub wanted: &'a [Vec<Lanes>],
}

impl Kernel for Numerators<'_> {
    /// The monic polynomial and then each numerator over its derivative, and the unlucky lanes.
    type Output = (Vec<Lanes>, Mask);

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> Self::Output {
        let (mut monic, degree) = (self.recurrence.to_vec(), self.recurrence.len() - 1);
        let lead = field.invert(monic[0]);
        for c in &mut monic {
            *c = field.mul(*c, lead);
        }
        let mut unit = Vec::with_capacity(degree);
        for terms in 1..=degree {
            unit.push(field.convolution(&monic, &self.unit[..terms]));
        }
        let (inverse, unlucky) = inverse_modulo(field, unit, &monic);
        let scale = product_modulo(field, &inverse, &derivative(field, &monic), &monic);
        let sums = scaled_numerators(field, self.wanted, &scale, &monic);
        monic.reserve_exact(sums.len());
        for sum in sums {
            monic.push(field.reduce(sum));
        }
        (monic, unlucky | lead.zeros())
    }
}

/// The numerator of each sequence times `scale`, modulo the polynomial.
///
/// A numerator is the sum over `k` of term `k` times the quotient of the polynomial by `t^(k + 1)`.
/// Those quotients follow from each other by Horner's rule, and so do their products with `scale`.
#[inline(always)]
fn scaled_numerators<S: Simd>(
    field: &Field<S>,
    sequences: &[Vec<Lanes>],
    scale: &[Lanes],
    monic: &[Lanes],
) -> Vec<Wide> {
    let degree = scale.len();
    let mut sums = vec![Wide::default(); sequences.len() * degree];
    let mut rows: [Vec<Lanes>; FUSED] = std::array::from_fn(|_| vec![Lanes::default(); degree]);
    let mut current = vec![Lanes::default(); degree + 1];
    for (pass, coefficients) in monic[..degree].chunks(FUSED).enumerate() {
        for (row, &c) in rows.iter_mut().zip(coefficients) {
            horner_step(field, &mut current, c, scale, monic);
            row.copy_from_slice(&current[..degree]);
        }
        let rows = rows.each_ref().map(|row| &row[..degree]);
        for (sequence, sums) in sequences.iter().zip(sums.chunks_exact_mut(degree)) {
            let mut terms = [Lanes::default(); FUSED];
            for (term, &value) in
                terms.iter_mut().zip(sequence[..degree - pass * FUSED].iter().rev())
            {
                *term = value;
            }
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = field.accumulate_rows(*sum, &terms, &rows, i);
            }
        }
    }
    sums
}

/// Sets `sum` to `t * sum + c * other` modulo the polynomial. It has an extra entry, which is zero.
#[inline(always)]
fn horner_step<S: Simd>(
    field: &Field<S>,
    sum: &mut [Lanes],
    c: Lanes,
    other: &[Lanes],
    monic: &[Lanes],
) {
    let (overflow, sum) = (field.neg(sum[0]), &mut sum[..=other.len()]);
    for (i, (&m, &x)) in monic[1..].iter().zip(other).enumerate() {
        sum[i] = field.add(sum[i + 1], field.mul_pair(overflow, m, c, x));
    }
}

/// Both factors have one coefficient less than the polynomial.
#[inline(always)]
pub(super) fn product_modulo<S: Simd>(
    field: &Field<S>,
    a: &[Lanes],
    b: &[Lanes],
    monic: &[Lanes],
) -> Vec<Lanes> {
    let mut sum = vec![Lanes::default(); monic.len()];
    for &c in a {
        horner_step(field, &mut sum, c, b, monic);
    }
    sum.pop();
    sum
}

#[inline(always)]
pub(super) fn derivative<S: Simd>(field: &Field<S>, polynomial: &[Lanes]) -> Vec<Lanes> {
    let (mut derivative, mut power) =
        (polynomial[..polynomial.len() - 1].to_vec(), Lanes::default());
    for c in derivative.iter_mut().rev() {
        power = field.add(power, field.one());
        *c = field.mul(*c, power);
    }
    derivative
}

/// The inverse of a random polynomial, by Euclid's algorithm without divisions. A lane is unlucky
/// unless each remainder has a degree one less than the last.
#[inline(always)]
fn inverse_modulo<S: Simd>(field: &Field<S>, a: Vec<Lanes>, monic: &[Lanes]) -> (Vec<Lanes>, Mask) {
    let zero = Lanes::default();
    // Each remainder is its cofactor times `a`. Cofactors are listed from the constant up.
    let (mut previous, mut current) = (monic.to_vec(), a);
    let (mut earlier, mut cofactor) = (Vec::new(), vec![field.one()]);
    let mut unlucky = current[0].zeros();
    while current.len() > 1 {
        // The next is `scale * previous + (slope * t + offset) * current`.
        let scale = field.mul(current[0], current[0]);
        let slope = field.neg(field.mul(current[0], previous[0]));
        let offset = field.mul_pair(previous[0], current[1], field.neg(previous[1]), current[0]);
        for i in 0..current.len() - 1 {
            let sum = field.product_pair(scale, previous[i + 2], offset, current[i + 1]);
            let shifted = current.get(i + 2).copied().unwrap_or(zero);
            previous[i] = field.reduce(field.accumulate(sum, slope, shifted));
        }
        previous.truncate(current.len() - 1);
        earlier.resize(cofactor.len() + 1, zero);
        let mut shifted = zero;
        for (i, c) in earlier.iter_mut().enumerate() {
            let own = cofactor.get(i).copied().unwrap_or(zero);
            let sum = field.product_pair(scale, *c, offset, own);
            (*c, shifted) = (field.reduce(field.accumulate(sum, slope, shifted)), own);
        }
        (previous, current, earlier, cofactor) = (current, previous, cofactor, earlier);
        unlucky |= current[0].zeros();
    }
    let inverse = field.invert(current[0]);
    cofactor.reverse();
    for c in &mut cofactor {
        *c = field.mul(*c, inverse);
    }
    (cofactor, unlucky)
}
