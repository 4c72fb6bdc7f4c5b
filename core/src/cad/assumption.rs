//! What an assumption about the parameters means for one question.

use crate::problem::{Formula, Relation, Var};

/// The conjuncts that are linked to these parameters, in negation normal form. The other variables
/// of those conjuncts join the list.
pub(super) fn bearing_on(assumption: &Formula, parameters: &mut Vec<Var>) -> Formula {
    let (mut left, mut kept) = (assumption.nnf().conjuncts().to_vec(), Vec::new());
    while let Some(index) =
        left.iter().position(|part| part.free_variables().iter().any(|v| parameters.contains(v)))
    {
        let mut own = left[index].free_variables();
        own.retain(|variable| !parameters.contains(variable));
        parameters.extend(own);
        kept.push(left.remove(index));
    }
    Formula::all(kept)
}

/// Whether it has an equation. An answer that is right almost everywhere says nothing on that.
pub(crate) fn may_be_thin(assumption: &Formula) -> bool {
    assumption.atoms().into_iter().any(|atom| {
        matches!(
            atom,
            Formula::Atom(_, Relation::Eq) | Formula::Root { relation: Relation::Eq, .. }
        )
    })
}
