//! The questions of a session, as scripts for the solver.

use super::model::{Model, symbol};
use super::number::Value;
use super::{Said, Solve};
use crate::problem::Sense;
use crate::syntax::smtlib::{Script, Stack, spellings};
use crate::{Answer, Optimum};

pub(super) enum Outcome {
    Satisfiable(Box<Model>),
    /// Under these assumptions.
    Unsatisfiable(Vec<String>),
    Unknown(String),
}

impl Outcome {
    pub fn status(&self) -> &'static str {
        match self {
            Self::Satisfiable(_) => "sat",
            Self::Unsatisfiable(_) => "unsat",
            Self::Unknown(_) => "unknown",
        }
    }
}

/// The commands in force, and further assertions.
pub(super) fn script<'a>(stack: &Stack, further: impl IntoIterator<Item = &'a String>) -> String {
    let mut text = "(set-logic NRA)\n".to_owned();
    text.extend(stack.commands.iter().flat_map(|command| [&command.0, "\n"]));
    text.extend(further.into_iter().flat_map(|term| ["(assert ", term, ")\n"]));
    text
}

pub(super) fn check(stack: &Stack, assumptions: Vec<String>, solve: &mut Solve) -> Outcome {
    match solve(script(stack, &assumptions) + "(check-sat)") {
        Ok(Answer { truth: Some(false), .. }) => Outcome::Unsatisfiable(assumptions),
        Ok(answer) => match optimize(stack, Model::new(answer, assumptions), solve) {
            Ok(model) => Outcome::Satisfiable(Box::new(model)),
            Err(reason) => Outcome::Unknown(reason),
        },
        Err(reason) => Outcome::Unknown(reason),
    }
}

/// Each objective is optimised where the earlier ones are at their best, while they can be.
fn optimize(stack: &Stack, mut model: Model, solve: &mut Solve) -> Result<Model, String> {
    let (mut lines, mut is_attained) = (Vec::new(), true);
    for objective in &stack.objectives {
        let (source, is_least) = (&objective.source, objective.sense == Sense::Minimize);
        if !is_attained {
            lines.push(format!("({source} (interval (- oo) oo))"));
            continue;
        }
        let command = if is_least { "minimize" } else { "maximize" };
        let answer =
            solve(format!("{}({command} {source})(check-sat)", script(stack, &model.conditions)))?;
        is_attained = answer.attained == Some(true);
        let value = match &answer.value {
            Some(Optimum::Finite(number)) => Value::of(number, &answer)?.to_string(),
            Some(Optimum::NegativeInfinity) => "(- oo)".to_owned(),
            Some(Optimum::PositiveInfinity) => "oo".to_owned(),
            None => return Err("the solver gave no optimum".to_owned()),
        };
        lines.push(match matches!(answer.value, Some(Optimum::Finite(_))) && !is_attained {
            true => format!("({source} ({} {value} epsilon))", if is_least { '+' } else { '-' }),
            false => format!("({source} {value})"),
        });
        if is_attained {
            model.conditions.push(format!("(= {source} {value})"));
            model = Model::new(answer, model.conditions);
        }
    }
    model.objectives = lines;
    Ok(model)
}

/// A term without quantifiers, for the assertions and `further`.
pub(super) fn eliminate(stack: &Stack, further: &[String], solve: &mut Solve) -> Said<String> {
    let text = script(stack, further) + "(apply qe)";
    let own = stack.constants.iter().map(|&constant| symbol(&stack.terms.variables[constant].name));
    let symbols = spellings(&text).map_err(|fault| fault.message)?.into_iter().zip(own).collect();
    Ok(solve(text)?.smtlib_term(&symbols).map_err(|error| error.to_string())?)
}

/// The term of an `assert`.
pub(super) fn asserted(command: &str) -> Option<String> {
    let script = Script::read(command).ok()?;
    let (_, &[term]) = script.call(*script.commands.first()?)? else { return None };
    Some(script.source(term).to_owned())
}

/// The name of an `(assert (! … :named name))`, and a command that only defines it.
fn named(command: &str) -> Option<(String, String)> {
    let script = Script::read(command).ok()?;
    let ("assert", &[term]) = script.call(*script.commands.first()?)? else { return None };
    let ("!", attributes) = script.call(term)? else { return None };
    let name = attributes.windows(2).find(|pair| script.source(pair[0]) == ":named")?[1];
    Some((script.source(name).to_owned(), format!("(assert (or true {}))", script.source(term))))
}

/// Assumptions, and named assertions if they are wanted, that conflict with the other assertions.
/// Each is left out if the conflict remains.
pub(super) fn core(
    stack: &Stack,
    assumptions: &[String],
    with_named: bool,
    solve: &mut Solve,
) -> Vec<String> {
    let mut commands = Vec::from_iter(stack.commands.iter().map(|command| command.0.clone()));
    let mut candidates = Vec::new();
    for (index, command) in commands.iter().enumerate().filter(|_| with_named) {
        candidates.extend(named(command).map(|(name, without)| (index, name, without)));
    }
    for assumption in assumptions {
        candidates.push((commands.len(), assumption.clone(), String::new()));
        commands.push(format!("(assert {assumption})"));
    }
    let needed = candidates.into_iter().filter_map(|(index, name, without)| {
        let command = std::mem::replace(&mut commands[index], without);
        let answer = solve(format!("(set-logic NRA){}(check-sat)", commands.join("\n")));
        if answer.is_ok_and(|answer| answer.truth == Some(false)) {
            return None;
        }
        commands[index] = command;
        Some(name)
    });
    needed.collect()
}
