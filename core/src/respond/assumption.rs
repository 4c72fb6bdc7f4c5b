//! What `assume` needs before any method runs.

use std::borrow::Cow;

use super::expect::point_of;
use crate::{
    Error, Problem,
    methods::EliminationGoal,
    problem::{Command, Formula, Relation},
    strategy,
    task::{Context, Flow},
};

/// The problem with an assumption that has no quantifier, is in negation normal form, and can hold.
pub(super) fn prepared<'a>(context: &mut Context, problem: &'a Problem) -> Flow<Cow<'a, Problem>> {
    if problem.assumption == Formula::Const(true)
        || !matches!(problem.command, Command::Formula(_) | Command::Classify { .. })
    {
        return Ok(Cow::Borrowed(problem));
    }
    let prepare = |context: &mut Context| {
        let mut assumption = problem.assumption.nnf();
        if !assumption.is_quantifier_free() {
            assumption =
                strategy::solve(context, &EliminationGoal::new(&problem.names, &assumption, true))?
                    .formula
                    .nnf();
        }
        let mut problem = Problem { assumption, ..problem.clone() };
        if context
            .scoped("open", |c| point_of(c, &problem, &Formula::Const(true), false))?
            .is_none()
        {
            if context
                .scoped("any", |c| point_of(c, &problem, &Formula::Const(true), true))?
                .is_none()
            {
                return Err(
                    Error::refused("the assumption holds nowhere, so any answer would do").into()
                );
            }
            problem.exact = true;
        }
        problem.exact |= problem.assumption.atoms().iter().any(|atom| {
            matches!(
                atom,
                Formula::Atom(_, Relation::Eq) | Formula::Root { relation: Relation::Eq, .. }
            )
        });
        Ok(Cow::Owned(problem))
    };
    context.aside(|c| c.scoped("assumption", prepare))
}

/// Whether an answer that may be wrong on a set of measure zero could be wrong on all of some part
/// of the [`prepared`] assumption.
pub(super) fn has_thin_part(problem: &Problem) -> bool {
    problem.exact && problem.assumption != Formula::Const(true)
}
