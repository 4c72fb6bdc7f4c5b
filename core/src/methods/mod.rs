//! The methods, and the choice among them.

mod auto;
mod cad;
mod expect;
mod solution;
#[cfg(test)]
mod tests;
mod vqe;
mod witness;

pub(crate) use solution::{Solution, Solved, Witness};

use crate::{
    Answer, Certainty, Error, Guarantee, Kind, Method, Problem, Request, Verdict,
    plan::{Context, Flow, Runner},
    problem::{Command, Formula},
    syntax,
};

pub(crate) fn answer(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    match &problem.command {
        Command::Formula(formula) => answer_formula(context, request, problem, formula),
        Command::Unexpanded(error) => Err(error.clone().into()),
        _ => Err(Error::refused("no method takes this command").into()),
    }
}

/// An exact and proved answer with no result in it yet.
fn blank(request: &Request, problem: &Problem, kind: Kind, method: Method) -> Answer {
    Answer {
        kind,
        method,
        guarantee: Guarantee::Exact,
        certainty: Certainty::Proved,
        seed: request.seed,
        free_variables: problem.free_variables(),
        formula: None,
        truth: None,
        verdict: None,
        witness: None,
        notes: Vec::new(),
    }
}

fn answer_formula(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    formula: &Formula,
) -> Flow<Answer> {
    let (is_decision, names) = (problem.free.is_empty(), &problem.names);
    let exact = request.exact || is_decision;
    let Solved { solution, method, notes } = solve(context, names, formula, request.method, exact)?;
    let kind = if is_decision { Kind::Decide } else { Kind::Eliminate };
    let mut answer =
        Answer { certainty: solution.certainty, notes, ..blank(request, problem, kind, method) };
    if is_decision {
        answer.truth = Some(solution.formula == Formula::Const(true));
        let checked =
            context.scoped("witness", |c| witness::checked(c, names, formula, &solution))?;
        answer.witness = checked.map(|witness| witness.named(names)).transpose()?;
    } else {
        answer.guarantee = solution.guarantee;
        answer.formula = Some(syntax::print(&solution.formula, names));
    }
    if let Some(claim) = &problem.expect {
        let difference =
            expect::difference(context, problem, &solution.formula, claim, answer.guarantee)?;
        answer.certainty = answer.certainty.min(difference.certainty);
        answer.verdict = Some(if difference.formula == Formula::Const(true) {
            Verdict::Fail
        } else {
            Verdict::Pass
        });
        if let Some(witness) = difference.witness.filter(|_| !is_decision) {
            answer.witness = Some(witness.named(names)?);
        }
    }
    Ok(answer)
}

/// Eliminates the quantifiers by the method that was asked for.
pub(crate) fn solve(
    context: &mut Context,
    names: &[String],
    formula: &Formula,
    method: Method,
    exact: bool,
) -> Flow<Solved> {
    let solution = match method {
        Method::Auto => return auto::solve(context, names, formula, exact),
        Method::Cad => cad::solve(context, formula, exact)?,
        Method::Vqe if exact && !formula.free_variables().is_empty() => {
            let message = "the method vqe gives almost equivalent formulas, not exact ones";
            return Err(Error::refused(message).into());
        }
        Method::Vqe => vqe::solve(context, names, formula)?,
    };
    Ok(Solved { solution, method, notes: Vec::new() })
}

/// Every kind of task.
pub(crate) fn runners() -> Vec<Runner> {
    let lists =
        [crate::cad::open::runners(), crate::cad::full::runners(), auto::runners(), vqe::runners()];
    lists.into_iter().flatten().collect()
}
