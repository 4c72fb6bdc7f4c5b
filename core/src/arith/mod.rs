//! Safe types over FLINT, and word-size prime fields with SIMD.
//!
//! All of the crate's `unsafe` is here. Every wrapper owns one initialised FLINT value from its
//! constructor to its `Drop`, so a reference to a wrapper is always a valid argument for FLINT.
//! The `SAFETY` comments call this "live", and state only what a call needs beyond it.
#![allow(unsafe_code)]

mod ball;
mod int;
mod irreducible;
pub(crate) mod lanes;
mod mod_poly;
mod mpoly;
mod price;
mod prime;
mod qpoly;
mod rat;
mod real_root;
mod relation;
mod stored;
#[cfg(test)]
mod tests;
mod upoly;

pub(crate) use ball::Ball;
pub(crate) use int::{Crt, Int};
pub(crate) use mod_poly::ModPoly;
pub(crate) use mpoly::MPoly;
pub(crate) use prime::{Prime, Primes};
pub(crate) use qpoly::QPoly;
pub(crate) use rat::Rat;
pub(crate) use real_root::{Place, RealRoot};
pub(crate) use upoly::UPoly;

/// Which fast paths the arithmetic takes in this build and on this processor, for people to read.
pub fn arithmetic_paths() -> String {
    let flint = option_env!("VQE_FLINT").unwrap_or("of an unknown build");
    format!("lanes {}\nFLINT {flint}", lanes::instruction_set())
}

/// Implements an operator on references and on values, for a wrapper with `zero_like` and `raw`.
/// The last argument is its price.
macro_rules! operator {
    ($type:ty, $trait:ident, $method:ident, |$out:ident, $a:ident, $b:ident| $call:expr, $price:expr) => {
        impl std::ops::$trait<&$type> for &$type {
            type Output = $type;

            fn $method(self, other: &$type) -> $type {
                let mut result = self.zero_like(other);
                let ($out, $a, $b) = (&mut result.raw, self, other);
                crate::effort::pay(|| $price);
                // SAFETY: all three are live, and `zero_like` has checked that the operands match.
                unsafe { $call };
                result
            }
        }

        impl std::ops::$trait<&$type> for $type {
            type Output = $type;

            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
    };
}
use operator;
