//! Root isolation for high degrees: bisection on truncated polynomials with certified errors.
//!
//! Exact bisection lengthens every coefficient by the degree at each level. Here each interval
//! keeps only the leading bits of its polynomial, and so only the low-order terms, with a bound on
//! the rest. Short intervals then cost little whatever the degree. Where the bits run out they are
//! recomputed from an enclosing interval that has more.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::Place;
use crate::{
    arith::{Int, Rat, UPoly},
    share::Share,
};

/// Bits kept: this many, and [`BITS_FOR_EACH_TERM`] for each term that matters, since each nearby
/// root costs about a bit for every further level.
const LEAST_BITS: u64 = 128;
const BITS_FOR_EACH_TERM: u64 = 4;

/// A polynomial that stands less than this many bits above its error is recomputed.
const LEAST_SIGNIFICANCE: u64 = 24;

/// One share of the positive roots of a square-free polynomial that is not zero at 0, in any order.
pub(super) fn positive_places(polynomial: &UPoly, share: Share, reach: Option<i64>) -> Vec<Place> {
    let octaves =
        -root_bound(&polynomial.reversed())..root_bound(polynomial).min(reach.unwrap_or(i64::MAX));
    let open = octaves.filter(|&octave| !has_dominant_term(polynomial, octave));
    // Roots crowd at both ends of an octave, so its halves are dealt out apart.
    let halves = open.flat_map(|octave| [(octave, 2), (octave, 3)]).enumerate();
    let own: Vec<(i64, i64)> =
        halves.filter(|&(i, _)| share.owns(i)).map(|(_, half)| half).collect();
    let search = |(exponent, start): (i64, i64)| {
        let degree = polynomial.degree() as i64;
        let unit = ((exponent + 1) * degree).min(0);
        let terms = polynomial.coefficients().iter().zip(0..);
        let local = UPoly::new(terms.map(|(c, i)| c << ((exponent + 1) * i - unit) as u64));
        let exact = Piece {
            start: Int::default(),
            exponent: exponent + 1,
            local,
            error: Int::default(),
            unit,
            source: None,
        };
        let rounded = exact.part(Int::default(), exponent + 1, 1);
        rounded.part(Int::from(start), exponent - 1, 1).places(polynomial, 1)
    };
    own.into_par_iter().with_max_len(1).flat_map_iter(search).collect()
}

/// Every root is smaller than two to this power (Fujiwara's bound).
fn root_bound(polynomial: &UPoly) -> i64 {
    let mut terms = polynomial.coefficients().iter().rev().zip(0..);
    let lead = terms.next().map_or(0, |(c, _)| c.bits() as i64 - 1);
    let bounds = terms
        .filter(|(c, _)| !c.is_zero())
        .map(|(c, gap)| (c.bits() as i64 - lead).div_euclid(gap) + 2);
    bounds.max().unwrap_or(0)
}

/// Whether one term outweighs all the others from `2^octave` to `2^(octave + 1)`. Their ratio to it
/// is convex in the logarithm, so the two ends decide.
fn has_dominant_term(polynomial: &UPoly, octave: i64) -> bool {
    let dominant = |exponent: i64| {
        let terms = polynomial.coefficients().iter().zip(0..).filter(|(c, _)| !c.is_zero());
        let sizes: Vec<(i64, i64)> =
            terms.map(|(c, i)| (c.bits() as i64 + exponent * i, i)).collect();
        let &(largest, index) = sizes.iter().max()?;
        // Each term is below 2^size, and the largest is at least half of that.
        let others = sizes.iter().filter(|&&(_, i)| i != index);
        let sum: u128 = others.map(|&(size, _)| 1 << (64 + size - largest).max(0)).sum();
        (sum <= 1 << 63).then_some(index)
    };
    dominant(octave).is_some_and(|index| dominant(octave + 1) == Some(index))
}

/// The polynomial at `(start + x) * 2^exponent` is `2^unit * (local(x) + e(x))`, where the sizes of
/// the coefficients of `e` add up to at most `error`. Taking part of `[0, 1]` never raises that sum.
struct Piece<'a> {
    start: Int,
    exponent: i64,
    local: UPoly,
    error: Int,
    unit: i64,
    /// The piece that this one was computed from.
    source: Option<&'a Piece<'a>>,
}

