//! SMT-LIB 2 scripts over the reals: the terms.

use std::collections::HashMap;
use std::rc::Rc;

use super::sexpr::{Item, Script, Shape};
use super::{Renamer, conjunction, quantify};
use crate::problem::{Budget, Quantifier, Relation};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::limits;
use crate::syntax::tree::{Id, Node, Symbol, Tree, check_depth, number};

/// One branch of a real term with `ite`: its value where all the conditions hold.
#[derive(Clone)]
pub(super) struct Case {
    conditions: Vec<Id>,
    value: Id,
}

/// Cases of which exactly one applies at each point. A formula has one, with no condition.
pub(super) type Value = Rc<[Case]>;

fn plain(value: Id) -> Value {
    Rc::new([Case { conditions: Vec::new(), value }])
}

pub(super) enum Macro<'a> {
    Value(Value),
    Function { parameters: Vec<(&'a str, Item)>, sort: Item, body: Item },
}

pub(super) struct Terms<'a> {
    pub tree: Tree,
    script: &'a Script<'a>,
    renamer: Renamer<'a>,
    globals: HashMap<&'a str, Rc<Macro<'a>>>,
    /// The bindings of each name, innermost last.
    locals: HashMap<&'a str, Vec<Value>>,
    /// Bounds the growth through functions and `ite`.
    budget: Budget,
    depth: usize,
}

impl<'a> Terms<'a> {
    pub fn new(script: &'a Script<'a>) -> Self {
        Self {
            tree: Tree::default(),
            script,
            renamer: Renamer::new((0..script.items.len()).filter_map(|item| script.word(item))),
            globals: HashMap::new(),
            locals: HashMap::new(),
            budget: Budget::new(limits::FORMULA_SIZE + 6 * script.items.len() as u64),
            depth: 0,
        }
    }

    fn spend(&mut self, units: usize, offset: usize) -> Read<()> {
        self.budget.spend(units as u64).or_else(|_| {
            fault(
                offset,
                "with functions and `ite` written out, the script is above the limit on size",
            )
        })
    }

    pub fn define(&mut self, name: Item, definition: Macro<'a>) -> Read<()> {
        let word = self.script.symbol(name)?;
        if self.globals.insert(word, Rc::new(definition)).is_some() {
            return fault(self.script.offset(name), format!("{} is declared twice", quoted(word)));
        }
        Ok(())
    }

    fn unsupported_sort<T>(&self, sort: Item) -> Read<T> {
        let parts = self.script.list(sort).unwrap_or(std::slice::from_ref(&sort));
        let name =
            parts.iter().filter_map(|&part| self.script.word(part)).find(|&word| word != "_");
        let name = quoted(name.unwrap_or("()"));
        fault(
            self.script.offset(sort),
            format!("the sort {name} is not supported here: variables are `Real`"),
        )
    }

    /// Every variable has a symbol of its own, so that no binder captures another's name.
    pub fn variable(&mut self, name: &'a str, sort: Item) -> Read<(Symbol, Value)> {
        if self.script.word(sort) != Some("Real") {
            return self.unsupported_sort(sort);
        }
        self.spend(4 + name.len() / 8, self.script.offset(sort))?;
        let symbol = self.tree.unique_symbol(self.renamer.name(name));
        Ok((symbol, plain(self.tree.add(Node::Name(symbol), self.script.offset(sort))?)))
    }

    pub fn check_sort(&self, value: &Value, sort: Item) -> Read<()> {
        match self.script.word(sort) {
            Some(name @ ("Real" | "Bool")) => {
                self.tree.require(value[0].value, name == "Bool").map(drop)
            }
            _ => self.unsupported_sort(sort),
        }
    }

    /// The same value, worked out only once however often it is used.
    pub fn named(&mut self, name: &str, value: Value) -> Read<Value> {
        let offset = self.tree.offset(value[0].value);
        self.spend(
            name.len() / 8 + value.iter().map(|case| 4 + case.conditions.len()).sum::<usize>(),
            offset,
        )?;
        let symbol = self.tree.unique_symbol(name);
        let case = |case: &Case| {
            let definition = self.tree.define(symbol, case.value);
            Ok(Case { value: self.tree.add(Node::Defined(definition), offset)?, ..case.clone() })
        };
        value.iter().map(case).collect()
    }

