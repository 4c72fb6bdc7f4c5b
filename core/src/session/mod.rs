//! A dialogue in SMT-LIB 2, as a solver holds it.
//!
//! The session keeps the stack and finds errors. Each question goes to the caller as a script of
//! what is then in force, so the caller decides where, and for how long, it is solved.

mod check;
mod model;
mod number;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Duration;

use crate::syntax::smtlib::{Effect, Item, Script, Stack};
use crate::{Answer, Certainty, Position};
use check::Outcome;

/// The state of an SMT solver between commands.
#[derive(Default)]
pub struct SmtSession {
    stack: Stack,
    /// As they were written.
    options: BTreeMap<String, String>,
    /// Of the last `check-sat`, until the stack changes.
    outcome: Option<Outcome>,
    /// The weakest among the answers behind the last question that had any.
    certainty: Option<Certainty>,
}

/// What a solver says to a command.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SmtReply {
    /// Empty if there is nothing to say.
    pub text: String,
    pub is_error: bool,
    /// Whether the text answers a `get-value`.
    pub is_values: bool,
    /// Whether the command was `exit`.
    pub is_last: bool,
}

/// Answers a problem, or says why it could not.
type Solve<'a> = dyn FnMut(String) -> Result<Answer, String> + 'a;

/// An offset in the command, and the cause.
struct Complaint(usize, String);

type Said<T> = Result<T, Complaint>;

const OPTIONS: &[(&str, &str)] = &[
    (":print-success", "false"),
    (":produce-models", "true"),
    (":produce-assertions", "true"),
    (":produce-unsat-cores", "true"),
    (":produce-unsat-assumptions", "true"),
    (":interactive-mode", "true"),
    (":incremental", "true"),
    (":global-declarations", "false"),
    (":global-decls", "false"),
    (":diagnostic-output-channel", "\"stderr\""),
    (":random-seed", "0"),
    (":verbosity", "0"),
    (":timeout", "0"),
];

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// Lines between parentheses, as z3 lays them out.
fn block(head: &str, lines: impl IntoIterator<Item = String>) -> String {
    format!("({head}\n{})", String::from_iter(lines.into_iter().map(|line| format!("  {line}\n"))))
}

impl SmtSession {
    /// Carries out one command, which starts at `start` in the input. `solve` answers a problem
    /// within any time that the script allows, or says why it could not.
    pub fn run(
        &mut self,
        command: &str,
        start: Position,
        mut solve: impl FnMut(String, Option<Duration>) -> Result<Answer, String>,
    ) -> SmtReply {
        let mut reply = SmtReply::default();
        let limit =
            self.option(":timeout").and_then(|text| text.parse().ok()).filter(|&time| time > 0);
        let mut certainties = Vec::new();
        let mut solve = |problem| {
            solve(problem, limit.map(Duration::from_millis))
                .inspect(|answer| certainties.push(answer.certainty))
        };
        self.stack.allow(command.len());
        let said = Script::read(command).map_err(Complaint::from).and_then(|script| {
            match script.commands[..] {
                [] => Ok(Some(String::new())),
                [item] => {
                    let name = script.call(item).map(|call| call.0);
                    (reply.is_values, reply.is_last) =
                        (name == Some("get-value"), name == Some("exit"));
                    self.command(&script, item, &mut solve)
                }
                [_, second, ..] => {
                    Err(Complaint(script.offset(second), "expected one command".to_owned()))
                }
            }
        });
        self.certainty = certainties.into_iter().min().or(self.certainty);
        match said {
            Ok(Some(text)) => reply.text = text,
            Ok(None) if self.option(":print-success") == Some("true") => {
                reply.text = "success".to_owned()
            }
            Ok(None) => {}
            Err(Complaint(offset, cause)) => {
                let before = &command[..command.floor_char_boundary(offset)];
                let (lines, last) =
                    (before.matches('\n').count(), before.rsplit('\n').next().unwrap_or(""));
                let column = last.chars().count() + if lines == 0 { start.column } else { 1 };
                let message = format!(
                    "line {} column {column}: {}",
                    start.line + lines,
                    cause.replace('\n', " ")
                );
                reply = SmtReply {
                    text: format!("(error {})", string(&message)),
                    is_error: true,
                    ..SmtReply::default()
                };
            }
        }
        reply
    }

    fn option(&self, name: &str) -> Option<&str> {
        let default = || OPTIONS.iter().find(|option| option.0 == name).map(|option| option.1);
        self.options.get(name).map(String::as_str).or_else(default)
    }

