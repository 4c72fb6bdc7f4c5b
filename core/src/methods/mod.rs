//! The methods, and the choice among them.

mod solution;
mod vqe;

pub(crate) use solution::{Solution, Witness};

use crate::{
    Answer, Error, Guarantee, Kind, Method, Problem, Request, cad,
    plan::{Context, Flow, Runner},
    problem::{Command, Formula},
    syntax,
};

pub(crate) fn answer(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    let Command::Formula(formula) = &problem.command else {
        return Err(Error::refused("no method takes this command").into());
    };
    if problem.expect.is_some() {
        return Err(Error::refused("no method checks `expect`").into());
    }
    let is_decision = problem.free.is_empty();
    if request.exact && !is_decision {
        return Err(Error::refused(
            "the method vqe gives almost equivalent formulas, not exact ones",
        )
        .into());
    }
    let solution = vqe::solve(context, &problem.names, formula)?;
    let witness = solution.witness.map(|Witness { variables, point }| {
        let names = variables.iter().map(|&variable| problem.names[variable].clone());
        Ok::<_, Error>(names.zip(point.numbers()?).collect())
    });
    Ok(Answer {
        kind: if is_decision { Kind::Decide } else { Kind::Eliminate },
        method: Method::Vqe,
        guarantee: if is_decision { Guarantee::Exact } else { solution.guarantee },
        certainty: solution.certainty,
        seed: request.seed,
        free_variables: problem.free_variables(),
        formula: (!is_decision).then(|| syntax::print(&solution.formula, &problem.names)),
        truth: is_decision.then(|| solution.formula == Formula::Const(true)),
        verdict: None,
        witness: witness.transpose()?.filter(|_| is_decision),
        notes: Vec::new(),
    })
}

/// Every kind of task.
pub(crate) fn runners() -> Vec<Runner> {
    [cad::open::runners(), vqe::runners()].into_iter().flatten().collect()
}