    pub fn formula(&mut self, item: Item) -> Read<Id> {
        let value = self.term(item)?;
        self.tree.require(value[0].value, true)
    }

    pub fn term(&mut self, mut item: Item) -> Read<Value> {
        let script = self.script;
        self.depth += 1;
        check_depth(self.depth, script.offset(item))?;
        // Solvers print thousands of `let`s, one inside the other, so these take no stack.
        let mut bound = Vec::new();
        while let Some(("let", &[bindings, body])) = script.call(item) {
            let pairs = script.pairs(bindings)?;
            let mut values = Vec::new();
            for &(name, term) in &pairs {
                let value = self.term(term)?;
                values.push(self.named(name, value)?);
            }
            for ((name, _), value) in pairs.into_iter().zip(values) {
                self.locals.entry(name).or_default().push(value);
                bound.push(name);
            }
            item = body;
            self.spend(1, script.offset(item))?;
        }
        let offset = script.offset(item);
        self.spend(2, offset)?;
        let value = match script.call(item) {
            Some(("forall", &[variables, body])) => {
                self.quantified(Quantifier::Forall, variables, body)?
            }
            Some(("exists", &[variables, body])) => {
                self.quantified(Quantifier::Exists, variables, body)?
            }
            Some(("!", &[term, ..])) => self.term(term)?,
            Some((head, arguments))
                if self
                    .globals
                    .get(head)
                    .is_some_and(|m| matches!(**m, Macro::Function { .. }))
                    || arity(head).is_some() =>
            {
                let mut values = Vec::new();
                for &argument in arguments {
                    values.push(self.term(argument)?);
                }
                self.apply(head, values, offset)?
            }
            _ => self.leaf(item)?,
        };
        self.unbind(bound);
        self.depth -= 1;
        Ok(value)
    }

    fn unbind(&mut self, names: impl IntoIterator<Item = &'a str>) {
        for name in names {
            self.locals.get_mut(name).and_then(Vec::pop);
        }
    }

    #[inline(never)]
    fn leaf(&mut self, item: Item) -> Read<Value> {
        let offset = self.script.offset(item);
        let Some(word) = self.script.word(item) else {
            return match self.script.call(item) {
                Some(("let" | "forall" | "exists", _)) => {
                    fault(offset, "expected a list of bindings and one term")
                }
                Some((head, _)) => fault(
                    offset,
                    format!(
                        "the function {} is not supported: terms are polynomials over the reals",
                        quoted(head)
                    ),
                ),
                None => fault(offset, "expected a term over the reals"),
            };
        };
        self.spend(word.len() / 8 + (word.len() / 256).pow(2), offset)?;
        if let Some(value) = self.locals.get(word).and_then(|values| values.last()) {
            return Ok(value.clone());
        }
        let size = word.strip_prefix('-').unwrap_or(word);
        let is_number = matches!(self.script.items[item].0, Shape::Bare(_))
            && size.starts_with(|c: char| c.is_ascii_digit())
            && size.replacen('.', "", 1).bytes().all(|byte| byte.is_ascii_digit());
        let node = match (self.globals.get(word).map(Rc::as_ref), word) {
            _ if is_number && size == word => number(size, offset)?,
            (Some(Macro::Value(value)), _) => return Ok(value.clone()),
            (Some(_), _) => return fault(offset, format!("{} takes arguments", quoted(word))),
            (None, "true" | "false") => Node::Truth(word == "true"),
            _ if is_number => Node::Neg(self.tree.add(number(size, offset)?, offset)?),
            _ => {
                return fault(
                    offset,
                    format!("{} is not declared, and is not a decimal number", quoted(word)),
                );
            }
        };
        self.tree.add(node, offset).map(plain)
    }

