//! Counting the real roots of integer polynomials, by Descartes' rule of signs and bisection.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::univariate::{Univariate, sign};
use super::{Budget, Exhausted, words};

/// Where a value lies among the distinct real roots of a polynomial.
pub(super) struct Place {
    pub roots_below: usize,
    pub is_root: bool,
    pub roots_above: usize,
}

impl Place {
    /// How the value compares with root number `index`, counted from 1, if there is one.
    pub fn against(&self, index: usize) -> Option<Ordering> {
        let reached = self.roots_below + usize::from(self.is_root);
        match index {
            0 => None,
            _ if index <= self.roots_below => Some(Ordering::Greater),
            _ if index == reached => Some(Ordering::Equal),
            _ => (index <= reached + self.roots_above).then_some(Ordering::Less),
        }
    }
}

/// How `numerator / denominator`, with a positive denominator, compares with the `index`-th
/// distinct real root of a polynomial, if there is one. The zero polynomial has none.
pub(crate) fn compare_with_root(
    (numerator, denominator): (&BigInt, &BigInt),
    coefficients: Vec<BigInt>,
    index: usize,
    budget: &mut Budget,
) -> Result<Option<Ordering>, Exhausted> {
    let polynomial = Univariate::new(coefficients);
    if polynomial.degree() == 0 {
        return Ok(None);
    }
    // The gcd takes at worst two primes for each word, and a content before that.
    let (length, size) = dimensions(polynomial.coefficients());
    budget.spend((size * (length + size)).saturating_mul(20 * length + 100))?;
    let centred = centred(&polynomial.square_free(), numerator, denominator, budget)?;
    let mirror = |(power, c): (usize, &BigInt)| if power % 2 == 1 { -c } else { c.clone() };
    let place = Place {
        roots_below: positive_roots(centred.iter().enumerate().map(mirror).collect(), budget)?,
        is_root: centred[0].is_zero(),
        roots_above: positive_roots(centred, budget)?,
    };
    Ok(place.against(index))
}

/// The number of roots of a square-free polynomial in `(low / denominator, high / denominator)`.
pub(super) fn roots_between(
    polynomial: &Univariate,
    (low, high): (&BigInt, &BigInt),
    denominator: &BigInt,
    budget: &mut Budget,
) -> Result<usize, Exhausted> {
    let mut coefficients = centred(polynomial, low, denominator, budget)?;
    multiply_by_powers(coefficients.iter_mut(), &(high - low));
    unit_roots(coefficients, budget)
}

/// The number of coefficients, and the words of the longest.
fn dimensions(coefficients: &[BigInt]) -> (u64, u64) {
    (coefficients.len() as u64, coefficients.iter().map(words).max().unwrap_or(1))
}

fn multiply_by_powers<'a>(coefficients: impl Iterator<Item = &'a mut BigInt>, base: &BigInt) {
    let mut power = BigInt::one();
    for coefficient in coefficients {
        *coefficient *= &power;
        power *= base;
    }
}

/// A positive multiple of `p((x + numerator) / denominator)`.
fn centred(
    p: &Univariate,
    numerator: &BigInt,
    denominator: &BigInt,
    budget: &mut Budget,
) -> Result<Vec<BigInt>, Exhausted> {
    let mut c = p.coefficients().to_vec();
    let (length, size) = dimensions(&c);
    let step = words(numerator) + words(denominator);
    budget.spend((length * length).saturating_mul(40 + (size + length * step / 2) * step))?;
    multiply_by_powers(c.iter_mut().rev(), denominator);
    for start in 1..c.len() {
        for i in (start..c.len()).rev() {
            let carried = &c[i] * numerator;
            c[i - 1] += carried;
        }
    }
    Ok(c)
}

/// `p(x + 1)`.
fn shifted(mut c: Vec<BigInt>, budget: &mut Budget) -> Result<Vec<BigInt>, Exhausted> {
    let (length, size) = dimensions(&c);
    budget.spend(500 + length * length * (10 + size + length / 64) / 2)?;
    for start in 1..c.len() {
        for i in (start..c.len()).rev() {
            let (lower, upper) = c.split_at_mut(i);
            lower[i - 1] += &upper[0];
        }
    }
    Ok(c)
}

pub(super) fn sign_changes(signs: impl Iterator<Item = Ordering>) -> usize {
    let signs: Vec<Ordering> = signs.filter(|sign| sign.is_ne()).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

fn positive_roots(mut c: Vec<BigInt>, budget: &mut Budget) -> Result<usize, Exhausted> {
    let changes = sign_changes(c.iter().map(sign));
    if changes <= 1 {
        return Ok(changes);
    }
    // Fujiwara's bound: every root is below 2^bound, and is scaled into (0, 1).
    let top = c[c.len() - 1].bits();
    let ratios = c.iter().rev().zip(0..).skip(1);
    let bound = ratios.map(|(a, k)| (a.bits() + 1).saturating_sub(top).div_ceil(k)).max();
    let bound = bound.unwrap_or(0) + 1;
    budget.spend(bound * (c.len() * c.len()) as u64 / 8)?;
    c.iter_mut().zip(0..).for_each(|(a, power)| *a <<= bound * power);
    unit_roots(c, budget)
}

/// The number of roots of a square-free polynomial in `(0, 1)`.
fn unit_roots(coefficients: Vec<BigInt>, budget: &mut Budget) -> Result<usize, Exhausted> {
    let mut count = 0;
    let mut pending = vec![coefficients];
    while let Some(mut left) = pending.pop() {
        let reversed = left.iter().rev().cloned().collect();
        let changes = sign_changes(shifted(reversed, budget)?.iter().map(sign));
        if changes <= 1 {
            count += changes;
            continue;
        }
        left.iter_mut().rev().enumerate().for_each(|(power, c)| *c <<= power);
        let twos = left.iter().filter_map(BigInt::trailing_zeros).min().unwrap_or(0);
        left.iter_mut().for_each(|c| *c >>= twos);
        let right = shifted(left.clone(), budget)?;
        count += usize::from(right[0].is_zero());
        pending.extend([left, right]);
    }
    Ok(count)
}
