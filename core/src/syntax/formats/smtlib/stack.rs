//! The state of a script, and the commands that change it or ask about it.

use std::collections::HashMap;
use std::rc::Rc;

use super::sexpr::{Item, Script};
use super::term::{Kind, Term, Terms, Variable};
use crate::problem::Sense;
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::limits;

pub(super) enum Meaning {
    Value(Term),
    /// At least one parameter, and the body.
    Function(Vec<Term>, Term),
}

/// What a command leaves to its caller.
pub(crate) enum Effect {
    /// Nothing: it has changed the state.
    Done,
    /// Can the assertions hold, together with these?
    Check(Vec<Term>),
    /// Eliminate the quantifiers of the assertions, together with these.
    Eliminate(Vec<Term>),
    /// It sets an option, or asks for output, and changes no question.
    Aside,
    Unsupported,
}

pub(crate) struct Objective {
    pub sense: Sense,
    pub term: Term,
    pub source: String,
    pub(super) offset: usize,
}

/// The lengths of the lists of a stack.
#[derive(Clone, Copy, Default)]
struct Mark {
    names: usize,
    constants: usize,
    assertions: usize,
    objectives: usize,
    commands: usize,
}

#[derive(Default)]
pub(crate) struct Stack {
    pub terms: Terms,
    pub constants: Vec<Variable>,
    pub assertions: Vec<Term>,
    pub objectives: Vec<Objective>,
    /// The declarations and assertions in force, as they were written, and whether each asserts.
    pub commands: Vec<(String, bool)>,
    pub(super) symbols: HashMap<Rc<str>, Meaning>,
    /// Whether each defined sort is `Bool`.
    pub(super) sorts: HashMap<Rc<str>, bool>,
    /// Functions at arguments, by their first parameter.
    pub(super) instances: HashMap<(Term, Rc<[Term]>), Term>,
    /// The symbols and sorts in order, and whether each is a sort.
    names: Vec<(Rc<str>, bool)>,
    /// Each `push`, with the depth that it reached.
    levels: Vec<(Mark, u64)>,
    /// `:global-declarations`.
    keeps_declarations: bool,
}

impl Stack {
    /// Gives a text of this length its bound on work.
    pub fn allow(&mut self, bytes: usize) {
        self.terms.allowance = 2 * limits::FORMULA_SIZE + 8 * bytes as u64;
    }

    pub fn depth(&self) -> u64 {
        self.levels.last().map_or(0, |level| level.1)
    }

    fn mark(&self) -> Mark {
        Mark {
            names: self.names.len(),
            constants: self.constants.len(),
            assertions: self.assertions.len(),
            objectives: self.objectives.len(),
            commands: self.commands.len(),
        }
    }

    fn restore(&mut self, mark: Mark, keeps_declarations: bool) {
        self.assertions.truncate(mark.assertions);
        self.objectives.truncate(mark.objectives);
        let later = self.commands.split_off(mark.commands);
        if keeps_declarations {
            return self.commands.extend(later.into_iter().filter(|command| !command.1));
        }
        self.constants.truncate(mark.constants);
        for (name, is_sort) in self.names.drain(mark.names..) {
            if is_sort { _ = self.sorts.remove(&name) } else { _ = self.symbols.remove(&name) }
        }
    }

    /// Reads a term that is only looked at, so that any `:named` in it defines nothing.
    pub fn term(&mut self, script: &Script, item: Item) -> Read<Term> {
        let mark = self.mark();
        let term = self.term_with(script, item, &[]);
        self.restore(mark, false);
        term
    }

    /// Carries out a command. One that fails changes nothing.
    pub fn run(&mut self, script: &Script, command: Item) -> Read<Effect> {
        let Some((name, arguments)) = script.call(command) else {
            return fault(script.offset(command), "expected a command, such as `(assert …)`");
        };
        let mark = self.mark();
        let effect = self.dispatch(script, name, arguments, script.offset(command));
        if !matches!(effect, Ok(Effect::Done)) {
            self.restore(mark, false);
        } else if name == "assert" || name.starts_with("de") {
            self.commands.push((script.source(command).to_owned(), name == "assert"));
        }
        effect
    }

