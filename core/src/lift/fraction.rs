//! A rational function of one variable from its values.

use std::iter::repeat_n;

use crate::{
    arith::{ModPoly, Prime},
    effort,
};

/// Values beyond those that fix the degrees. A wrong function fits each with odds of about 2^-30.
const SPARE: usize = 2;

/// How many points [`fraction`] needs for these degrees.
pub(crate) fn points_for_fraction(numerator: usize, denominator: usize) -> usize {
    numerator + denominator + 1 + SPARE
}

/// The numerator and the monic denominator, coprime, with these values at these distinct points.
/// `None` unless there are [`SPARE`] more points than their degrees need.
pub(crate) fn fraction(prime: Prime, points: &[u32], values: &[u32]) -> Option<(ModPoly, ModPoly)> {
    // Euclid's algorithm keeps `remainder = cofactor * values` at every point.
    let mut previous = (ModPoly::with_roots(prime, points), ModPoly::zero(prime));
    let mut current = (ModPoly::interpolate(prime, points, values), ModPoly::new(prime, [1]));
    loop {
        let (remainder, cofactor) = &current;
        if points_for_fraction(remainder.degree(), cofactor.degree()) <= points.len() {
            let denominator = cofactor.monic();
            let numerator = remainder.div_rem(&cofactor.div_rem(&denominator).0).0;
            return points
                .iter()
                .all(|&x| denominator.at(x) != 0)
                .then_some((numerator, denominator));
        }
        if remainder.is_zero() {
            return None;
        }
        let (quotient, rest) = previous.0.div_rem(remainder);
        let next = (rest, previous.1 - &(quotient * cofactor));
        (previous, current) = (current, next);
    }
}

/// The fewest points from which [`power_times_polynomial`] finds anything.
pub(crate) const POINTS_FOR_A_POWER: usize = 1 + SPARE;

/// The polynomial `x^k r(x)`, with `k` at most `most`, that has these values at these distinct
/// non-zero points. `None` unless there are [`SPARE`] more points than `r` needs.
pub(crate) fn power_times_polynomial(
    prime: Prime,
    points: &[u32],
    values: &[u32],
    most: usize,
) -> Option<ModPoly> {
    effort::spend((20 * points.len() * most) as u64);
    // With these weights a sum of values is the top coefficient of their interpolant.
    let slope = ModPoly::with_roots(prime, points).derivative();
    let weights = Vec::from_iter(points.iter().map(|&x| prime.inverse(slope.at(x))));
    let inverses = Vec::from_iter(points.iter().map(|&x| prime.inverse(x)));
    let mut divided = values.to_vec();
    for power in 0..=most {
        if prime.dot(&weights, &divided) == 0 {
            let rest = ModPoly::interpolate(prime, points, &divided);
            if rest.degree() + SPARE < points.len() && !rest.is_zero() {
                return Some(ModPoly::new(prime, repeat_n(0, power).chain(rest.coefficients())));
            }
        }
        divided.iter_mut().zip(&inverses).for_each(|(value, &by)| *value = prime.mul(*value, by));
    }
    None
}
