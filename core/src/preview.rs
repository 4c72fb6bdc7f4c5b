//! What is known of an elimination before its answer.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Certainty;

/// Exactly decided points and, once there is one, a tested formula. It is no answer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Preview {
    pub free_variables: Vec<String>,
    /// In the order in which they were decided. With three parameters or more, the later ones
    /// differ only in the first two.
    pub points: Vec<DecidedPoint>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub formula: Option<String>,
    /// [`Certainty::Tested`] if there is a formula.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certainty: Option<Certainty>,
    /// The points satisfy it, and the formula says nothing where it fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assumption: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DecidedPoint {
    /// A fraction for each free variable.
    pub at: BTreeMap<String, String>,
    pub truth: bool,
}
