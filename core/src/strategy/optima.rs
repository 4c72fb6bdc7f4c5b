//! The rows for `minimize` and `maximize`.

use super::{
    formulas::{no_method, solve},
    points::{ANY, chosen, set_of},
    table,
};
use crate::{
    Error, Method, Problem,
    methods::{
        EliminationGoal, cad,
        optimize::{self, Infimum, Objective},
        quadratic::Posed,
        sample::Set,
    },
    problem::{Command, Formula},
    task::{Context, Flow},
};

pub(super) struct Optimisation<'a> {
    problem: &'a Problem,
    /// The problem over a quadratic map, if that method is to run.
    posed: Option<Posed>,
}

pub(super) type Optimum = (Objective, Infimum);

type Found = Flow<Option<Optimum>>;

pub(crate) fn optimum(context: &mut Context, problem: &Problem, forced: Method) -> Flow<Optimum> {
    let goal = Optimisation { problem, posed: chosen(Posed::of(problem), forced)? };
    let refusal = || Error::refused(format!("the method {forced} does not optimise"));
    Ok(table::optimum(forced).run(context, &goal)?.ok_or_else(refusal)?)
}

pub(super) fn has_few_quadrics(goal: &Optimisation) -> bool {
    goal.posed.is_some()
}

pub(super) fn by_quadratic(context: &mut Context, goal: &Optimisation) -> Found {
    let Some(posed) = &goal.posed else { return Ok(None) };
    posed.infimum(context, &ANY).map(Some)
}

/// The objective on the set that `set` makes of the constraint.
fn objective(problem: &Problem, set: impl FnOnce(&Formula) -> Flow<Set>) -> Flow<Objective> {
    let Command::Optimize { sense, objective, constraint } = &problem.command else {
        return Err(problem.command.unexpanded().into());
    };
    Ok(Objective::new(*sense, objective, set(&constraint.nnf())?))
}

pub(super) fn by_critical_values(context: &mut Context, goal: &Optimisation) -> Found {
    let objective = objective(goal.problem, |formula| set_of(context, goal.problem, formula))?;
    let infimum = context.aside(|c| optimize::by_critical_values(c, &objective, &ANY))?;
    Ok(infimum.map(|infimum| (objective, infimum)))
}

pub(super) fn by_forced_critical_values(context: &mut Context, goal: &Optimisation) -> Found {
    let refusal = Error::refused(
        "the constraints are not smooth: the method critical_values needs few of them, \
         with independent gradients at all but finitely many points",
    );
    Ok(Some(by_critical_values(context, goal)?.ok_or(refusal)?))
}

/// Eliminates the variables from "the objective is below `z`", by a general method or by any.
pub(super) fn by_range(context: &mut Context, goal: &Optimisation, forced: Method) -> Found {
    let objective = objective(goal.problem, |formula| set_of(context, goal.problem, formula))?;
    let eliminate = |context: &mut Context, goal: &EliminationGoal| match forced {
        Method::Cad => cad::solve(context, goal.formula, goal.exact),
        Method::Covering => Ok(table::coverings().run(context, goal)?.ok_or_else(no_method)?),
        _ => solve(context, goal),
    };
    let infimum = optimize::by_range(context, &goal.problem.names, &objective, &eliminate)?;
    Ok(Some((objective, infimum)))
}

pub(super) fn has_quantifiers(goal: &Optimisation) -> bool {
    let Command::Optimize { constraint, .. } = &goal.problem.command else { return false };
    !constraint.is_quantifier_free()
}

/// As [`by_range`], with the constraint's quantifiers left in. The set that is returned, against
/// which a point is checked again, has only the constraints without them.
pub(super) fn by_whole_range(context: &mut Context, goal: &Optimisation) -> Found {
    let Problem { names, free, .. } = goal.problem;
    let whole = |formula: &Formula| Ok(Set { formula: formula.clone(), variables: free.clone() });
    let mut objective = objective(goal.problem, whole)?;
    let infimum = optimize::by_range(context, names, &objective, &solve)?;
    let plain = objective.set.formula.conjuncts().iter().filter(|part| part.is_quantifier_free());
    objective.set.formula = Formula::all(plain.cloned());
    Ok(Some((objective, infimum)))
}
