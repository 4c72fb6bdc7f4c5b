//! What a method is asked.

use super::Solution;
use crate::{
    problem::{Formula, Quantifier, Var},
    task::Flow,
};

/// A formula to be rid of its quantifiers, and what the answer must promise.
///
/// A method gets one block, `exists X: body`, with the body in negation normal form and every
/// variable of `X` in use. A universal formula arrives negated.
#[derive(Clone, Copy)]
pub(crate) struct EliminationGoal<'a> {
    pub names: &'a [String],
    pub formula: &'a Formula,
    /// Whether an almost equivalent answer will not do. Without free variables every answer is exact.
    pub exact: bool,
    /// Whether it was posed as a `forall`.
    pub negated: bool,
    /// Whether it is what a rewriting left, so that another would find nothing to do.
    pub is_rewritten: bool,
    /// Quantifier-free, in the problem's parameters, which the formula need not all have. The answer
    /// may be anything where it fails, so a method is free to ignore it.
    pub assumption: &'a Formula,
}

impl<'a> EliminationGoal<'a> {
    /// With no assumption.
    pub fn new(names: &'a [String], formula: &'a Formula, exact: bool) -> Self {
        Self {
            names,
            formula,
            exact,
            negated: false,
            is_rewritten: false,
            assumption: &Formula::Const(true),
        }
    }

    /// The variables and the body of a block.
    pub fn block(&self) -> (&'a [Var], &'a Formula) {
        match self.formula {
            Formula::Quantified(Quantifier::Exists, variables, body) => (variables, body),
            other => (&[], other),
        }
    }

    /// Solves a formula with the polarity that the goal was posed in. A short formula may have no
    /// short negation, since `not` cannot enter a root atom.
    pub fn as_posed(
        &self,
        formula: &Formula,
        solve: impl FnOnce(&Formula) -> Flow<Option<Solution>>,
    ) -> Flow<Option<Solution>> {
        let posed = if self.negated { &formula.negated() } else { formula };
        Ok(solve(posed)?.map(|solution| solution.negated_if(self.negated)))
    }

    pub fn parameter_count(&self) -> usize {
        self.formula.free_variables().len()
    }

    pub fn is_sentence(&self) -> bool {
        self.formula.free_variables().is_empty()
    }

    pub fn allows_almost(&self) -> bool {
        !self.exact || self.is_sentence()
    }
}
