//! `minimize` and `maximize`: the exact infimum, and a point that attains it if one does.

mod coercive;
mod critical;
mod decomposed;
mod least;
mod singular;
#[cfg(test)]
pub(super) mod tests;

use serde::{Deserialize, Serialize};

pub(super) use coercive::is_coercive;
pub(super) use critical::critical_points;
pub(super) use least::{Least, least};

use super::{
    blank,
    present::Presenter,
    quadratic,
    sample::{Set, Trail},
};
use crate::{
    Answer, Error, Kind, Method, Optimum, Problem, Request,
    arith::{Int, MPoly, RealRoot},
    problem::{Command, Goal, Polynomial},
    task::{Context, Flow, Runner, runner},
    zerodim::Locus,
};

/// An integer polynomial to be made small on a set.
pub(super) struct Objective {
    pub f: MPoly,
    pub set: Set,
    /// The problem's objective is `f` over this, which is negative for a maximum.
    divisor: Int,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Infimum {
    Unbounded,
    Approached(RealRoot),
    Attained(Least),
    /// The set is empty.
    Infeasible,
}

impl Objective {
    pub fn new(goal: Goal, polynomial: &Polynomial, set: Set) -> Self {
        let sign = Int::from(if goal == Goal::Minimize { 1 } else { -1 });
        let f = MPoly::from_problem(polynomial, &set.variables).scaled(&sign);
        Self { f, set, divisor: sign * &Int::from(&polynomial.integer_terms().0) }
    }
}

pub(super) fn answer(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    let mut trail = Trail::new(request.method);
    let mut found = None;
    if let Some(posed) = quadratic::Posed::of(problem, &mut trail)? {
        found = context.scoped("quadratic", |c| posed.infimum(c, &mut trail))?;
        if found.is_none() {
            // The answer must name the method that takes over.
            trail.forced = Method::Auto;
        }
    }
    let (objective, infimum) = match found {
        Some(found) => found,
        None => {
            let Command::Optimize { goal, objective, constraint } = &problem.command else {
                return Err(problem.command.unexpanded().into());
            };
            let objective = Objective::new(
                *goal,
                objective,
                Set::of(context, problem, constraint, &mut trail)?,
            );
            let infimum = infimum(context, &problem.names, &objective, &mut trail)?;
            (objective, infimum)
        }
    };
    let mut answer = trail.sign(blank(request, problem, Kind::Optimize, Method::Cad));
    let mut presenter = Presenter { context, request, answer: &mut answer };
    let Objective { set, divisor, .. } = objective;
    let value = match &infimum {
        Infimum::Approached(value) | Infimum::Attained(Least { value, .. }) => Optimum::Finite(
            Box::new(presenter.numbers("v", &[Locus::number(value, &divisor)])?.remove(0)),
        ),
        _ if matches!(infimum, Infimum::Unbounded) == divisor.sign().is_gt() => {
            Optimum::NegativeInfinity
        }
        _ => Optimum::PositiveInfinity,
    };
    let mut witness = None;
    match infimum {
        Infimum::Attained(Least { point, .. }) => {
            let names = problem.free_variables();
            witness = presenter.points("w", &[point], names, (set.formula, set.variables))?.pop();
        }
        Infimum::Infeasible => answer.notes.push("no point satisfies the constraints".to_owned()),
        _ => {}
    }
    Ok(Answer { value: Some(value), attained: Some(witness.is_some()), witness, ..answer })
}

fn infimum(
    context: &mut Context,
    names: &[String],
    objective: &Objective,
    trail: &mut Trail,
) -> Flow<Infimum> {
    match trail.forced {
        Method::Cad => {}
        Method::Auto | Method::CriticalValues => {
            if let Some(infimum) =
                trail.aside(|trail| critical::infimum(context, objective, trail))?
            {
                trail.used(
                    Method::CriticalValues,
                    "the constraints are smooth almost everywhere, or bound the search",
                );
                return Ok(infimum);
            }
            if trail.forced == Method::CriticalValues {
                return Err(Error::refused(
                    "the constraints are not smooth: the method critical_values needs few of them, \
                     with independent gradients at all but finitely many points",
                )
                .into());
            }
        }
        method => {
            return Err(Error::refused(format!("the method {method} does not optimise")).into());
        }
    }
    trail.used(Method::Cad, "the constraints are many, or not smooth");
    context.scoped("cad", |context| decomposed::infimum(context, names, objective, trail))
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<critical::Examine>(), runner::<least::Compare>(), runner::<singular::Stratify>()]
}
