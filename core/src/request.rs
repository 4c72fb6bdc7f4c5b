//! What a user asks for.

use std::{fmt, str::FromStr};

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
}

impl Request {
    /// A request with the default options.
    pub fn new(problem: impl Into<String>) -> Self {
        Self { problem: problem.into(), method: Method::Auto, exact: false, seed: 0 }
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
}

impl Method {
    /// Every method that a request can name.
    pub const ALL: &[Self] = &[Self::Auto, Self::Vqe, Self::Cad, Self::Hermite];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Vqe => "vqe",
            Self::Cad => "cad",
            Self::Hermite => "hermite",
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
