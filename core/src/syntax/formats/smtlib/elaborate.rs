//! S-expressions to terms: names, binders and sorts. No nesting takes stack.

use std::collections::HashMap;
use std::rc::Rc;

use num_bigint::BigInt;

use super::sexpr::{Item, Script};
use super::stack::{Meaning, Stack};
use super::term::{Kind, Op, Term, Variable};
use super::theory;
use crate::problem::Quantifier;
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::tree::{Node, number};

/// What remains to be done. All but the first take finished terms.
enum Step<'s, 'a> {
    Enter(Item),
    Apply(&'a str, &'s [Item], Item),
    /// The names of a `let`, and its body.
    Bind(Vec<&'a str>, Item),
    Unbind(Vec<&'a str>),
    Quantify(Quantifier, Vec<Variable>, Item),
    Name(Item),
    Ascribe(Item),
    Root(Variable, Item),
}

struct Elaborator<'s, 'a> {
    stack: &'s mut Stack,
    script: &'s Script<'a>,
    /// The bindings of each name, innermost last.
    locals: HashMap<&'a str, Vec<Term>>,
    steps: Vec<Step<'s, 'a>>,
    finished: Vec<Term>,
}

impl Stack {
    /// Reads a term, in which `parameters` are bound.
    pub(super) fn term_with<'a>(
        &mut self,
        script: &Script<'a>,
        item: Item,
        parameters: &[(&'a str, Term)],
    ) -> Read<Term> {
        let locals = parameters.iter().map(|&(name, term)| (name, vec![term])).collect();
        let steps = vec![Step::Enter(item)];
        let mut elaborator =
            Elaborator { stack: self, script, locals, steps, finished: Vec::new() };
        while let Some(step) = elaborator.steps.pop() {
            elaborator.take(step)?;
        }
        Ok(elaborator.pop())
    }

    pub(super) fn sorted(&mut self, script: &Script, item: Item, is_formula: bool) -> Read<Term> {
        let term = self.term_with(script, item, &[])?;
        self.terms.require(term, is_formula, script.offset(item))
    }

    /// Whether a sort is `Bool`, as opposed to `Real`.
    pub(super) fn is_boolean(&self, script: &Script, sort: Item) -> Read<bool> {
        let parts = script.list(sort).unwrap_or(std::slice::from_ref(&sort));
        let name =
            parts.iter().filter_map(|&part| script.symbol(part).ok()).find(|&word| word != "_");
        match name.unwrap_or("()") {
            "Real" => Ok(false),
            "Bool" => Ok(true),
            name => self.sorts.get(name).copied().map_or_else(
                || {
                    fault(
                        script.offset(sort),
                        format!(
                            "the sort {} is not supported: variables are `Real` or `Bool`",
                            quoted(name)
                        ),
                    )
                },
                Ok,
            ),
        }
    }
}

impl<'s, 'a> Elaborator<'s, 'a> {
    fn pop(&mut self) -> Term {
        self.finished.pop().expect("every step follows those that finish its terms")
    }

    fn take(&mut self, step: Step<'s, 'a>) -> Read<()> {
        let script = self.script;
        let term = match step {
            Step::Enter(item) => return self.enter(item),
            Step::Bind(names, body) => {
                let values = self.finished.split_off(self.finished.len() - names.len());
                self.bind(names, values, body);
                return Ok(());
            }
            Step::Unbind(names) => {
                names.iter().for_each(|name| _ = self.locals.get_mut(name).and_then(Vec::pop));
                return Ok(());
            }
            Step::Apply(head, items, item) => {
                self.stack.terms.at = script.offset(item);
                let terms = self.finished.split_off(self.finished.len() - items.len());
                let offsets = Vec::from_iter(items.iter().map(|&item| script.offset(item)));
                self.apply(head, &terms, &offsets)?
            }
            Step::Quantify(quantifier, variables, item) => {
                let (body, terms) = (self.pop(), &mut self.stack.terms);
                terms.require(body, true, script.offset(item))?;
                terms.add(Op::Quantified(quantifier, variables), &[body])
            }
            Step::Name(name) => {
                let term = self.pop();
                if self.stack.terms[term].outermost.is_some() {
                    return fault(
                        script.offset(name),
                        "a `:named` term cannot hold a variable that is bound outside it",
                    );
                }
                self.stack.define(script, name, Meaning::Value(term))?;
                term
            }
            Step::Ascribe(sort) => {
                let term = self.pop();
                self.stack.terms.require(
                    term,
                    self.stack.is_boolean(script, sort)?,
                    script.offset(sort),
                )?
            }
            Step::Root(variable, index) => {
                let polynomial = self.pop();
                self.stack.terms.at = script.offset(index);
                self.stack.terms.root(polynomial, variable, script.source(index))?
            }
        };
        self.finished.push(term);
        self.stack.terms.spend(1)
    }

    fn bind(&mut self, names: Vec<&'a str>, values: Vec<Term>, body: Item) {
        for (name, value) in names.iter().zip(values) {
            self.locals.entry(name).or_default().push(value);
        }
        self.steps.extend([Step::Unbind(names), Step::Enter(body)]);
    }

    fn enter(&mut self, item: Item) -> Read<()> {
        let (script, offset) = (self.script, self.script.offset(item));
        self.stack.terms.at = offset;
        let Some(list) = script.list(item) else {
            let term = self.leaf(item)?;
            self.finished.push(term);
            return Ok(());
        };
        match script.call(item) {
            Some(("let", &[bindings, body])) => {
                let (names, values): (_, Vec<_>) = script.pairs(bindings)?.into_iter().unzip();
                self.steps.push(Step::Bind(names, body));
                self.steps.extend(values.into_iter().rev().map(Step::Enter));
            }
            Some((word @ ("forall" | "exists"), &[bindings, body])) => {
                let (mut names, mut variables, mut values) = (Vec::new(), Vec::new(), Vec::new());
                for (name, sort) in script.pairs(bindings)? {
                    let is_boolean = self.stack.is_boolean(script, sort)?;
                    let (variable, value) = self.stack.terms.declare(name, Kind::Bound, is_boolean);
                    names.push(name);
                    variables.push(variable);
                    values.push(value);
                }
                let quantifier =
                    if word == "forall" { Quantifier::Forall } else { Quantifier::Exists };
                self.steps.push(Step::Quantify(quantifier, variables, body));
                self.bind(names, values, body);
            }
            Some(("let" | "forall" | "exists", _)) => {
                return fault(offset, "expected a list of bindings and one term");
            }
            Some(("!", [term, attributes @ ..])) => {
                let named =
                    attributes.windows(2).filter(|pair| script.bare(pair[0]) == Some(":named"));
                self.steps.extend(named.map(|pair| Step::Name(pair[1])));
                self.steps.push(Step::Enter(*term));
            }
            Some(("as", &[term, sort])) => {
                self.steps.extend([Step::Ascribe(sort), Step::Enter(term)])
            }
            Some(("root-obj", &[polynomial, index])) => {
                let (variable, value) = self.stack.terms.declare("x", Kind::Bound, false);
                self.steps.push(Step::Root(variable, index));
                self.bind(vec!["x"], vec![value], polynomial);
            }
            _ => {
                let head = list.first().and_then(|&head| script.symbol(head).ok());
                let Some(head) = head.filter(|&head| head != "_") else {
                    return fault(offset, "expected a term over the reals");
                };
                let is_defined =
                    matches!(self.stack.symbols.get(head), Some(Meaning::Function(..)));
                if !is_defined && theory::arity(head).is_none() {
                    let rule = "terms are algebraic, over the reals";
                    return fault(
                        offset,
                        format!(
                            "the function {} is not defined so far, and not supported: {rule}",
                            quoted(head)
                        ),
                    );
                }
                self.steps.push(Step::Apply(head, &list[1..], item));
                self.steps.extend(list[1..].iter().rev().copied().map(Step::Enter));
            }
        }
        Ok(())
    }

    /// A numeral is never a name. `-1` is a name in the standard, and a number unless it is declared.
    fn leaf(&mut self, item: Item) -> Read<Term> {
        let (script, offset) = (self.script, self.script.offset(item));
        if let Ok(name) = script.symbol(item) {
            let local = self.locals.get(name).and_then(|values| values.last());
            match (local, self.stack.symbols.get(name)) {
                (Some(&term), _) | (_, Some(&Meaning::Value(term))) => return Ok(term),
                (_, Some(_)) => return fault(offset, format!("{} takes arguments", quoted(name))),
                _ if matches!(name, "true" | "false") => {
                    return Ok(self.stack.terms.truth(name == "true"));
                }
                _ => {}
            }
        }
        let word = script.source(item);
        let size = word.strip_prefix('-').unwrap_or(word);
        let is_number = size.starts_with(|c: char| c.is_ascii_digit())
            && size.replacen('.', "", 1).bytes().all(|byte| byte.is_ascii_digit());
        self.stack.terms.spend((word.len() / 256).pow(2))?;
        match is_number.then(|| number(size, offset)).transpose()? {
            Some(Node::Number { digits, places }) => {
                let numerator = if size == word { digits } else { -digits };
                Ok(self.stack.terms.add(Op::Number(numerator, BigInt::from(10).pow(places)), &[]))
            }
            _ => fault(
                offset,
                format!("{} is not declared, and is not a decimal number", quoted(word)),
            ),
        }
    }

    fn apply(&mut self, head: &str, arguments: &[Term], offsets: &[usize]) -> Read<Term> {
        let Stack { terms, symbols, instances, .. } = &mut *self.stack;
        match symbols.get(head) {
            Some(Meaning::Function(parameters, body)) if parameters.len() == arguments.len() => {
                for ((&parameter, &argument), &offset) in
                    parameters.iter().zip(arguments).zip(offsets)
                {
                    terms.require(argument, terms[parameter].is_formula, offset)?;
                }
                // No two functions share a parameter.
                let key = (parameters[0], Rc::from(arguments));
                if !instances.contains_key(&key) {
                    instances.insert(key.clone(), terms.instance(*body, parameters, arguments)?);
                }
                Ok(instances[&key])
            }
            None | Some(Meaning::Value(_))
                if theory::arity(head).is_some_and(|n| n.contains(&arguments.len())) =>
            {
                terms.operation(head, arguments, offsets)
            }
            _ => fault(terms.at, format!("{} has the wrong number of arguments", quoted(head))),
        }
    }
}
