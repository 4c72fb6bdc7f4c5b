//! The result of a problem, as `vqe solve --json` prints it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use crate::problem::Number;
use crate::{Method, Problem, Request};

/// The value of each variable. An angle `t` appears as `cos(t)` and `sin(t)`.
pub type Point = BTreeMap<String, Number>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    pub kind: Kind,
    /// The method that ran; never `auto`.
    pub method: Method,
    pub guarantee: Guarantee,
    pub certainty: Certainty,
    pub seed: u64,
    /// The variables that no quantifier binds, in order of first appearance.
    #[serde(default)]
    pub free_variables: Vec<String>,
    /// Quantifier-free text in the problem language.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub formula: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub truth: Option<bool>,
    /// At least one in each connected component.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub points: Option<Vec<Point>>,
    /// One for each number of real solutions that occurs, ascending.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub regions: Option<Vec<Region>>,
    /// The infimum or supremum.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<Optimum>,
    /// Whether some point has that value. If so, `witness` is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attained: Option<bool>,
    /// The real generalised critical values, ascending: those of the next two lists together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<Number>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub classical_values: Option<Vec<Number>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub asymptotic_values: Option<Vec<Number>>,
    /// Whether the problem's `expect` holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// A point that proves `truth`, or at which the answer and a failed `expect` differ.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Point>,
    /// Remarks for the reader, such as why the method was chosen.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// What may not be as the user meant it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// With one parameter: where `formula` and any assumption hold, ascending.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Vec<Interval>>,
    /// What the problem assumes of its parameters. The answer says nothing where that fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assumption: Option<String>,
    /// The variables that are Boolean in the input. Each is true where it is positive here.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub booleans: Vec<String>,
    /// The answers to the questions that a script asks before its last, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier: Vec<Answer>,
    /// Long polynomials in `t`, by the names that stand for them in algebraic numbers.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub definitions: BTreeMap<String, String>,
}

impl Answer {
    /// Exact and proved, until the caller says otherwise.
    pub(crate) fn without_result(
        request: &Request,
        problem: &Problem,
        kind: Kind,
        method: Method,
    ) -> Self {
        Self {
            kind,
            method,
            guarantee: Guarantee::Exact,
            certainty: Certainty::Proved,
            seed: request.seed,
            free_variables: problem.free_variables(),
            formula: None,
            truth: None,
            points: None,
            regions: None,
            value: None,
            attained: None,
            values: None,
            classical_values: None,
            asymptotic_values: None,
            verdict: None,
            witness: None,
            notes: Vec::new(),
            warnings: Vec::new(),
            intervals: None,
            assumption: None,
            booleans: Vec::new(),
            earlier: Vec::new(),
            definitions: BTreeMap::new(),
        }
    }
}

/// A point of the real line, or one of its ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Optimum {
    #[serde(rename = "-infinity")]
    NegativeInfinity,
    #[serde(rename = "+infinity")]
    PositiveInfinity,
    #[serde(untagged)]
    Finite(Box<Number>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// A formula with free variables; the answer is `formula`.
    Eliminate,
    /// A formula with none; the answer is `truth`.
    Decide,
    /// `classify`; the answer is `regions`.
    Classify,
    /// `sample`; the answer is `points`.
    Sample,
    /// `minimize` or `maximize`; the answer is `value` and `attained`.
    Optimize,
    /// `critical_values`; the answer is `values`.
    CriticalValues,
    /// `regular_points`; the answer is `truth`.
    RegularPoints,
}

/// The parameters for which a system has one number of distinct real solutions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    pub solutions: usize,
    pub formula: String,
    /// A point of the region at which the solutions were counted directly.
    pub sample: Point,
    /// With one parameter: where `formula` and any assumption hold, ascending.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Vec<Interval>>,
}

/// An interval of the real line, or a point if its ends are equal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    pub low: Optimum,
    pub high: Optimum,
    pub low_closed: bool,
    pub high_closed: bool,
}

/// Ordered from the weaker promise to the stronger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Guarantee {
    /// Right except on a set of measure zero.
    AlmostEquivalent,
    Exact,
}

/// Ordered from the weaker promise to the stronger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Certainty {
    /// Random primes or generic coordinates stand behind the answer.
    Probabilistic = 0,
    Proved = 1,
    /// A conjecture, which agrees with exact decisions at a thousand points or more. It is the
    /// weakest.
    Tested = -1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    Pass,
    Fail,
}
