//! Values as SMT-LIB terms. An irrational number is z3's `root-obj`.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::arith::{MPoly, Rat, RealRoot, UPoly};
use crate::problem::{Command, Polynomial};
use crate::{Answer, Number, Problem};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Truth(bool),
    Rational(BigRational),
    /// A real root, counted from 1, of an irreducible polynomial whose constant comes first.
    Root {
        coefficients: Vec<BigInt>,
        index: usize,
        is_positive: bool,
    },
}

const UNREADABLE: &str = "a number of the answer cannot be read";

fn fraction(text: &str) -> Result<BigRational, String> {
    text.parse().map_err(|_| UNREADABLE.to_owned())
}

/// A polynomial in `t` of an algebraic number.
fn polynomial(text: &str, answer: &Answer) -> Result<Polynomial, String> {
    let text = answer.definitions.get(text).map_or(text, String::as_str);
    match Problem::parse(&format!("critical_values {text}")).map(|problem| problem.command) {
        Ok(Command::CriticalValues(polynomial)) => Ok(polynomial),
        _ => Err(UNREADABLE.to_owned()),
    }
}

impl Value {
    pub fn of(number: &Number, answer: &Answer) -> Result<Self, String> {
        let Some(form) = &number.algebraic else {
            return fraction(number.rational.as_deref().unwrap_or_default()).map(Self::Rational);
        };
        let [modulus, above, below] = [&form.polynomial, &form.numerator, &form.denominator]
            .map(|text| polynomial(text, answer));
        let univariate =
            |p: Polynomial| -> UPoly { MPoly::from_problem(&p, &[0]).to_univariate(0) };
        let (modulus, above, below) = (univariate(modulus?), above?, below?);
        let [low, high] =
            [fraction(&form.interval[0])?, fraction(&form.interval[1])?].map(|end| Rat::from(&end));
        let is_inside =
            |root: &RealRoot| root.cmp_rational(&low).is_gt() && root.cmp_rational(&high).is_lt();
        let mut roots = modulus.factors().into_iter().flat_map(|factor| RealRoot::all(&factor.0));
        let mut generator = roots.find(is_inside).ok_or(UNREADABLE)?;

        // The number is a root of this resultant in `t`, which is a power of its minimal polynomial.
        let graph = MPoly::from_problem(&(&(&below * &Polynomial::variable(1)) - &above), &[0, 1]);
        let norm = MPoly::from_univariate(generator.polynomial(), 2, 0).resultant(&graph, 0);
        let minimal = norm.to_univariate(1).square_free_part().primitive();
        let mut coefficients = Vec::from_iter(minimal.coefficients().iter().map(BigInt::from));
        if coefficients.last().is_some_and(Signed::is_negative) {
            coefficients.iter_mut().for_each(|c| *c = -&*c);
        }
        if let [constant, linear] = &coefficients[..] {
            return Ok(Self::Rational(BigRational::new(-constant, linear.clone())));
        }
        let side = generator.sign_of(&univariate(below.clone()));
        let mut compare = |x: &Rat| {
            let sign =
                generator.sign_of(&univariate(&above - &below.scaled(&BigRational::from(x))));
            if side.is_lt() { sign.reverse() } else { sign }
        };
        let index = 1 + RealRoot::all(&minimal)
            .iter()
            .take_while(|root| compare(&root.high()).is_gt())
            .count();
        Ok(Self::Root {
            coefficients,
            index,
            is_positive: compare(&Rat::from(&BigRational::zero())).is_gt(),
        })
    }

    pub fn rational(&self) -> Option<&BigRational> {
        if let Self::Rational(value) = self { Some(value) } else { None }
    }

    pub fn is_positive(&self) -> bool {
        match self {
            Self::Truth(is_positive) | Self::Root { is_positive, .. } => *is_positive,
            Self::Rational(value) => value.is_positive(),
        }
    }
}

fn signed(is_negative: bool, size: String) -> String {
    if is_negative { format!("(- {size})") } else { size }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truth(truth) => write!(f, "{truth}"),
            Self::Rational(value) => {
                let (above, below) = (value.numer().abs(), value.denom());
                let size = if below.is_one() {
                    format!("{above}.0")
                } else {
                    format!("(/ {above}.0 {below}.0)")
                };
                f.write_str(&signed(value.is_negative(), size))
            }
            Self::Root { coefficients, index, .. } => {
                f.write_str("(root-obj (+")?;
                for (degree, c) in
                    coefficients.iter().enumerate().rev().filter(|term| !term.1.is_zero())
                {
                    let power =
                        if degree == 1 { "x".to_owned() } else { format!("(^ x {degree})") };
                    let factor = signed(c.is_negative(), c.abs().to_string());
                    match degree {
                        0 => write!(f, " {factor}"),
                        _ if c.is_one() => write!(f, " {power}"),
                        _ => write!(f, " (* {factor} {power})"),
                    }?;
                }
                write!(f, ") {index})")
            }
        }
    }
}
