//! A real number as answers report it.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Serialize};

use super::check::Parametrized;
use super::univariate::Univariate;
use super::{ExactPoint, Polynomial};
use crate::{Error, syntax};

/// Intervals are at most `2^-PRECISION` wide, and that narrow in relation to the number too.
const PRECISION: u64 = 128;
const SIGNIFICANT_DIGITS: i64 = 20;

/// A real algebraic number. Exactly one of `rational` and `algebraic` is present.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Number {
    /// Rounded to 20 significant digits.
    pub decimal: String,
    /// Two fractions `p/q`, at most 2^-128 apart, that enclose the number.
    pub interval: [String; 2],
    /// The number as an integer or a fraction in lowest terms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rational: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub algebraic: Option<AlgebraicForm>,
}

/// `numerator / denominator` at the one root of `polynomial` in `interval`. The three are integer
/// polynomials in `t`, written in the problem language. The coordinates of a point share the root.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlgebraicForm {
    /// Square-free, but not always irreducible.
    pub polynomial: String,
    pub interval: [String; 2],
    pub numerator: String,
    pub denominator: String,
}

impl Number {
    pub(crate) fn from_rational(value: &BigRational) -> Self {
        Self {
            decimal: decimal(value),
            interval: [fraction(value), fraction(value)],
            rational: Some(value.to_string()),
            algebraic: None,
        }
    }
}

impl ExactPoint {
    /// The coordinates as answers report them. It is an error if the point breaks its invariant.
    pub fn numbers(&self) -> Result<Vec<Number>, Error> {
        let (polynomial, interval) = match self {
            Self::Rational(values) => {
                return Ok(values.iter().map(Number::from_rational).collect());
            }
            Self::Algebraic { polynomial, interval, .. } => (polynomial, interval),
        };
        let mut point = Parametrized::new(self)?;
        let numerators = std::mem::take(&mut point.numerators);
        let number = |numerator: &Univariate| {
            let (low, high) = enclose(&mut point, numerator);
            if low == high {
                return Number::from_rational(&low);
            }
            let algebraic = AlgebraicForm {
                polynomial: text(polynomial),
                interval: [fraction(&interval.0), fraction(&interval.1)],
                numerator: text(numerator.coefficients()),
                denominator: text(point.denominator.coefficients()),
            };
            let interval = [fraction(&low), fraction(&high)];
            Number { decimal: decimal(&low), interval, rational: None, algebraic: Some(algebraic) }
        };
        Ok(numerators.iter().map(number).collect())
    }
}

/// A narrow interval around a coordinate, or the coordinate twice if it is a simple fraction.
fn enclose(point: &mut Parametrized, numerator: &Univariate) -> (BigRational, BigRational) {
    let Parametrized { root, denominator, .. } = point;
    if root.sign_of(numerator).is_eq() {
        return (BigRational::zero(), BigRational::zero());
    }
    let mut precision = PRECISION;
    let (low, high) = loop {
        precision *= 2;
        let below = root.enclose(denominator, precision);
        if below.sign().is_none() {
            continue;
        }
        let above = root.enclose(numerator, precision);
        let value = above.combine(&below, |a, b| (a << precision).div_floor(b));
        // Rounding outwards to this many bits leaves the ends short and the width within bounds.
        let size = value.low.bits().min(value.high.bits()).min(precision);
        let Some(dropped) = size.checked_sub(PRECISION + 3) else { continue };
        let (low, high) = (value.low >> dropped, (value.high >> dropped) + 1);
        if &high - &low <= BigInt::from(2) {
            let unit = BigInt::one() << (precision - dropped);
            break (BigRational::new(low, unit.clone()), BigRational::new(high, unit));
        }
    };
    let guess = simplest(&low, &high);
    let gap = &numerator.scaled(guess.denom()) - &denominator.scaled(guess.numer());
    if root.sign_of(&gap).is_eq() { (guess.clone(), guess) } else { (low, high) }
}

/// A fraction of least denominator in a closed interval, by continued fractions.
fn simplest(low: &BigRational, high: &BigRational) -> BigRational {
    if low.ceil() <= *high {
        return low.ceil();
    }
    let whole = low.floor();
    simplest(&(high - &whole).recip(), &(low - &whole).recip()).recip() + whole
}

fn text(coefficients: &[BigInt]) -> String {
    let term = |(c, power): (&BigInt, u32)| {
        (if power == 0 { Vec::new() } else { vec![(0, power)] }, c.clone().into())
    };
    let polynomial = Polynomial::from_terms(coefficients.iter().zip(0..).map(term));
    syntax::print_polynomial(&polynomial, &["t".to_owned()])
}

fn fraction(value: &BigRational) -> String {
    format!("{}/{}", value.numer(), value.denom())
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
