//! When the method answers a whole problem.

use super::{Eliminated, System, classify, eliminate};
use crate::{
    Answer, Certainty, Error, Guarantee, Kind, Method, Problem, Request,
    cad::full::Effort,
    methods::{Solution, Solved, blank, cad},
    problem::{Formula, Var},
    task::{Context, Flow, Stop},
};

/// A determinantal formula cannot be combined with others, so the method takes only whole problems.
pub(in crate::methods) enum Routed {
    Solved(Box<Solved>),
    Determinantal {
        formula: String,
        notes: Vec<String>,
    },
    /// Left to the other methods, with these remarks.
    Declined(Vec<String>),
}

pub(in crate::methods) fn route(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    formula: &Formula,
) -> Flow<Routed> {
    let block = System::of_block(&formula.nnf());
    let is_almost = !request.exact || problem.free.is_empty();
    match (request.method, block) {
        (Method::Hermite, None) => Err(Error::refused(
            "the method hermite takes `exists X: EQUATIONS`, with equations joined by `and`, or its negation",
        )
        .into()),
        (Method::Hermite, Some(_)) if !is_almost => {
            Err(Error::refused("the method hermite gives almost equivalent formulas, not exact ones").into())
        }
        (Method::Hermite, Some(block)) => run(context, problem, block, Vec::new()),
        (Method::Auto, Some(block)) if !request.exact && !problem.free.is_empty() && block.0.is_nonlinear() => {
            if let Some(solution) = context.scoped("first", |c| cad::attempt(c, formula, false, Effort::MODERATE))? {
                let notes = vec!["cad ran because the decomposition is small".to_owned()];
                return Ok(Routed::Solved(Box::new(Solved { solution, method: Method::Cad, notes })));
            }
            let reason = "hermite ran because the problem is one block of equations whose decomposition is large";
            match context.scoped("hermite", |c| run(c, problem, block, vec![reason.to_owned()])) {
                Err(Stop::Error(error)) => Ok(Routed::Declined(vec![format!("hermite gave way: {error}")])),
                other => other,
            }
        }
        _ => Ok(Routed::Declined(Vec::new())),
    }
}

fn run(
    context: &mut Context,
    problem: &Problem,
    (system, negated): (System, bool),
    mut notes: Vec<String>,
) -> Flow<Routed> {
    match eliminate(context, &problem.names, &system, negated)? {
        Eliminated::Short(formula) => {
            if formula == Formula::Const(negated) && !problem.free.is_empty() {
                notes.push(
                    "the parameters with a real solution have measure zero, and are left out"
                        .to_owned(),
                );
            }
            let (guarantee, certainty) = (Guarantee::AlmostEquivalent, Certainty::Probabilistic);
            let solution = Solution { formula, witness: None, guarantee, certainty };
            Ok(Routed::Solved(Box::new(Solved { solution, method: Method::Hermite, notes })))
        }
        Eliminated::Determinantal(_) if problem.expect.is_some() => Err(Error::refused(
            "the answer is determinantal, and too long to compare with `expect`",
        )
        .into()),
        Eliminated::Determinantal(formula) => Ok(Routed::Determinantal { formula, notes }),
    }
}

/// An answer of the method `hermite` with no result in it yet.
pub(in crate::methods) fn blank_answer(request: &Request, problem: &Problem, kind: Kind) -> Answer {
    let guarantee =
        if problem.free.is_empty() { Guarantee::Exact } else { Guarantee::AlmostEquivalent };
    Answer {
        guarantee,
        certainty: Certainty::Probabilistic,
        ..blank(request, problem, kind, Method::Hermite)
    }
}

pub(in crate::methods) fn classification(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    unknowns: &[Var],
    system: &Formula,
) -> Flow<Answer> {
    let refusal = match request.method {
        _ if request.exact && !problem.free.is_empty() => {
            "classify gives almost equivalent formulas, not exact ones"
        }
        Method::Auto | Method::Hermite => {
            let regions = classify(context, &problem.names, unknowns, system)?;
            return Ok(Answer {
                regions: Some(regions),
                ..blank_answer(request, problem, Kind::Classify)
            });
        }
        _ => "only the method hermite takes classify",
    };
    Err(Error::refused(refusal).into())
}
