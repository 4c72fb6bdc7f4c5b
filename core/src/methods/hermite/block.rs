//! The problems that the method takes, which are always whole ones.

use super::{Description, System, eliminate};
use crate::{
    Error, Guarantee,
    methods::{EliminationGoal, Solution},
    task::{Context, Flow},
};

/// A determinantal formula cannot be combined with others, so the method takes only whole problems.
#[allow(clippy::large_enum_variant, reason = "there is one for each problem")]
pub(crate) enum Eliminated {
    Short(Solution),
    /// Text in `let` and `det`, which is too long to expand.
    Determinantal(String),
}

pub(crate) fn solve(context: &mut Context, goal: &EliminationGoal) -> Flow<Eliminated> {
    let Some((system, negated)) = System::of_block(&goal.formula.nnf()) else {
        return Err(Error::refused(
            "the method hermite takes `exists X: EQUATIONS`, with equations joined by `and`, or \
             its negation",
        )
        .into());
    };
    if !goal.allows_almost() {
        let message = "the method hermite gives almost equivalent formulas, not exact ones";
        return Err(Error::refused(message).into());
    }
    Ok(match eliminate(context, goal.names, &system, negated)? {
        Description::Short(formula) => {
            let guarantee = Guarantee::AlmostEquivalent;
            Eliminated::Short(Solution { guarantee, is_short: true, ..Solution::exactly(formula) })
        }
        Description::Determinantal(text) => Eliminated::Determinantal(text),
    })
}