    #[inline(never)]
    fn quantified(&mut self, quantifier: Quantifier, variables: Item, body: Item) -> Read<Value> {
        let pairs = self.script.pairs(variables)?;
        let mut symbols = Vec::new();
        for &(name, sort) in &pairs {
            let (symbol, value) = self.variable(name, sort)?;
            self.locals.entry(name).or_default().push(value);
            symbols.push(symbol);
        }
        let body = self.formula(body)?;
        self.unbind(pairs.iter().map(|pair| pair.0));
        quantify(&mut self.tree, quantifier, symbols, body).map(plain)
    }

    #[inline(never)]
    fn apply(&mut self, head: &str, arguments: Vec<Value>, offset: usize) -> Read<Value> {
        let miscounted =
            || fault(offset, format!("{} has the wrong number of arguments", quoted(head)));
        let definition = self.globals.get(head).cloned();
        let Some(Macro::Function { parameters, sort, body }) = definition.as_deref() else {
            let counted = arity(head).is_some_and(|range| range.contains(&arguments.len()));
            return if counted { self.builtin(head, arguments, offset) } else { miscounted() };
        };
        if parameters.len() != arguments.len() {
            return miscounted();
        }
        let mut locals = HashMap::new();
        for (&(name, sort), argument) in parameters.iter().zip(arguments) {
            self.check_sort(&argument, sort)?;
            locals.insert(name, vec![self.named(name, argument)?]);
        }
        let outer = std::mem::replace(&mut self.locals, locals);
        let value = self.term(*body)?;
        self.locals = outer;
        self.check_sort(&value, *sort)?;
        Ok(value)
    }

    #[inline(never)]
    fn builtin(&mut self, head: &str, arguments: Vec<Value>, offset: usize) -> Read<Value> {
        let is_real = |value: &Value| !self.tree.is_formula(value[0].value);
        match (head, &arguments[..]) {
            ("ite", [condition, then, otherwise]) if is_real(then) && is_real(otherwise) => {
                let mut cases = self.guarded(then, condition[0].value, true, offset)?;
                cases.extend(self.guarded(otherwise, condition[0].value, false, offset)?);
                return Ok(cases.into());
            }
            ("abs", [value]) => {
                let value = self.named("abs", value.clone())?;
                let zero = plain(self.tree.add(Node::integer(0), offset)?);
                let negative = self.builtin("<", vec![value.clone(), zero], offset)?;
                let negated = self.builtin("-", vec![value.clone()], offset)?;
                return self.builtin("ite", vec![negative, negated, value], offset);
            }
            _ => {}
        }
        // Choose a case of each argument in every way.
        let mut choices = vec![(Vec::new(), Vec::new())];
        for argument in &arguments {
            let mut extended = Vec::new();
            for mut choice in choices {
                for (index, case) in argument.iter().enumerate() {
                    let is_last = index + 1 == argument.len();
                    let copied = if is_last { 0 } else { 8 + choice.0.len() + choice.1.len() };
                    self.spend(1 + copied + case.conditions.len(), offset)?;
                    let (mut conditions, mut values) =
                        if is_last { std::mem::take(&mut choice) } else { choice.clone() };
                    conditions.extend_from_slice(&case.conditions);
                    values.push(case.value);
                    extended.push((conditions, values));
                }
            }
            choices = extended;
        }
        let mut cases = Vec::new();
        for (conditions, values) in choices {
            cases.push(Case { conditions, value: self.operation(head, values, offset)? });
        }
        if !self.tree.is_formula(cases[0].value) {
            return Ok(cases.into());
        }
        let branch =
            |case: Case| conjunction(&mut self.tree, [case.conditions, vec![case.value]].concat());
        let branches = cases.into_iter().map(branch).collect::<Read<_>>()?;
        self.tree.join(Node::Or, branches, offset).map(plain)
    }

