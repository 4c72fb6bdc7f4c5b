//! The first bits of a root, by bisection in doubles under a proved bound on their error.

use std::cmp::Ordering;

use super::{Place, RealRoot};
use crate::arith::{Int, UPoly};

/// Whole numbers of this length are exact in a double, and so are their neighbours and halves.
const MOST_BITS: u64 = 50;

/// Keeps every point far from overflow and underflow.
const MOST_EXPONENT: i64 = 500;

/// The coefficients from the top down, each whole and with a relative error below `2^-52`.
struct Doubles(Vec<f64>);

impl Doubles {
    fn new(polynomial: &UPoly) -> Option<Self> {
        polynomial.coefficients().iter().rev().map(Int::to_f64).collect::<Option<_>>().map(Self)
    }

    /// The sign at `mantissa * 2^exponent`, if the value outweighs its error.
    ///
    /// Horner's rule errs by at most `2 n` roundings of `2^-53` in each term, and the coefficient by
    /// two more. Twice that also covers the rounding of `size`. An overflow makes the bound infinite.
    fn sign(&self, mantissa: i64, exponent: i64) -> Option<Ordering> {
        let x = mantissa as f64 * f64::from_bits(((1023 + exponent) as u64) << 52);
        let step = |(value, size): (f64, f64), c: &f64| (value * x + c, size * x.abs() + c.abs());
        let (value, size) = self.0.iter().fold((0.0, 0.0), step);
        let error = size * f64::EPSILON * (2 * self.0.len() + 2) as f64 + f64::MIN_POSITIVE;
        (value.abs() > error).then(|| value.total_cmp(&0.0))
    }
}

impl RealRoot {
    /// Narrows the interval towards `2^-precision`, for as long as doubles show the signs.
    pub(super) fn bisect_towards(&mut self, precision: i64) -> Option<()> {
        let Place::Between { start, exponent } = &mut self.place else { return None };
        let is_in_range =
            |bits: u64, exponent: i64| bits < MOST_BITS && exponent.abs() < MOST_EXPONENT;
        (-*exponent < precision && is_in_range(start.bits(), *exponent)).then_some(())?;
        let (doubles, mut low) = (Doubles::new(&self.polynomial)?, start.to_f64()? as i64);
        let left = doubles.sign(low, *exponent)?;
        while -*exponent < precision
            && is_in_range((64 - low.unsigned_abs().leading_zeros()).into(), *exponent)
            && let Some(middle) = doubles.sign(2 * low + 1, *exponent - 1)
        {
            (low, *exponent) = (2 * low + i64::from(middle == left), *exponent - 1);
        }
        *start = Int::from(low);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{arith::Rat, testing::cases};

    #[test]
    fn signs_in_doubles_are_the_exact_ones_even_beside_clustered_roots() {
        let (mut shown, mut hidden) = (0, 0);
        for mut random in cases("doubles", 3000) {
            let size = 1 << random.below(MOST_BITS - 1);
            let (centre, exponent) = (random.within(-size..=size), random.within(-70..=20));
            let mut near = || {
                let reach = 1 << random.below(MOST_BITS - 1);
                centre + random.within(-reach..=reach)
            };
            let root = |_| UPoly::with_root(&Rat::dyadic(&Int::from(near()), exponent));
            let polynomial = (0..=size % 11).map(root).reduce(|p, q| p * &q).unwrap();
            let point = near();
            match Doubles::new(&polynomial).and_then(|doubles| doubles.sign(point, exponent)) {
                None => hidden += 1,
                Some(sign) => {
                    assert_eq!(sign, polynomial.sign_at(&Rat::dyadic(&point.into(), exponent)));
                    shown += 1;
                }
            }
        }
        assert!(shown > hidden / 2 && hidden > shown / 20, "{shown} shown, {hidden} hidden");
    }
}
