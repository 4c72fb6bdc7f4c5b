//! Factors of long polynomials, from their images modulo primes on every thread.
//!
//! Every lifted factor is checked exactly, and FLINT takes over if one fails. So results are proved.

mod bivariate;
mod gcd;
mod square_free;
#[cfg(test)]
mod tests;

pub(crate) use gcd::gcd;
pub(crate) use square_free::square_free;

use crate::{arith::MPoly, random::Random};

/// Below this many terms FLINT takes a few milliseconds, on its one thread.
const LEAST_TERMS: usize = 300;

/// The distinct irreducible primitive factors other than constants, ascending.
pub(crate) fn irreducible(polynomial: &MPoly, random: &mut Random) -> Vec<MPoly> {
    let is_long = |p: &MPoly| p.coefficients().len() >= LEAST_TERMS && p.variables().count() == 2;
    let by_flint = |p: &MPoly| Vec::from_iter(p.factors().into_iter().map(|(factor, _)| factor));
    if !is_long(polynomial) {
        return by_flint(polynomial);
    }
    let split = |(part, _): (MPoly, usize)| {
        let lifted =
            is_long(&part).then(|| bivariate::factors(&part, &mut random.for_proved_result()));
        lifted.flatten().unwrap_or_else(|| by_flint(&part))
    };
    let mut factors = Vec::from_iter(polynomial.square_free_factors().into_iter().flat_map(split));
    factors.sort();
    factors
}