    /// `None` is success.
    fn command(&mut self, script: &Script, item: Item, solve: &mut Solve) -> Said<Option<String>> {
        let effect = self.stack.run(script, item)?;
        let (name, arguments) = script.call(item).unwrap_or_default();
        let sources = |items: &[Item]| {
            Vec::from_iter(items.iter().map(|&item| script.source(item).to_owned()))
        };
        Ok(Some(match effect {
            Effect::Done if name == "reset" => {
                let acknowledges = self.option(":print-success") == Some("true");
                *self = Self::default();
                return Ok(acknowledges.then(|| "success".to_owned()));
            }
            // A definition leaves the model as it is, and may be asked for its value.
            Effect::Done if name.starts_with("define-") => return Ok(None),
            Effect::Done => {
                self.outcome = None;
                return Ok(None);
            }
            Effect::Check(_) => {
                let assumptions = match name {
                    "check-sat" => arguments,
                    "check-sat-assuming" => script.list(arguments[0]).unwrap_or_default(),
                    _ => &[],
                };
                let outcome = check::check(&self.stack, sources(assumptions), solve);
                self.outcome.insert(outcome).status().to_owned()
            }
            Effect::Eliminate(_) if name == "get-qe" => {
                check::eliminate(&self.stack, &sources(arguments), solve)?
            }
            Effect::Eliminate(_) => {
                let term = check::eliminate(&self.stack, &[], solve)?;
                format!("(goals\n(goal\n  {term}\n  :precision precise :depth 1)\n)")
            }
            Effect::Aside => return self.aside(script, name, arguments, solve),
            Effect::Unsupported
                if name.starts_with("declare-")
                    || name.starts_with("define-")
                    || name.starts_with("assert-") =>
            {
                return Err(Complaint(0, format!("the command `{name}` is not supported")));
            }
            Effect::Unsupported => "unsupported".to_owned(),
        }))
    }

    fn aside(
        &mut self,
        script: &Script,
        name: &str,
        arguments: &[Item],
        solve: &mut Solve,
    ) -> Said<Option<String>> {
        let unsupported = || "unsupported".to_owned();
        Ok(Some(match (name, arguments) {
            ("set-logic", [_]) | ("set-info", [_, ..]) | ("exit", _) => return Ok(None),
            ("set-option", &[option, value]) => {
                let (option, text) = (script.source(option), script.source(value));
                let Some(current) = self.option(option) else { return Ok(Some(unsupported())) };
                let kind = |text: &str| (text.parse::<bool>().is_ok(), text.parse::<u64>().is_ok());
                if kind(current) != kind(text) {
                    return Err(Complaint(
                        script.offset(value),
                        format!("expected a value such as {current}"),
                    ));
                }
                self.options.insert(option.to_owned(), text.to_owned());
                return Ok(None);
            }
            ("get-option", &[option]) => {
                self.option(script.source(option)).map_or_else(unsupported, str::to_owned)
            }
            ("echo", &[text]) if script.is_text(text) => script.source(text).to_owned(),
            ("get-info", &[flag]) => {
                let value = match (script.source(flag), &self.outcome) {
                    (":name", _) => string("vqe"),
                    (":version", _) => string(env!("CARGO_PKG_VERSION")),
                    (":authors", _) => string("the vqe project"),
                    (":error-behavior", _) => "continued-execution".to_owned(),
                    (":assertion-stack-levels", _) => self.stack.depth().to_string(),
                    (":certainty", _) => match self.certainty {
                        Some(certainty) => serde_json::json!(certainty).to_string(),
                        None => {
                            return Err(Complaint(0, "no question has been answered".to_owned()));
                        }
                    },
                    (":reason-unknown", Some(Outcome::Unknown(reason))) => string(reason),
                    (":reason-unknown", _) => {
                        return Err(Complaint(0, "the last answer was not `unknown`".to_owned()));
                    }
                    _ => return Ok(Some(unsupported())),
                };
                format!("({} {value})", script.source(flag))
            }
            ("get-assertions", []) => {
                let asserted = self.stack.commands.iter().filter(|command| command.1);
                block("", asserted.filter_map(|command| check::asserted(&command.0)))
            }
            ("get-unsat-core" | "get-unsat-assumptions", []) => {
                let Some(Outcome::Unsatisfiable(assumptions)) = &self.outcome else {
                    return Err(Complaint(
                        0,
                        "the last answer was not `unsat`, or the assertions have changed"
                            .to_owned(),
                    ));
                };
                format!(
                    "({})",
                    check::core(&self.stack, assumptions, name == "get-unsat-core", solve)
                        .join(" ")
                )
            }
            ("get-model" | "get-objectives", []) | ("get-value", [_]) | ("eval", [_, ..]) => {
                let Some(Outcome::Satisfiable(model)) = &mut self.outcome else {
                    let cause = "no model is available: the last answer was not `sat`, or the assertions have changed";
                    return Err(Complaint(0, cause.to_owned()));
                };
                match name {
                    "get-model" => block("", model.definitions(&self.stack, solve)?),
                    "get-objectives" => block("objectives", model.objectives.clone()),
                    "eval" => model.value(&mut self.stack, script, arguments[0], solve)?,
                    _ => {
                        let Some(items @ [_, ..]) = script.list(arguments[0]) else {
                            return Err(Complaint(
                                script.offset(arguments[0]),
                                "expected a list of terms".to_owned(),
                            ));
                        };
                        let pair = |&item: &Item| {
                            Ok(format!(
                                "({} {})",
                                script.source(item),
                                model.value(&mut self.stack, script, item, solve)?
                            ))
                        };
                        format!(
                            "({})",
                            items.iter().map(pair).collect::<Said<Vec<_>>>()?.join("\n ")
                        )
                    }
                }
            }
            (
                "set-logic" | "set-info" | "set-option" | "get-option" | "echo" | "get-info"
                | "get-model" | "get-value" | "eval",
                _,
            ) => {
                return Err(Complaint(0, format!("`{name}` has the wrong arguments")));
            }
            _ => unsupported(),
        }))
    }
}

impl From<Box<crate::syntax::Fault>> for Complaint {
    fn from(fault: Box<crate::syntax::Fault>) -> Self {
        Self(fault.offset, fault.message)
    }
}

impl From<String> for Complaint {
    fn from(cause: String) -> Self {
        Self(0, cause)
    }
}
