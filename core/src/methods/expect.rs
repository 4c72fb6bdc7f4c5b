//! Compares an answer with what the problem expects.

use super::{Witness, auto};
use crate::{
    Error, Guarantee, Problem,
    cad::full::{self, Question},
    plan::{Context, Flow},
    problem::Formula,
};

/// A point at which the answer and the claim differ. Under the weaker guarantee they must differ
/// all around it, so that a boundary alone makes no difference.
pub(super) fn difference(
    context: &mut Context,
    problem: &Problem,
    answer: &Formula,
    claim: &Formula,
    guarantee: Guarantee,
) -> Flow<Option<Witness>> {
    let (exact, variables) = (guarantee == Guarantee::Exact, &problem.free);
    let claim = match claim.is_quantifier_free() {
        true => claim.clone(),
        false => {
            context
                .scoped("claim", |c| auto::solve(c, &problem.names, claim, exact))?
                .solution
                .formula
        }
    };
    let differ = Formula::Not(Box::new(Formula::Iff(Box::new(answer.clone()), Box::new(claim))));
    let question = Question::existential(&differ, variables);
    context.begin("expect");
    let Some(point) =
        full::find(context, &if exact { question } else { question.on_open_cells() })?
    else {
        return Ok(None);
    };
    if !differ.holds_at(variables, &point)? {
        return Err(Error::failed("the point that refutes `expect` failed its check").into());
    }
    Ok(Some(Witness { variables: variables.clone(), point }))
}
