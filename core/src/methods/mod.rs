//! The methods, and the choice among them.

mod auto;
mod cad;
mod critical_values;
mod expect;
mod hermite;
mod optimize;
mod polar;
mod present;
mod properness;
mod quadratic;
mod sample;
mod solution;
#[cfg(test)]
mod tests;
mod vqe;
mod witness;

pub(crate) use solution::{Solution, Solved, Witness};

use self::{hermite::Routed, present::Presenter, sample::Trail};
use crate::{
    Answer, Certainty, Error, Guarantee, Kind, Method, Problem, Request, Verdict,
    problem::{Command, Formula},
    syntax,
    task::{Context, Flow, Runner, runner},
};

pub(crate) fn answer(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    let command = match (&problem.command, &problem.composition) {
        (Command::Unexpanded(_), Some(composition)) => &composition.command,
        (command, _) => command,
    };
    match command {
        Command::Formula(formula) => answer_formula(context, request, problem, formula),
        Command::RegularPoints(f) => {
            let mut answer = critical_values::regular_points(context, request, problem, f)?;
            let truth = Formula::Const(answer.truth == Some(true));
            judge(Presenter { context, request, answer: &mut answer }, problem, &truth)?;
            Ok(answer)
        }
        _ if problem.expect.is_some() => Err(Error::refused(
            "`expect` needs a formula or a truth as the answer, and this command gives neither",
        )
        .into()),
        Command::Classify { unknowns, system } => {
            hermite::classification(context, request, problem, unknowns, system)
        }
        Command::Sample(_) => sample::answer(context, request, problem),
        Command::Optimize { .. } => optimize::answer(context, request, problem),
        Command::CriticalValues(f) => critical_values::values(context, request, problem, f),
        Command::Counted(..) => {
            Err(Error::refused("quantifiers that count are not supported").into())
        }
        Command::Unexpanded(error) => Err(error.clone().into()),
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
        points: None,
        regions: None,
        value: None,
        attained: None,
        values: None,
        classical_values: None,
        asymptotic_values: None,
        verdict: None,
        witness: None,
        notes: Vec::new(),
        warnings: Vec::new(),
        intervals: None,
        assumption: None,
        booleans: Vec::new(),
        earlier: Vec::new(),
        definitions: Default::default(),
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
    let Solved { solution, method, notes } =
        match hermite::route(context, request, problem, formula)? {
            Routed::Solved(solved) => *solved,
            Routed::Determinantal { formula, notes } => {
                return Ok(Answer {
                    formula: Some(formula),
                    notes,
                    ..hermite::blank_answer(request, problem, Kind::Eliminate)
                });
            }
            Routed::Declined(notes) => {
                let solved = solve(context, names, formula, request.method, exact)?;
                Solved { notes: [notes, solved.notes].concat(), ..solved }
            }
        };
    let kind = if is_decision { Kind::Decide } else { Kind::Eliminate };
    let mut answer =
        Answer { certainty: solution.certainty, notes, ..blank(request, problem, kind, method) };
    if is_decision {
        answer.truth = Some(solution.formula == Formula::Const(true));
        let found = context.scoped("witness", |c| witness::of(c, names, formula, &solution))?;
        if let Some((witness, goal)) = found {
            let mut presenter = Presenter { context, request, answer: &mut answer };
            answer.witness = Some(presenter.witness(&witness, names, goal)?);
        }
    } else {
        answer.guarantee = solution.guarantee;
        answer.formula = Some(syntax::print(&solution.formula, names));
    }
    judge(Presenter { context, request, answer: &mut answer }, problem, &solution.formula)?;
    Ok(answer)
}

/// Adds the verdict on any `expect`. A sentence keeps its own witness.
fn judge(mut presenter: Presenter, problem: &Problem, formula: &Formula) -> Flow<()> {
    let Some(claim) = &problem.expect else { return Ok(()) };
    let difference =
        expect::difference(presenter.context, problem, formula, claim, presenter.answer.guarantee)?;
    if let Some(witness) = difference.witness.filter(|_| presenter.answer.kind == Kind::Eliminate) {
        presenter.answer.witness =
            Some(presenter.witness(&witness, &problem.names, Formula::Const(true))?);
    }
    let differs = difference.formula == Formula::Const(true);
    presenter.answer.verdict = Some(if differs { Verdict::Fail } else { Verdict::Pass });
    presenter.answer.certainty = presenter.answer.certainty.min(difference.certainty);
    Ok(())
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
        Method::Hermite => {
            return Err(Error::refused("the method hermite takes only whole problems").into());
        }
        Method::Cad => cad::solve(context, formula, exact)?,
        Method::Vqe if exact && !formula.free_variables().is_empty() => {
            let message = "the method vqe gives almost equivalent formulas, not exact ones";
            return Err(Error::refused(message).into());
        }
        Method::Vqe => vqe::solve(context, names, formula)?,
        Method::Polar | Method::Properness | Method::CriticalValues | Method::Quadratic => {
            let mut trail = Trail::new(method);
            let solution = sample::decide(context, formula, &mut trail)?;
            return Ok(Solved { solution, method, notes: trail.notes().to_vec() });
        }
    };
    Ok(Solved { solution, method, notes: Vec::new() })
}

/// Every kind of task.
pub(crate) fn runners() -> Vec<Runner> {
    let lists = [
        crate::cad::open::runners(),
        crate::cad::full::runners(),
        crate::cad::covering::runners(),
        auto::runners(),
        vqe::runners(),
        hermite::runners(),
        sample::runners(),
        properness::runners(),
        critical_values::runners(),
        optimize::runners(),
        quadratic::runners(),
        vec![runner::<polar::Reduce>(), runner::<present::Present>()],
    ];
    lists.into_iter().flatten().collect()
}
