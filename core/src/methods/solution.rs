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
    /// The context also knows, from the tasks that were used, and the lower of the two counts.
    pub certainty: Certainty,
    /// Whether the formula comes from a minimiser, so that there is no point in shortening it.
    pub is_short: bool,
}

impl Solution {
    /// Exact and proved, with no witness.
    pub fn exactly(formula: Formula) -> Self {
        Self {
            formula,
            witness: None,
            guarantee: Guarantee::Exact,
            certainty: Certainty::Proved,
            is_short: false,
        }
    }

    /// An existential sentence, which is true if it has a witness.
    pub fn decided(witness: Option<Witness>) -> Self {
        let truth = Self::exactly(Formula::Const(witness.is_some()));
        Self { witness, ..truth }
    }

    /// A witness of a true `exists` is one of the false `forall` that negates it.
    pub fn negated_if(self, negate: bool) -> Self {
        if negate { Self { formula: self.formula.negated(), ..self } } else { self }
    }

    /// The disjunction, with the witness of the first part that is true.
    pub fn any(parts: Vec<Self>) -> Self {
        let found = parts.iter().find(|part| part.formula == Formula::Const(true));
        Self { witness: found.and_then(|part| part.witness.clone()), ..Self::joined(false, &parts) }
    }

    /// The conjunction or else the disjunction, with no witness. It promises what all parts do.
    pub fn joined(conjunction: bool, parts: &[Self]) -> Self {
        Self {
            formula: Formula::joined(conjunction, parts.iter().map(|part| part.formula.clone())),
            witness: None,
            guarantee: parts.iter().map(|part| part.guarantee).min().unwrap_or(Guarantee::Exact),
            certainty: parts.iter().map(|part| part.certainty).min().unwrap_or(Certainty::Proved),
            is_short: matches!(parts, [part] if part.is_short),
        }
    }
}

/// Values for the variables of the outermost quantifiers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Witness {
    pub variables: Vec<Var>,
    pub point: ExactPoint,
}
