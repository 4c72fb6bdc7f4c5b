//! What `assume` needs before any method runs.

use std::borrow::Cow;

use super::expect::point_of;
use crate::{
    Error, Problem,
    cad::assumption::may_be_thin,
    methods::EliminationGoal,
    problem::{Command, Formula, Polynomial, Relation},
    strategy, syntax,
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
        let assumption = without_quantifiers(context, problem)?;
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
        problem.exact |= may_be_thin(&problem.assumption);
        Ok(Cow::Owned(problem))
    };
    context.aside(|c| c.scoped("assumption", prepare))
}

/// The assumption in negation normal form, with its quantifiers eliminated exactly.
pub(crate) fn without_quantifiers(context: &mut Context, problem: &Problem) -> Flow<Formula> {
    let assumption = problem.assumption.nnf();
    if assumption.is_quantifier_free() {
        return Ok(assumption);
    }
    let goal = EliminationGoal::new(&problem.names, &assumption, true);
    Ok(strategy::solve(context, &goal)?.formula.nnf())
}

/// The assumption as a result or a preview repeats it.
pub(crate) fn stated(problem: &Problem) -> Option<String> {
    // That a cosine and a sine lie on their circle goes without saying.
    let is_circle = |part: &Formula| {
        let Formula::Atom(p, Relation::Eq) = part else { return false };
        let mut circles = problem.circles.iter().map(|&(c, s)| Polynomial::circle(c, s));
        circles.any(|circle| [p.primitive(), -&p.primitive()].contains(&circle))
    };
    let stated =
        Formula::all(problem.assumption.conjuncts().iter().filter(|p| !is_circle(p)).cloned());
    (stated != Formula::Const(true)).then(|| syntax::print(&stated, &problem.names))
}

/// Whether an answer that may be wrong on a set of measure zero could be wrong on all of some part
/// of the [`prepared`] assumption.
pub(super) fn has_thin_part(problem: &Problem) -> bool {
    problem.exact && problem.assumption != Formula::Const(true)
}
