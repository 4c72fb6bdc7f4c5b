//! The choice of an algorithm for isolating roots.

use flint3_sys as flint;

use super::{Place, descartes};
use crate::arith::{Int, Rat, UPoly};

/// Up to here exact bisection in FLINT is quicker than truncating.
const MOST_DEGREE_FOR_FLINT: usize = 100;

/// The positive roots of a square-free polynomial, in any order.
pub(super) fn positive_places(polynomial: &UPoly) -> Vec<Place> {
    assert!(!polynomial.is_zero(), "zero has no isolated roots");
    if polynomial.sign_changes() == 0 {
        return Vec::new();
    }
    // FLINT 3.6 reports a wrong exact positive root where 0 is a root too.
    let polynomial =
        UPoly::new(polynomial.coefficients().iter().skip_while(|c| c.is_zero()).cloned());
    if polynomial.degree() <= MOST_DEGREE_FOR_FLINT {
        by_flint(&polynomial)
    } else {
        descartes::positive_places(&polynomial)
    }
}

fn by_flint(polynomial: &UPoly) -> Vec<Place> {
    let room = polynomial.degree();
    let (mut exact, mut starts) = (vec![Rat::default(); room], vec![Int::default(); room]);
    let (mut exponents, mut exact_count, mut interval_count) = (vec![0; room], 0, 0);
    // SAFETY: the polynomial is not zero, and each list has an initialised entry for every root.
    unsafe {
        flint::fmpz_poly_isolate_positive_roots(
            exact.as_mut_ptr().cast(),
            &mut exact_count,
            starts.as_mut_ptr().cast(),
            exponents.as_mut_ptr(),
            &mut interval_count,
            &polynomial.raw,
        );
    }
    let intervals = starts.into_iter().zip(exponents).take(interval_count as usize);
    let intervals = intervals.map(|(start, exponent)| Place::Between { start, exponent });
    exact.into_iter().take(exact_count as usize).map(Place::Exact).chain(intervals).collect()
}
