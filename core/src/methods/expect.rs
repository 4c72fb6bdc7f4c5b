//! Compares an answer with what the problem expects.

use super::{Solution, Witness, auto};
use crate::{
    Error, Guarantee, Problem,
    cad::full::{self, Question},
    problem::{Formula, Quantifier},
    simplify::pruned,
    task::{Context, Flow},
};

/// Whether the answer and the claim differ, and where. Under the weaker guarantee they must differ
/// on an open set, so that a boundary alone makes no difference.
pub(super) fn difference(
    context: &mut Context,
    problem: &Problem,
    answer: &Formula,
    claim: &Formula,
    guarantee: Guarantee,
) -> Flow<Solution> {
    let (exact, variables) = (guarantee == Guarantee::Exact, &problem.free);
    let claim = match claim.is_quantifier_free() {
        true => Solution::exactly(claim.clone()),
        false => {
            context.scoped("claim", |c| auto::solve(c, &problem.names, claim, exact))?.solution
        }
    };
    let same = Formula::Iff(Box::new(answer.clone()), Box::new(claim.formula));
    let differ = pruned(&same.negated());
    let mut found = context.scoped("expect", |context| {
        if !exact && differ.atoms().iter().any(|atom| matches!(atom, Formula::Root { .. })) {
            let point =
                full::find(context, &Question::existential(&differ, variables).on_open_cells())?;
            return Ok(Solution::decided(
                point.map(|point| Witness { variables: variables.clone(), point }),
            ));
        }
        let sought = if exact { differ.clone() } else { pruned(&differ.interior()) };
        let sentence = Formula::Quantified(Quantifier::Exists, variables.clone(), Box::new(sought));
        auto::solve(context, &problem.names, &sentence, true).map(|solved| solved.solution)
    })?;
    if found.formula == Formula::Const(true) {
        let witness = found.witness.take().unwrap_or_else(Witness::empty).restricted(variables);
        if same.holds_at(variables, &witness.point)? {
            return Err(Error::failed("the point that refutes `expect` failed its check").into());
        }
        found.witness = Some(witness);
    }
    Ok(Solution { certainty: found.certainty.min(claim.certainty), ..found })
}
