//! Points with real algebraic coordinates.

use num_bigint::BigInt;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

/// Coordinates in the order of some list of variables that the holder knows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ExactPoint {
    Rational(Vec<BigRational>),
    /// Coordinate `i` is `numerators[i](t) / denominator(t)`, where `t` is the one root of the
    /// square-free `polynomial` in the open `interval`, at whose ends it does not vanish.
    /// Coefficients run from the constant up.
    Algebraic {
        polynomial: Vec<BigInt>,
        interval: (BigRational, BigRational),
        numerators: Vec<Vec<BigInt>>,
        denominator: Vec<BigInt>,
    },
}