    fn dispatch(
        &mut self,
        script: &Script,
        name: &str,
        arguments: &[Item],
        offset: usize,
    ) -> Read<Effect> {
        let is_empty = |item: Item| script.list(item).is_some_and(<[Item]>::is_empty);
        match (name, arguments) {
            ("declare-const", &[name, sort]) => self.declare(script, name, sort)?,
            ("declare-fun", &[name, parameters, sort]) if is_empty(parameters) => {
                self.declare(script, name, sort)?
            }
            ("declare-fun", &[name, _, _]) => {
                let name = quoted(script.symbol(name)?);
                return fault(
                    offset,
                    format!(
                        "the uninterpreted function {name} is not supported: only constants are"
                    ),
                );
            }
            ("define-const", &[name, sort, body]) => {
                self.function(script, name, &[], sort, body)?
            }
            ("define-fun", &[name, parameters, sort, body]) => {
                self.function(script, name, &script.pairs(parameters)?, sort, body)?;
            }
            ("define-sort", &[name, parameters, sort]) if is_empty(parameters) => {
                let (word, is_boolean) = (script.symbol(name)?, self.is_boolean(script, sort)?);
                if self.is_boolean(script, name).is_ok() {
                    return fault(offset, format!("{} is a sort already", quoted(word)));
                }
                self.sorts.insert(word.into(), is_boolean);
                self.names.push((word.into(), true));
            }
            ("assert", &[term]) => {
                let term = self.sorted(script, term, true)?;
                self.assertions.push(term);
            }
            ("minimize" | "maximize", &[item, ref attributes @ ..]) => {
                if let Some(&other) =
                    attributes.iter().step_by(2).find(|&&a| script.bare(a) != Some(":id"))
                {
                    let attribute = quoted(script.source(other));
                    return fault(
                        script.offset(other),
                        format!("{attribute} is not supported in an objective"),
                    );
                }
                let sense = if name == "minimize" { Sense::Minimize } else { Sense::Maximize };
                let term = self.sorted(script, item, false)?;
                self.objectives.push(Objective {
                    sense,
                    term,
                    source: script.source(item).to_owned(),
                    offset,
                });
            }
            ("push" | "pop", [] | [_]) => {
                let count =
                    arguments.first().map_or(Ok(1), |&count| script.source(count).parse::<u32>());
                let Ok(count) = count else { return fault(offset, "expected a number of levels") };
                self.shift(name == "push", count.into(), offset)?;
            }
            ("reset" | "reset-assertions", []) => {
                self.keeps_declarations &= name != "reset";
                self.levels.clear();
                self.restore(Mark::default(), self.keeps_declarations);
            }
            ("check-sat", assumptions) => {
                return self.formulas(script, assumptions).map(Effect::Check);
            }
            ("check-sat-assuming", &[list]) if script.list(list).is_some() => {
                return self
                    .formulas(script, script.list(list).unwrap_or_default())
                    .map(Effect::Check);
            }
            ("check-sat-using", [_, ..]) => return Ok(Effect::Check(Vec::new())),
            ("get-qe", [_]) => return self.formulas(script, arguments).map(Effect::Eliminate),
            ("apply", &[tactic, ..]) if eliminates(script, tactic) => {
                return Ok(Effect::Eliminate(Vec::new()));
            }
            ("apply", _) => return fault(offset, "the only tactic that is supported is `qe`"),
            ("set-option", &[option, value])
                if matches!(script.source(option), ":global-declarations" | ":global-decls") =>
            {
                self.keeps_declarations = script.source(value) == "true";
                return Ok(Effect::Aside);
            }
            (
                "declare-const" | "declare-fun" | "define-const" | "define-fun" | "assert"
                | "get-qe" | "push" | "pop" | "minimize" | "maximize" | "reset"
                | "reset-assertions" | "check-sat-assuming" | "check-sat-using",
                _,
            ) => {
                return fault(
                    offset,
                    format!("{} has the wrong number of arguments", quoted(name)),
                );
            }
            ("set-logic" | "set-info" | "set-option" | "echo" | "eval" | "exit", _) => {
                return Ok(Effect::Aside);
            }
            _ if name.starts_with("get-") && name != "get-qe-disjunct" => return Ok(Effect::Aside),
            _ => return Ok(Effect::Unsupported),
        }
        Ok(Effect::Done)
    }

    fn formulas(&mut self, script: &Script, items: &[Item]) -> Read<Vec<Term>> {
        items.iter().map(|&item| self.sorted(script, item, true)).collect()
    }

    fn shift(&mut self, is_push: bool, count: u64, offset: usize) -> Read<()> {
        let depth = self.depth();
        if is_push {
            self.levels.extend((count > 0).then(|| (self.mark(), depth + count)));
            return Ok(());
        }
        let Some(target) = depth.checked_sub(count) else {
            return fault(
                offset,
                format!("`pop` goes below the first level: the depth is {depth}"),
            );
        };
        while let Some((mark, _)) = self.levels.pop_if(|level| level.1 > target) {
            self.restore(mark, self.keeps_declarations);
            if self.depth() < target {
                self.levels.push((mark, target));
            }
        }
        Ok(())
    }

    pub(super) fn define(&mut self, script: &Script, name: Item, meaning: Meaning) -> Read<()> {
        let word = script.symbol(name)?;
        if self.symbols.contains_key(word) {
            return fault(script.offset(name), format!("{} is declared twice", quoted(word)));
        }
        self.symbols.insert(word.into(), meaning);
        self.names.push((word.into(), false));
        Ok(())
    }

    fn declare(&mut self, script: &Script, name: Item, sort: Item) -> Read<()> {
        let is_boolean = self.is_boolean(script, sort)?;
        self.terms.at = script.offset(name);
        let (variable, term) = self.terms.declare(script.symbol(name)?, Kind::Constant, is_boolean);
        self.constants.push(variable);
        self.define(script, name, Meaning::Value(term))
    }

    fn function<'a>(
        &mut self,
        script: &Script<'a>,
        name: Item,
        parameters: &[(&'a str, Item)],
        sort: Item,
        body: Item,
    ) -> Read<()> {
        let mut bound = Vec::new();
        for &(name, sort) in parameters {
            let is_boolean = self.is_boolean(script, sort)?;
            bound.push((name, self.terms.declare(name, Kind::Bound, is_boolean).1));
        }
        let is_boolean = self.is_boolean(script, sort)?;
        let term = self.term_with(script, body, &bound)?;
        self.terms.require(term, is_boolean, script.offset(body))?;
        let parameters = Vec::from_iter(bound.iter().map(|parameter| parameter.1));
        let meaning = if bound.is_empty() {
            Meaning::Value(term)
        } else {
            Meaning::Function(parameters, term)
        };
        self.define(script, name, meaning)
    }
}

fn eliminates(script: &Script, tactic: Item) -> bool {
    let mut pending = vec![tactic];
    while let Some(item) = pending.pop() {
        if matches!(script.source(item), "qe" | "qe2" | "qe_rec" | "qe-light" | "nlqsat") {
            return true;
        }
        pending.extend(script.list(item).unwrap_or_default());
    }
    false
}