impl Piece<'_> {
    /// The roots in the interval, without its right end. `care` multiplies the bits that are kept.
    fn places(&self, polynomial: &UPoly, care: u64) -> Vec<Place> {
        if !self.error.is_zero() && self.local.bits() < self.error.bits() + LEAST_SIGNIFICANCE {
            return self.recomputed(2 * care).places(polynomial, 2 * care);
        }
        let (changes, is_certain) = sign_changes(&self.local, &self.error);
        if changes == 0 && is_certain {
            return Vec::new();
        }
        let slope_error = || &self.error * &Int::from(polynomial.degree() as i64);
        if changes <= 1 && sign_changes(&self.local.derivative(), &slope_error()) == (0, true) {
            return self.monotone_root(polynomial).into_iter().collect();
        }
        let half = |side: i64| {
            self.part((&self.start << 1) + &Int::from(side), self.exponent - 1, care)
                .places(polynomial, care)
        };
        let (mut left, right) = rayon::join(|| half(0), || half(1));
        left.extend(right);
        left
    }

    fn monotone_root(&self, polynomial: &UPoly) -> Option<Place> {
        let end = |x: i64| Rat::dyadic(&(&self.start + &Int::from(x)), self.exponent);
        let sign = |x: i64| {
            let value = self.local.scaled_value(&Rat::from(x));
            if value.abs() > self.error { value.sign() } else { polynomial.sign_at(&end(x)) }
        };
        match (sign(0), sign(1)) {
            (Ordering::Equal, _) => Some(Place::Exact(end(0))),
            (left, right) if left == right.reverse() => {
                Some(Place::Between { start: self.start.clone(), exponent: self.exponent })
            }
            _ => None,
        }
    }

    /// The same interval, from the nearest source whose error is far smaller.
    fn recomputed(&self, care: u64) -> Piece<'_> {
        let wanted = self.unit + self.error.bits() as i64 - (care * LEAST_BITS) as i64;
        let mut sources = std::iter::successors(self.source, |piece| piece.source);
        let source = sources.find(|piece| {
            piece.error.is_zero() || piece.unit + piece.error.bits() as i64 <= wanted
        });
        source.expect("the first piece is exact").part(self.start.clone(), self.exponent, care)
    }

    /// The piece for an interval within this one.
    fn part(&self, start: Int, exponent: i64, care: u64) -> Piece<'_> {
        let (levels, degree) = ((self.exponent - exponent) as u64, self.local.degree() as u64);
        let terms = self.local.coefficients().iter().zip((0..=degree).rev());
        let local = UPoly::new(terms.map(|(c, rest)| c << (levels * rest)))
            .shifted(&(&start - &(&self.start << levels)));
        let (error, unit) =
            (&self.error << (levels * degree), self.unit - (levels * degree) as i64);
        Piece { start, exponent, local, error, unit, source: Some(self) }.rounded(care)
    }

    fn rounded(self, care: u64) -> Self {
        const SIGNIFICANT_TERM: u64 = 16;
        let (terms, bits) = (self.local.coefficients(), self.local.bits());
        let significant =
            terms.iter().rposition(|c| c.bits() + SIGNIFICANT_TERM >= bits).unwrap_or(0) as u64;
        let kept = care * (LEAST_BITS + BITS_FOR_EACH_TERM * significant);
        let dropped =
            bits.saturating_sub(kept).max(self.error.bits().saturating_sub(SIGNIFICANT_TERM));
        if dropped == 0 {
            return self;
        }
        // Rounding a coefficient, or leaving out one that is below the new unit, errs by under 1.
        let length = terms.iter().rposition(|c| c.bits() > dropped).map_or(0, |last| last + 1);
        let local = UPoly::new(terms[..length].iter().map(|c| c >> dropped));
        let error = (&self.error >> dropped) + &Int::from(terms.len() as i64 + 1);
        Self { local, error, unit: self.unit + dropped as i64, ..self }
    }
}

/// The sign changes among the Bernstein coefficients on `[0, 1]`, and whether each of them is
/// larger than `error`. The values on the interval lie between those coefficients.
fn sign_changes(polynomial: &UPoly, error: &Int) -> (usize, bool) {
    let degree = polynomial.degree();
    // These are the Bernstein coefficients times the binomial ones.
    let weighted = polynomial.reversed().shifted(&Int::from(1));
    let changes = weighted.sign_changes();
    let mut bound = error.clone();
    let mut is_larger = |(c, j): (&Int, i64)| {
        let larger = c.abs() > bound;
        bound = (&bound * &Int::from(degree as i64 - j)).div_floor(&Int::from(j + 1));
        larger
    };
    let is_whole = weighted.coefficients().len() == degree + 1;
    (
        changes,
        changes == 0 && is_whole && weighted.coefficients().iter().zip(0..).all(&mut is_larger),
    )
}
