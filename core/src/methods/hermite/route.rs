//! The problems that the method takes, which are always whole ones.

use super::{System, Written, classify, eliminate};
use crate::{
    Answer, Certainty, Error, Guarantee, Kind, Method, Problem, Request,
    methods::{Goal, Solution, blank},
    problem::{Formula, Var},
    task::{Context, Flow},
};

/// A determinantal formula cannot be combined with others, so the method takes only whole problems.
pub(crate) enum Eliminated {
    Short(Solution),
    /// Text in `let` and `det`, which is too long to expand.
    Determinantal(String),
}

pub(crate) fn solve(context: &mut Context, goal: &Goal) -> Flow<Eliminated> {
    let Some((system, negated)) = System::of_block(&goal.formula.nnf()) else {
        return Err(Error::refused(
            "the method hermite takes `exists X: EQUATIONS`, with equations joined by `and`, or its negation",
        )
        .into());
    };
    if !goal.allows_almost() {
        let message = "the method hermite gives almost equivalent formulas, not exact ones";
        return Err(Error::refused(message).into());
    }
    Ok(match eliminate(context, goal.names, &system, negated)? {
        Written::Short(formula) => {
            let guarantee = Guarantee::AlmostEquivalent;
            Eliminated::Short(Solution { guarantee, is_short: true, ..Solution::exactly(formula) })
        }
        Written::Determinantal(text) => Eliminated::Determinantal(text),
    })
}

/// An answer of the method `hermite` with no result in it yet.
fn blank_answer(request: &Request, problem: &Problem, kind: Kind) -> Answer {
    let guarantee =
        if problem.free.is_empty() { Guarantee::Exact } else { Guarantee::AlmostEquivalent };
    Answer {
        guarantee,
        certainty: Certainty::Probabilistic,
        ..blank(request, problem, kind, Method::Hermite)
    }
}

pub(crate) fn classification(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    unknowns: &[Var],
    system: &Formula,
) -> Flow<Answer> {
    let refusal = match request.method {
        _ if request.exact && !problem.free.is_empty() => {
            "classify gives almost equivalent formulas, not exact ones"
        }
        Method::Auto | Method::Hermite => {
            let regions = classify(context, &problem.names, unknowns, system)?;
            return Ok(Answer {
                regions: Some(regions),
                ..blank_answer(request, problem, Kind::Classify)
            });
        }
        _ => "only the method hermite takes classify",
    };
    Err(Error::refused(refusal).into())
}