    fn guarded(
        &mut self,
        value: &Value,
        condition: Id,
        holds: bool,
        offset: usize,
    ) -> Read<Vec<Case>> {
        self.spend(value.iter().map(|case| 4 + case.conditions.len()).sum(), offset)?;
        let condition = if holds {
            self.tree.require(condition, true)?
        } else {
            self.tree.add(Node::Not(condition), offset)?
        };
        let case = |case: &Case| Case {
            conditions: [&[condition], &case.conditions[..]].concat(),
            value: case.value,
        };
        Ok(value.iter().map(case).collect())
    }

    /// A function of the theory, on as many arguments as it takes.
    fn operation(&mut self, head: &str, mut ids: Vec<Id>, offset: usize) -> Read<Id> {
        self.spend(
            if head == "distinct" { ids.len().saturating_mul(2 * ids.len()) } else { 0 },
            offset,
        )?;
        let logical = ids.first().is_some_and(|&id| self.tree.is_formula(id));
        let tree = &mut self.tree;
        let compare = |ids: &[Id], relation| {
            Node::Compare(ids[0], ids[1..].iter().map(|&id| (relation, id)).collect())
        };
        let node = match head {
            "and" | "or" if ids.is_empty() => Node::Truth(head == "and"),
            "and" => Node::And(ids),
            "or" => Node::Or(ids),
            "not" => Node::Not(ids[0]),
            "=>" => {
                let conclusion = ids.remove(ids.len() - 1);
                Node::Implies(conjunction(tree, ids)?, conclusion)
            }
            "xor" => {
                let differ = |left, &right| {
                    tree.add(Node::Iff(left, right), offset)
                        .and_then(|same| tree.add(Node::Not(same), offset))
                };
                return ids[1..].iter().try_fold(ids[0], differ);
            }
            "ite" => {
                let then = tree.add(Node::Implies(ids[0], ids[1]), offset)?;
                Node::And(vec![then, tree.add(Node::Or(vec![ids[0], ids[2]]), offset)?])
            }
            "=" if logical => {
                let links = ids
                    .windows(2)
                    .map(|pair| tree.add(Node::Iff(pair[0], pair[1]), offset))
                    .collect::<Read<_>>()?;
                return conjunction(tree, links);
            }
            "distinct" => {
                let pairs = (1..ids.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
                let differ = |(i, j): (usize, usize)| match logical {
                    true => tree
                        .add(Node::Iff(ids[i], ids[j]), offset)
                        .and_then(|same| tree.add(Node::Not(same), offset)),
                    false => tree.add(compare(&[ids[i], ids[j]], Relation::Ne), offset),
                };
                let parts = pairs.map(differ).collect::<Read<_>>()?;
                return conjunction(tree, parts);
            }
            "=" => compare(&ids, Relation::Eq),
            "<" => compare(&ids, Relation::Lt),
            "<=" => compare(&ids, Relation::Le),
            ">=" => compare(&ids, Relation::Ge),
            ">" => compare(&ids, Relation::Gt),
            "-" if ids.len() == 1 => Node::Neg(ids[0]),
            "-" | "/" => {
                for id in &mut ids[1..] {
                    *id = tree.add(
                        if head == "-" { Node::Neg(*id) } else { Node::Divisor(*id) },
                        offset,
                    )?;
                }
                if head == "-" { Node::Sum(ids) } else { Node::Product(ids) }
            }
            "*" => Node::Product(ids),
            "^" => Node::Power(ids[0], ids[1]),
            _ => Node::Sum(ids),
        };
        tree.add(node, offset)
    }
}

/// How many arguments a function of the theory takes. `to_real` can meet only integer constants.
fn arity(head: &str) -> Option<std::ops::RangeInclusive<usize>> {
    Some(match head {
        "and" | "or" => 0..=usize::MAX,
        "not" | "abs" | "to_real" => 1..=1,
        "+" | "-" | "*" => 1..=usize::MAX,
        "^" => 2..=2,
        "=>" | "xor" | "=" | "distinct" | "<" | "<=" | ">=" | ">" | "/" => 2..=usize::MAX,
        "ite" => 3..=3,
        _ => return None,
    })
}
