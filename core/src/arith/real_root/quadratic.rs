//! The roots of a quadratic by its formula. Most stacks of a decomposition are cut by such.

use std::sync::Arc;

use super::{Place, RealRoot};
use crate::arith::{Int, UPoly};

/// The intervals are this many bits shorter than the distance of the roots, and than 1.
const SPARE_BITS: u64 = 4;

impl RealRoot {
    /// Ascending. `None` for another degree, or if the roots are rational.
    pub fn of_irreducible_quadratic(polynomial: &UPoly) -> Option<Vec<Self>> {
        let polynomial = Arc::new((polynomial.degree() == 2).then(|| polynomial.primitive())?);
        let [c, b, a] = polynomial.coefficients() else { return None };
        let square = b * b - &(&(a * c) << 2);
        if square.sign().is_lt() {
            return Some(Vec::new());
        }
        let bits = a.bits().saturating_sub(square.bits() / 2) + SPARE_BITS;
        let (square, middle, below) = (&square << (2 * bits), &-b << bits, a << 1);
        let root = square.sqrt();
        if &root * &root == square {
            return None;
        }
        // The square root lies strictly between `root` and the next integer.
        let numerators = [&middle - &root - &Int::from(1), middle + &root];
        let place =
            |top: Int| Place::Between { start: top.div_floor(&below), exponent: -(bits as i64) };
        Some(numerators.map(|top| Self::sharing(&polynomial, place(top))).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;

    #[test]
    fn the_formula_isolates_the_roots_that_bisection_finds() {
        let mut pairs = 0;
        for mut random in cases("quadratics", 2000) {
            let mut draw = |_| {
                let size = 1 << random.below(60);
                Int::from(random.within(-size..=size))
            };
            let [a, b, nudge] = [(); 3].map(&mut draw);
            // Every other one is nearly a square.
            let near = UPoly::new([&b * &b - &(&nudge >> 55), &(&a * &b) << 1, &a * &a]);
            for p in [UPoly::new([nudge, b, a]), near].into_iter().filter(|p| p.degree() == 2) {
                let is_irreducible = p.factors()[0].0.degree() == 2;
                let Some(found) = RealRoot::of_irreducible_quadratic(&p) else {
                    assert!(!is_irreducible, "{p:?}");
                    continue;
                };
                assert!(is_irreducible && found.len() == RealRoot::all(&p).len(), "{p:?}");
                assert!(
                    found.iter().all(|x| p.sign_at(&x.low()) == p.sign_at(&x.high()).reverse())
                );
                assert!(found.windows(2).all(|pair| pair[0].high() < pair[1].low()), "{p:?}");
                pairs += found.len() / 2;
            }
        }
        assert!(pairs > 1000);
    }
}
