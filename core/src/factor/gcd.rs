//! Greatest common divisors in one variable.
//!
//! FLINT scales each image by the leading coefficients, and so needs primes for their whole length.
//! Monic images need only as many as the divisor itself.

use crate::{
    arith::{ModPoly, Prime, UPoly},
    lift,
    random::Stream,
};

/// Primitive. The first polynomial must not be zero.
pub(crate) fn gcd(a: &UPoly, b: &UPoly) -> UPoly {
    // A prime that keeps the leading coefficient can only raise the degree of the divisor.
    let image = |prime: Prime| {
        let own = ModPoly::image_of_same_degree(a, prime)?;
        Some(own.gcd(&ModPoly::image(b, prime)).all_descending())
    };
    let lifted = lift::settled(&mut Stream::new(0, "gcd").for_proved_result(), image).ok();
    let common = lifted.map(|descending| UPoly::from_descending(descending).primitive());
    let divides = |common: &UPoly| a.divided_by(common).is_some() && b.divided_by(common).is_some();
    common.filter(divides).unwrap_or_else(|| a.gcd(b).primitive())
}
