//! From a request to its answer: what the strategy finds, checked and put into words and numbers.

pub(crate) mod assumption;
mod classes;
mod counted;
pub(crate) mod expect;
mod formula;
mod points;
mod promise;
#[cfg(test)]
mod tests;

use crate::{
    Answer, Error, Problem, Request,
    methods::critical_values,
    problem::Command,
    task::{Context, Flow},
};

pub(crate) fn answer(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    let earlier =
        context.each("question", &problem.earlier, |c, own| c.apart(|c| answer(c, request, own)));
    let last = last_answer(context, request, problem);
    Ok(Answer { earlier: earlier?, ..last? })
}

fn last_answer(context: &mut Context, request: &Request, written: &Problem) -> Flow<Answer> {
    let problem = &*assumption::prepared(context, written)?;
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
            classes::answer(context, request, problem, (unknowns, system))
        }
        Command::Sample(_) => points::sample(context, request, problem),
        Command::Optimize { .. } => points::optimum(context, request, problem),
        Command::CriticalValues(f) => critical_values::values(context, request, problem, f),
        Command::Counted(prefix, matrix) => {
            let plain = counted::plain(context, request, problem, prefix, matrix)?;
            formula::answer(context, request, problem, &plain)
        }
        Command::Unexpanded(error) => Err(error.clone().into()),
    }?;
    answer.certainty = answer.certainty.min(context.certainty());
    answer.notes.splice(0..0, problem.notes.iter().chain(context.notes()).cloned());
    answer.warnings.splice(0..0, problem.warnings.iter().cloned());
    if answer.certainty == crate::Certainty::Tested {
        answer.warnings.push(promise::ONLY_TESTED.to_owned());
    }
    let booleans = problem.booleans.difference(&problem.hidden).map(|&v| &problem.names[v]);
    let is_shown = |name: &&String| {
        answer.free_variables.contains(name)
            || answer.witness.iter().any(|point| point.contains_key(*name))
    };
    answer.booleans = booleans.filter(is_shown).cloned().collect();
    answer.assumption = assumption::stated(problem);
    Ok(answer)
}
