//! SMT-LIB 2 scripts over the reals: the commands.

use super::sexpr::{Item, Script, Shape};
use super::smtlib_terms::{Macro, Terms};
use super::{conjunction, quantify, source};
use crate::problem::Quantifier;
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::lexer::{is_blank, skip_blanks};
use crate::syntax::tree::{Id, Source, Symbol};

pub(super) fn detect(text: &str) -> bool {
    let start = skip_blanks(text, 0, ';');
    if !text[start..].starts_with('(') {
        return false;
    }
    let rest = &text[skip_blanks(text, start + 1, ';')..];
    let word = rest.split(|c| is_blank(c) || c == '(' || c == ')').next().unwrap_or(rest);
    let openings = [
        "set-logic",
        "set-info",
        "set-option",
        "declare-const",
        "declare-fun",
        "declare-sort",
        "declare-datatype",
        "define-fun",
        "define-const",
        "define-sort",
        "check-sat",
        "get-qe",
        "get-info",
    ];
    let is_call = || {
        rest[word.len()..]
            .trim_start_matches(is_blank)
            .starts_with(|c: char| c.is_alphanumeric() || "(|\"".contains(c))
    };
    openings.iter().any(|opening| word.starts_with(opening))
        || matches!(word, "assert" | "push" | "echo") && is_call()
}

/// What a script asks about its assertions.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    Satisfiable,
    Eliminate,
}

struct Reader<'a> {
    script: &'a Script<'a>,
    terms: Terms<'a>,
    constants: Vec<Symbol>,
    assertions: Vec<Id>,
    question: Option<Question>,
}

pub(super) fn read(text: &str) -> Read<Source> {
    let script = Script::read(text)?;
    let mut reader = Reader {
        script: &script,
        terms: Terms::new(&script),
        constants: Vec::new(),
        assertions: Vec::new(),
        question: None,
    };
    for &command in &script.commands {
        match script.call(command) {
            Some(("exit", _)) => break,
            Some((name, arguments)) => reader.command(name, arguments, script.offset(command))?,
            None => {
                return fault(script.offset(command), "expected a command, such as `(assert …)`");
            }
        }
    }
    if reader.question.is_none() && reader.assertions.is_empty() {
        return fault(text.len(), "the script asserts nothing and asks nothing");
    }
    let mut tree = reader.terms.tree;
    let mut formula = conjunction(&mut tree, reader.assertions)?;
    if reader.question == Some(Question::Satisfiable) {
        let constants = std::mem::take(&mut reader.constants);
        formula = quantify(&mut tree, Quantifier::Exists, constants, formula)?;
    }
    Ok(source(tree, formula, reader.constants))
}

impl<'a> Reader<'a> {
    fn command(&mut self, name: &str, arguments: &[Item], offset: usize) -> Read<()> {
        let script = self.script;
        match (name, arguments) {
            (
                "set-logic" | "set-info" | "set-option" | "get-info" | "get-model" | "get-value"
                | "echo",
                _,
            ) => Ok(()),
            ("assert" | "check-sat" | "check-sat-using" | "apply" | "get-qe", _)
                if self.question.is_some() =>
            {
                fault(
                    offset,
                    format!(
                        "{} follows the script's question: a problem asks one, so split the script",
                        quoted(name)
                    ),
                )
            }
            ("declare-const", &[name, sort]) => self.declare(name, sort),
            ("declare-fun", &[name, parameters, sort]) => match script.list(parameters) {
                Some([]) => self.declare(name, sort),
                _ => {
                    let name = quoted(script.symbol(name)?);
                    fault(
                        offset,
                        format!(
                            "the uninterpreted function {name} is not supported: only real constants are"
                        ),
                    )
                }
            },
            ("define-const", &[name, sort, body]) => self.define(name, Vec::new(), sort, body),
            ("define-fun", &[name, parameters, sort, body]) => {
                self.define(name, script.pairs(parameters)?, sort, body)
            }
            ("assert" | "get-qe", &[term]) => {
                self.assertions.push(self.terms.formula(term)?);
                self.question = (name == "get-qe").then_some(Question::Eliminate);
                Ok(())
            }
            ("check-sat", []) | ("check-sat-using", [_, ..]) => {
                self.question = Some(Question::Satisfiable);
                Ok(())
            }
            ("apply", &[tactic, ..]) if self.mentions_elimination(tactic) => {
                self.question = Some(Question::Eliminate);
                Ok(())
            }
            ("apply", _) => fault(offset, "the only tactic that is supported is `qe`"),
            (
                "declare-const" | "declare-fun" | "define-const" | "define-fun" | "assert"
                | "get-qe" | "check-sat",
                _,
            ) => fault(offset, format!("{} has the wrong number of arguments", quoted(name))),
            _ => fault(offset, format!("the SMT-LIB command {} is not supported", quoted(name))),
        }
    }

    fn mentions_elimination(&self, tactic: Item) -> bool {
        let mut pending = vec![tactic];
        while let Some(item) = pending.pop() {
            match &self.script.items[item].0 {
                Shape::Bare("qe" | "qe2" | "qe_rec" | "qe-light" | "nlqsat") => return true,
                Shape::List(items) => pending.extend(items),
                _ => {}
            }
        }
        false
    }

    fn declare(&mut self, name: Item, sort: Item) -> Read<()> {
        let (symbol, value) = self.terms.variable(self.script.symbol(name)?, sort)?;
        self.constants.push(symbol);
        self.terms.define(name, Macro::Value(value))
    }

    fn define(
        &mut self,
        name: Item,
        parameters: Vec<(&'a str, Item)>,
        sort: Item,
        body: Item,
    ) -> Read<()> {
        let definition = if parameters.is_empty() {
            let value = self.terms.term(body)?;
            self.terms.check_sort(&value, sort)?;
            Macro::Value(self.terms.named(self.script.symbol(name)?, value)?)
        } else {
            Macro::Function { parameters, sort, body }
        };
        self.terms.define(name, definition)
    }
}
