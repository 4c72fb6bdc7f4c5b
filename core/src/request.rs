//! What a user asks for.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::Error;

/// A problem with its options. Equal requests get equal answers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Request {
    /// The problem text.
    pub problem: String,
    #[serde(default)]
    pub method: Method,
    /// Demand a formula that is right on boundaries too.
    #[serde(default)]
    pub exact: bool,
    /// The source of every random choice.
    #[serde(default)]
    pub seed: u64,
    /// The intervals of numbers are at most `2^-precision` wide. See [`Self::PRECISIONS`].
    #[serde(default = "least_precision")]
    pub precision: u32,
    /// Give the Thom encoding of each algebraic number's root.
    #[serde(default)]
    pub thom: bool,
    /// The least that may end the work.
    #[serde(default, skip_serializing_if = "Accept::is_complete")]
    pub accept: Accept,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Accept {
    /// An answer that a complete method stands behind.
    #[default]
    Complete,
    /// Also a conjecture of the certainty [`Tested`](crate::Certainty::Tested). That is never exact.
    Tested,
}

impl FromStr for Accept {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        serde_json::from_value(name.into())
            .map_err(|_| Error::refused(format!("accept is complete or tested, and not {name:?}")))
    }
}

impl Accept {
    fn is_complete(&self) -> bool {
        *self == Self::Complete
    }
}

fn least_precision() -> u32 {
    *Request::PRECISIONS.start()
}

impl Request {
    /// The precisions that a request may have. The least is the default.
    pub const PRECISIONS: RangeInclusive<u32> = 128..=100_000;

    /// A request with the default options.
    pub fn new(problem: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            method: Method::Auto,
            exact: false,
            seed: 0,
            precision: least_precision(),
            thom: false,
            accept: Accept::Complete,
        }
    }

    /// Refuses options that are out of range.
    pub fn check(&self) -> Result<(), Error> {
        let (least, most) = Self::PRECISIONS.into_inner();
        match Self::PRECISIONS.contains(&self.precision) {
            true => Ok(()),
            false => {
                Err(Error::refused(format!("precision must be between {least} and {most} bits")))
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// The fastest method that is sound for the problem.
    #[default]
    Auto,
    /// Variant quantifier elimination over a smooth compact variety.
    Vqe,
    /// Cylindrical algebraic decomposition, which takes any formula.
    Cad,
    /// Parametric Hermite matrices, for one block of equations and for `classify`.
    Hermite,
    /// Polar varieties, for points on a smooth algebraic set.
    Polar,
    /// Triangular sets and the properness of projections, for points on any algebraic set.
    Properness,
    /// Generalised critical values, for open sets and optimisation.
    CriticalValues,
    /// Points and optima over a quadratic map with few components.
    Quadratic,
    /// Clause learning and numerical search, for sentences with one kind of quantifier.
    Search,
    /// Cylindrical algebraic coverings, which take any formula.
    Covering,
}

impl Method {
    /// Every method that a request can name.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Vqe,
        Self::Cad,
        Self::Hermite,
        Self::Polar,
        Self::Properness,
        Self::CriticalValues,
        Self::Quadratic,
        Self::Search,
        Self::Covering,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Vqe => "vqe",
            Self::Cad => "cad",
            Self::Hermite => "hermite",
            Self::Polar => "polar",
            Self::Properness => "properness",
            Self::CriticalValues => "critical_values",
            Self::Quadratic => "quadratic",
            Self::Search => "search",
            Self::Covering => "covering",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.name() == name).ok_or_else(|| {
            let known: Vec<&str> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::refused(format!("unknown method {name:?}: choose from {}", known.join(", ")))
        })
    }
}
