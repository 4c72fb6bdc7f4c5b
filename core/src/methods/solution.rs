//! What a method finds for a formula.

use serde::{Deserialize, Serialize};

use crate::{
    Certainty, Guarantee,
    problem::{ExactPoint, Formula, Var},
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Solution {
    /// Quantifier-free, and a constant where the input has no free variable.
    pub formula: Formula,
    /// For a true `exists` or a false `forall` with no free variable.
    pub witness: Option<Witness>,
    pub guarantee: Guarantee,
    pub certainty: Certainty,
}

/// Values for the variables of the outermost quantifiers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Witness {
    pub variables: Vec<Var>,
    pub point: ExactPoint,
}
