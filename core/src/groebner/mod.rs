//! Gröbner bases modulo a prime, and the algebras that they present.
//!
//! A [`Quotient`] computes once, in scalars, and records what it does. The resulting [`Trace`]
//! repeats only the useful arithmetic, on sixteen other points or primes at a time.

mod export;
mod f4;
mod family;
mod minimal;
mod monomial;
mod powers;
mod quotient;
#[cfg(test)]
mod tests;
mod trace;
mod trace_form;

pub(crate) use export::{Product, Terms};
pub(crate) use family::{Family, Replay};
pub(crate) use minimal::Operator;
pub(crate) use monomial::Order;
pub(crate) use quotient::{Element, Quotient};
pub(crate) use trace::{Outputs, Replayer, Slot, Trace};

use crate::arith::{MPoly, Prime};

/// A polynomial modulo a prime: distinct monomials, in any order, with their coefficients.
/// Those become inputs of the trace, in this order, even where they are zero.
#[derive(Clone, Debug)]
pub(crate) struct ModularTerms(pub Vec<(Vec<u32>, u32)>);

impl ModularTerms {
    pub fn new(polynomial: &MPoly, prime: Prime) -> Self {
        Self(polynomial.terms().map(|(exponents, c)| (exponents, c.residue(prime))).collect())
    }
}
