//! The choice of an algorithm for isolating roots.

use flint3_sys as flint;

use super::{Place, descartes};
use crate::{
    arith::{Int, Rat, UPoly},
    share::Share,
};

/// Truncating pays only where there are many terms to drop.
const MOST_DEGREE_FOR_FLINT: usize = 100;

impl Place {
    /// One share of the real roots of a square-free polynomial, in any order.
    pub fn of_real_roots(polynomial: &UPoly, share: Share) -> Vec<Self> {
        let mut places = positive_places(polynomial, share);
        places.extend(positive_places(&polynomial.mirrored(), share).iter().map(Self::mirrored));
        let has_zero = share.owns(0) && polynomial.coefficients()[0].is_zero();
        places.extend(has_zero.then(|| Self::Exact(Rat::default())));
        places
    }

    /// The same for the positive roots.
    pub fn of_positive_roots(polynomial: &UPoly, share: Share) -> Vec<Self> {
        positive_places(polynomial, share)
    }
}

fn positive_places(polynomial: &UPoly, share: Share) -> Vec<Place> {
    assert!(!polynomial.is_zero(), "zero has no isolated roots");
    if polynomial.sign_changes() == 0 {
        return Vec::new();
    }
    // FLINT 3.6 reports a wrong exact positive root where 0 is a root too.
    let polynomial =
        UPoly::new(polynomial.coefficients().iter().skip_while(|c| c.is_zero()).cloned());
    match polynomial.coefficients() {
        _ if polynomial.degree() > MOST_DEGREE_FOR_FLINT => {
            descartes::positive_places(&polynomial, share)
        }
        _ if !share.owns(0) => Vec::new(),
        [constant, slope] => vec![Place::Exact(Rat::new(-constant, slope.clone()))],
        _ => by_flint(&polynomial),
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
