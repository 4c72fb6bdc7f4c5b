//! From a request to its answer: what the strategy finds, checked and put into words and numbers.

pub(crate) mod expect;
mod formula;
mod points;
#[cfg(test)]
mod tests;

use crate::{
    Answer, Error, Problem, Request,
    methods::{critical_values, hermite},
    problem::Command,
    task::{Context, Flow},
};

pub(crate) fn answer(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    let command = match (&problem.command, &problem.composition) {
        (Command::Unexpanded(_), Some(composition)) => &composition.command,
        (command, _) => command,
    };
    let mut answer = match command {
        Command::Formula(formula) => formula::answer(context, request, problem, formula),
        Command::RegularPoints(f) => points::regular_points(context, request, problem, f),
        _ if problem.expect.is_some() => Err(Error::refused(
            "`expect` needs a formula or a truth as the answer, and this command gives neither",
        )
        .into()),
        Command::Classify { unknowns, system } => {
            hermite::classification(context, request, problem, unknowns, system)
        }
        Command::Sample(_) => points::sample(context, request, problem),
        Command::Optimize { .. } => points::optimum(context, request, problem),
        Command::CriticalValues(f) => critical_values::values(context, request, problem, f),
        Command::Counted(..) => {
            Err(Error::refused("quantifiers that count are not supported").into())
        }
        Command::Unexpanded(error) => Err(error.clone().into()),
    }?;
    answer.certainty = answer.certainty.min(context.certainty());
    answer.notes.splice(0..0, context.notes().iter().cloned());
    Ok(answer)
}
