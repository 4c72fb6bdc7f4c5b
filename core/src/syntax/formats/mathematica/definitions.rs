//! Assignments, and the names that they give to values, lists and functions.

use super::form::Form;
use super::translate::Translator;
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::tree::{Id, Node};

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Value(Id),
    Function(usize),
    /// A list, or a question.
    Form(&'a Form),
}

pub(super) fn is_question(head: &str) -> bool {
    [
        "Resolve",
        "Reduce",
        "FindInstance",
        "CylindricalDecomposition",
        "SemialgebraicComponentInstances",
    ]
    .contains(&head)
        || ["Minimize", "Maximize", "MinValue", "MaxValue", "ArgMin", "ArgMax"].contains(&head)
}

impl<'a> Translator<'a> {
    pub fn resolved(&self, form: &'a Form) -> &'a Form {
        match form.name().and_then(|name| self.meanings.get(name)) {
            Some(Meaning::Form(meant)) => meant,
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
        let (target, value, is_delayed) = match form.call() {
            Some((head @ ("Set" | "SetDelayed"), [target, value])) => {
                (target, self.resolved(value), head == "SetDelayed")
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
        let parameter = |pattern: &'a Form| match pattern.call() {
            Some(("Pattern", [name])) => name.name(),
            _ => None,
        };
        let Some(parameters) =
            patterns.iter().map(parameter).collect::<Option<Vec<_>>>().filter(|_| !name.is_empty())
        else {
            return fault(
                target.at,
                "expected `name = …` or `name[x_] := …`; an equation is written with `==`",
            );
        };
        let meaning = match value.call() {
            Some((head, _)) if parameters.is_empty() && (head == "List" || is_question(head)) => {
                Meaning::Form(value)
            }
            _ if parameters.is_empty() => {
                let (symbol, body) = (self.tree.unique_symbol(name), self.node(value)?);
                let definition = self.tree.define(symbol, body);
                Meaning::Value(self.tree.add(Node::Defined(definition), form.at)?)
            }
            _ => Meaning::Function(self.function(name, &parameters, value, is_delayed)?),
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

    /// After `:=` an argument replaces its parameter where that is written. After `=` the body is
    /// evaluated first, so the parameter also stands within the definitions that the body uses.
    fn function(
        &mut self,
        name: &str,
        parameters: &[&'a str],
        body: &'a Form,
        is_delayed: bool,
    ) -> Read<usize> {
        let (mut symbols, mut shadowed) = (Vec::new(), Vec::new());
        for &parameter in parameters {
            if !is_delayed {
                symbols.push(self.symbol(parameter));
                continue;
            }
            let symbol = self.tree.unique_symbol(parameter);
            let value = Meaning::Value(self.tree.add(Node::Name(symbol), body.at)?);
            shadowed.push((parameter, self.meanings.insert(parameter, value)));
            symbols.push(symbol);
        }
        let body = self.node(body)?;
        for (parameter, meaning) in shadowed.into_iter().rev() {
            self.meanings.remove(parameter);
            self.meanings.extend(meaning.map(|meaning| (parameter, meaning)));
        }
        let name = self.tree.unique_symbol(name);
        Ok(self.tree.define_function(name, symbols, body))
    }
}
