//! A real number as answers report it.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

const SIGNIFICANT_DIGITS: i64 = 20;

/// A real algebraic number. Exactly one of `rational` and `algebraic` is present.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Number {
    /// Rounded to 20 significant digits.
    pub decimal: String,
    /// Two fractions `p/q`, at most 2^-128 apart or as the request demands, that enclose the number.
    pub interval: [String; 2],
    /// The number as an integer or a fraction in lowest terms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rational: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub algebraic: Option<AlgebraicForm>,
}

/// `numerator / denominator` at the one root of `polynomial` in `interval`. The three are integer
/// polynomials in `t`, written in the problem language, or names from the answer's definitions.
/// The coordinates of a point share the root.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlgebraicForm {
    /// Square-free, but not always irreducible.
    pub polynomial: String,
    pub interval: [String; 2],
    pub numerator: String,
    pub denominator: String,
    /// On request, the signs at the root of the derivatives of `polynomial`, from the first to the linear one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thom: Option<Vec<i8>>,
}

impl Number {
    pub(crate) fn from_rational(value: &BigRational) -> Self {
        Self {
            decimal: decimal(value),
            interval: [value, value].map(Self::fraction),
            rational: Some(value.to_string()),
            algebraic: None,
        }
    }

    pub(crate) fn algebraic(low: &BigRational, high: &BigRational, form: AlgebraicForm) -> Self {
        let interval = [low, high].map(Self::fraction);
        Self { decimal: decimal(low), interval, rational: None, algebraic: Some(form) }
    }

    /// The end of an interval.
    pub(crate) fn fraction(value: &BigRational) -> String {
        format!("{}/{}", value.numer(), value.denom())
    }
}

fn decimal(value: &BigRational) -> String {
    if value.is_zero() {
        return "0".to_owned();
    }
    let (numerator, denominator) = (value.numer().abs(), value.denom());
    let power = |exponent: i64| BigInt::from(10).pow(exponent.max(0) as u32);
    let length = |number: &BigInt| number.to_string().len() as i64;
    let mut magnitude = length(&numerator) - length(denominator);
    magnitude += i64::from(&numerator * power(-magnitude) >= denominator * power(magnitude));
    let shift = SIGNIFICANT_DIGITS - magnitude;
    let (above, below) = (numerator * power(shift), denominator * power(-shift));
    let digits = ((above * 2u32 + &below) / (below * 2u32)).to_string();
    // The number of digits before the point; rounding may have added one.
    let whole = digits.len() as i64 - shift;
    let digits = digits.trim_end_matches('0');
    let pointed = |at: usize| match digits.split_at_checked(at) {
        Some((left, right)) if !right.is_empty() => format!("{left}.{right}"),
        _ => format!("{digits:0<at$}"),
    };
    let sign = if value.is_negative() { "-" } else { "" };
    match whole {
        -5..=0 => format!("{sign}0.{}{digits}", "0".repeat(-whole as usize)),
        1..=SIGNIFICANT_DIGITS => format!("{sign}{}", pointed(whole as usize)),
        _ => format!("{sign}{}e{}", pointed(1), whole - 1),
    }
}
