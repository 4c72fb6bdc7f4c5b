//! Assignments, and the names that they give to values, lists and functions.

use std::collections::HashMap;

use super::form::Form;
use super::translate::Translator;
use super::words::is_question;
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::tree::{Id, Node};

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Value(Id),
    /// A function after `=`, whose body is evaluated before any argument is put in.
    Function(usize),
    /// A function after `:=`: its patterns, and the body in which arguments replace them as text.
    Delayed(&'a [Form], &'a Form),
    /// A list, or a question.
    Form(&'a Form),
}

/// The name in `name_`.
fn parameter(pattern: &Form) -> Option<&str> {
    match pattern.call() {
        Some(("Pattern", [name])) => name.name(),
        _ => None,
    }
}

impl<'a> Translator<'a> {
    pub fn resolved(&self, form: &'a Form) -> &'a Form {
        match form.name().and_then(|name| self.meanings.get(name)) {
            Some(Meaning::Form(meant)) if !self.arguments.contains_key(&form.at) => meant,
            _ => form,
        }
    }

    /// The items of a list, or else the form alone.
    pub fn items(&self, form: &'a Form) -> &'a [Form] {
        match self.resolved(form).call() {
            Some(("List", items)) => items,
            _ => std::slice::from_ref(form),
        }
    }

    /// What a form comes to, after its definitions and within functions that only tidy or time it.
    pub fn unwrapped(&mut self, mut form: &'a Form) -> Read<&'a Form> {
        loop {
            form = match self.resolved(form).call() {
                Some((
                    "Simplify" | "FullSimplify" | "Timing" | "AbsoluteTiming" | "Print",
                    [inner],
                )) => inner,
                Some(("Set" | "SetDelayed", [name, inner]))
                    if name.name().is_some()
                        && inner.call().is_some_and(|call| is_question(call.0)) =>
                {
                    inner
                }
                Some(("Module" | "With" | "Block", [locals, body])) => {
                    self.define_together(self.items(locals))?;
                    body
                }
                Some(("CompoundExpression", [definitions @ .., last])) => {
                    definitions.iter().try_for_each(|definition| self.define(definition))?;
                    last
                }
                _ => return Ok(self.resolved(form)),
            };
        }
    }

    /// The initial values of a `Module` do not see each other, as those of a sequence do.
    fn define_together(&mut self, locals: &'a [Form]) -> Read<()> {
        const MOST: usize = 100;
        let mut earlier: Vec<&str> = Vec::new();
        for local in locals.iter().filter(|local| local.name().is_none()) {
            if let Some((_, [name, value])) = local.call() {
                if earlier.len() == MOST || earlier.iter().any(|name| value.mentions(name)) {
                    let cause = "the initial values of local names cannot use each other, and are \
                                 at most 100: assign this one in the body";
                    return fault(local.at, cause);
                }
                earlier.extend(name.name());
            }
            self.define(local)?;
        }
        Ok(())
    }

    /// `name = value`, or `name[x_, y_] := value`.
    pub fn define(&mut self, form: &'a Form) -> Read<()> {
        let (target, written, is_delayed) = match form.call() {
            Some((head @ ("Set" | "SetDelayed"), [target, value])) => {
                (target, value, head == "SetDelayed")
            }
            Some(("Clear" | "ClearAll", _)) if self.meanings.is_empty() => return Ok(()),
            _ => {
                return fault(
                    form.at,
                    "expected a definition: a problem asks one question, at its end",
                );
            }
        };
        let (name, patterns) = target.call().unwrap_or((target.name().unwrap_or(""), &[]));
        let Some(parameters) =
            patterns.iter().map(parameter).collect::<Option<Vec<_>>>().filter(|_| !name.is_empty())
        else {
            return fault(
                target.at,
                "expected `name = …` or `name[x_] := …`; an equation is written with `==`",
            );
        };
        let value = self.resolved(written);
        let meaning = match value.call() {
            Some((head, _)) if parameters.is_empty() && (head == "List" || is_question(head)) => {
                Meaning::Form(value)
            }
            _ if parameters.is_empty() => {
                let body = self.node(value)?;
                Meaning::Value(self.shared(name, body)?)
            }
            _ if is_delayed => Meaning::Delayed(patterns, written),
            _ => {
                let symbols = parameters.iter().map(|parameter| self.symbol(parameter)).collect();
                let (name, body) = (self.tree.unique_symbol(name), self.node(value)?);
                Meaning::Function(self.tree.define_function(name, symbols, body))
            }
        };
        // Mathematica would put the value into the earlier uses too.
        let is_used = self
            .tree
            .find(&self.renamer.name_like(name, name.strip_prefix("vqe`").unwrap_or(name)))
            .is_some();
        if is_used || self.meanings.insert(name, meaning).is_some() {
            return fault(
                target.at,
                format!("{} is used or defined before this definition", quoted(name)),
            );
        }
        Ok(())
    }

    /// A node that may stand for `body` in many places.
    fn shared(&mut self, name: &str, body: Id) -> Read<Id> {
        let symbol = self.tree.unique_symbol(name);
        let definition = self.tree.define(symbol, body);
        self.tree.add(Node::Defined(definition), self.tree.offset(body))
    }

    /// A call of a function that the text defines, if `head` is one.
    #[inline(never)]
    pub fn applied(&mut self, head: &str, arguments: &[Id], at: usize) -> Read<Option<Id>> {
        match self.meanings.get(head) {
            Some(&Meaning::Function(own))
                if self.tree.parameters[&own].len() == arguments.len() =>
            {
                self.tree.add(Node::Apply(own, arguments.to_vec()), at).map(Some)
            }
            Some(&Meaning::Delayed(patterns, body)) if patterns.len() == arguments.len() => {
                self.put_in(patterns, arguments, body)?;
                self.node(body).map(Some)
            }
            Some(Meaning::Function(_) | Meaning::Delayed(..)) => {
                fault(at, format!("{} has the wrong number of arguments", quoted(head)))
            }
            _ => Ok(None),
        }
    }

    /// Puts each argument wherever the body spells its parameter. So `D`, `/.` and `ForAll` reach
    /// the variables within an argument, and no other definition sees a parameter.
    #[inline(never)]
    fn put_in(&mut self, patterns: &[Form], arguments: &[Id], body: &Form) -> Read<()> {
        let mut values = HashMap::new();
        for (name, &argument) in patterns.iter().filter_map(parameter).zip(arguments) {
            let is_name = matches!(self.tree.node(argument), Node::Name(_));
            values.insert(name, if is_name { argument } else { self.shared(name, argument)? });
        }
        let mut pending = vec![body];
        while let Some(form) = pending.pop() {
            self.spend(1, form.at)?;
            let value = form.name().and_then(|name| values.get(name));
            self.arguments.extend(value.map(|&value| (form.at, value)));
            pending.extend(form.call().map_or(&[][..], |call| call.1));
        }
        Ok(())
    }
}
