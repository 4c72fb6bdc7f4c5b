//! The special methods that `auto` tries, in order, before a full decomposition.

use super::variant;
use crate::{
    Method,
    methods::Solution,
    problem::Formula,
    task::{Context, Flow},
};

/// `exists X: body`, with the body in negation normal form and every variable of `X` in use.
/// A universal formula arrives negated. No linear equation is left to substitute.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    pub names: &'a [String],
    pub formula: &'a Formula,
    /// Whether an almost equivalent answer will not do. Without free variables every answer is exact.
    pub exact: bool,
    /// Whether it was posed as a `forall`.
    pub negated: bool,
}

impl Goal<'_> {
    /// Solves a formula with the polarity that the goal was posed in. A short formula may have no
    /// short negation, since `not` cannot enter a root atom.
    pub fn as_posed(
        &self,
        formula: &Formula,
        solve: impl FnOnce(&Formula) -> Flow<Solution>,
    ) -> Flow<Solution> {
        let posed = if self.negated { &formula.negated() } else { formula };
        Ok(solve(posed)?.negated_if(self.negated))
    }

    pub fn allows_almost(&self) -> bool {
        !self.exact || self.formula.free_variables().is_empty()
    }
}

pub(super) struct Candidate {
    pub method: Method,
    /// Why it is chosen, to follow "because".
    pub reason: &'static str,
    /// `None` if the goal is not of the method's shape. After a refusal or a failure, which the
    /// answer's notes report, the next candidate is tried. So it is after a true sentence without a witness.
    pub solve: fn(&mut Context, &Goal) -> Flow<Option<Solution>>,
}

pub(super) const CANDIDATES: &[Candidate] = &[Candidate {
    method: Method::Vqe,
    reason: "the quantified variables range over a smooth compact set that no parameter moves",
    solve: variant::solve,
}];
