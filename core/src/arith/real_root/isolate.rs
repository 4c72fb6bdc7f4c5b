//! Isolating roots: exact bisection by Descartes' rule, or the truncated kind for high degrees.
//!
//! FLINT 3.6 has such a routine, but its bound on the roots can be too small, and it then loses
//! some: the one near 2.06 of `x^4 - x^3 - x^2 - x - 3`, for example.

use super::{Place, descartes};
use crate::{
    arith::{Int, Rat, UPoly},
    share::Share,
};

/// Truncating pays only where there are many terms to drop.
const MOST_EXACT_DEGREE: usize = 100;

impl Place {
    /// One share of the real roots of a square-free polynomial, in any order. Those whose size is
    /// not below `2^reach` may be left out.
    pub fn of_real_roots(polynomial: &UPoly, share: Share, reach: Option<i64>) -> Vec<Self> {
        let mut places = positive_places(polynomial, share, reach);
        places.extend(
            positive_places(&polynomial.mirrored(), share, reach).iter().map(Self::mirrored),
        );
        let has_zero = share.owns(0) && polynomial.coefficients()[0].is_zero();
        places.extend(has_zero.then(|| Self::Exact(Rat::default())));
        places
    }

    /// The same for the positive roots.
    pub fn of_positive_roots(polynomial: &UPoly, share: Share, reach: Option<i64>) -> Vec<Self> {
        positive_places(polynomial, share, reach)
    }
}

impl UPoly {
    /// Whether bisection shows that there is no root in (0, 1]. It gives up beside a multiple one.
    /// There must be none at 0.
    pub fn is_free_of_roots_up_to_1(&self) -> bool {
        const MOST_PARTS: usize = 200;
        let mut waiting = vec![self.clone()];
        for _ in 0..MOST_PARTS {
            let Some(local) = waiting.pop() else { return true };
            let spread = local.unit_interval_spread();
            match spread.sign_changes() {
                changes if changes % 2 == 1 || spread.coefficients()[0].is_zero() => return false,
                0 => {}
                _ => {
                    let [left, right] = local.halves();
                    if right.coefficients()[0].sign() != left.coefficients()[0].sign() {
                        return false;
                    }
                    waiting.extend([left, right]);
                }
            }
        }
        false
    }

    /// The roots between 0 and 1 become the positive ones, and a root at 1 becomes 0.
    fn unit_interval_spread(&self) -> Self {
        self.reversed().shifted(&Int::from(1))
    }

    /// Each has the roots of one half of the unit interval between 0 and 1.
    fn halves(&self) -> [Self; 2] {
        let left = self.stretched(-1);
        let right = left.shifted(&Int::from(1));
        [left, right]
    }
}

fn positive_places(polynomial: &UPoly, share: Share, reach: Option<i64>) -> Vec<Place> {
    assert!(!polynomial.is_zero(), "zero has no isolated roots");
    if polynomial.sign_changes() == 0 {
        return Vec::new();
    }
    let polynomial =
        UPoly::new(polynomial.coefficients().iter().skip_while(|c| c.is_zero()).cloned());
    match polynomial.coefficients() {
        _ if polynomial.degree() > MOST_EXACT_DEGREE => {
            descartes::positive_places(&polynomial, share, reach)
        }
        _ if !share.owns(0) => Vec::new(),
        [constant, slope] => vec![Place::Exact(Rat::new(-constant, slope.clone()))],
        _ => bisected(&polynomial),
    }
}

/// The coefficients must change sign.
fn bisected(polynomial: &UPoly) -> Vec<Place> {
    let (one, exponent, mut places) = (Int::from(1), positive_bound(polynomial), Vec::new());
    if polynomial.sign_changes() == 1 {
        return vec![Place::Between { start: Int::default(), exponent }];
    }
    // Each polynomial has the roots of its interval between 0 and 1.
    let mut waiting = vec![(polynomial.stretched(exponent), Int::default(), exponent)];
    while let Some((local, start, exponent)) = waiting.pop() {
        match local.unit_interval_spread().sign_changes() {
            0 => {}
            1 => places.push(Place::Between { start, exponent }),
            _ => {
                let ([left, right], start, exponent) = (local.halves(), &start << 1, exponent - 1);
                let middle = &start + &one;
                if right.coefficients()[0].is_zero() {
                    places.push(Place::Exact(Rat::dyadic(&middle, exponent)));
                }
                waiting.extend([(left, start, exponent), (right, middle, exponent)]);
            }
        }
    }
    places
}

/// From two to this power on, the term `gap` places below the leading one is less than `2^-gap`
/// times it, if its sign is the opposite. So no root lies there.
fn positive_bound(polynomial: &UPoly) -> i64 {
    let (lead, rest) = polynomial.coefficients().split_last().expect("the sign changes");
    let opposed = rest.iter().rev().zip(1..).filter(|(c, _)| c.sign() == lead.sign().reverse());
    let bound = |(c, gap): (&Int, i64)| (c.bits() as i64 - lead.bits() as i64).div_euclid(gap) + 2;
    opposed.map(bound).max().expect("the sign changes")
}
