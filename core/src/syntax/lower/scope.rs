//! What names stand for: variables, definitions, and the arguments of definitions.

use std::collections::{BTreeSet, HashMap};

use super::expander::{Expander, Role};
use super::expansion::{Expansion, IMAGINARY};
use super::matrix::Value;
use super::quotient::Quotient;
use crate::problem::{Var, total_degree};
use crate::syntax::fault::{Read, quoted};
use crate::syntax::tree::{Id, Node, Symbol};

/// What the names that nothing binds stand for.
pub(super) enum Unbound {
    /// A new free variable each.
    Free,
    /// Nothing, within this keyword: the command has fixed the free variables.
    Closed(&'static str),
    Values(HashMap<Symbol, Expansion>),
}

/// A value, and the radicals that must be defined for it to be.
#[derive(Clone)]
pub(super) struct Partial {
    pub value: Value,
    pub radicals: BTreeSet<Var>,
}

#[derive(Clone)]
pub(super) enum Binding {
    Variable(Var),
    /// Of a parameter, with the variable if the argument was a bare name.
    Argument(Box<Partial>, Option<Var>),
}

impl Expander<'_> {
    /// The variable that a node names and nothing more.
    pub fn bare(&self, id: Id) -> Option<Var> {
        let Node::Name(symbol) = self.tree.resolved(id) else { return None };
        match self.scope.get(symbol)? {
            Binding::Variable(variable) => Some(*variable),
            Binding::Argument(_, bare) => *bare,
        }
    }

    pub fn name(&mut self, symbol: Symbol, id: Id) -> Read<Value> {
        let variable = match (self.scope.get(&symbol), &self.unbound) {
            (Some(&Binding::Variable(variable)), _) => self.complex(variable).unwrap_or(variable),
            (Some(Binding::Argument(argument, _)), _) => {
                return self.recall(Partial::clone(argument), id);
            }
            _ if self.tree.imaginary == Some(symbol) => IMAGINARY,
            (_, Unbound::Free) => {
                let variable = self.new_variable(symbol, Role::Free, id)?;
                self.scope.insert(symbol, Binding::Variable(variable));
                variable
            }
            (_, Unbound::Values(values)) if values.contains_key(&symbol) => {
                let copy = self.ring.copy(&values[&symbol]);
                return self.within(id, copy).map(Value::from);
            }
            (_, unbound) => {
                let name = quoted(&self.tree.names[symbol]);
                return self.refuse(
                    id,
                    match unbound {
                        Unbound::Closed(word) => format!(
                            "{name} is in `{word}`, but is not a free variable of the problem"
                        ),
                        _ => format!("{name} has no value"),
                    },
                );
            }
        };
        Ok(Expansion::variable(variable).into())
    }

    fn recall(&mut self, Partial { value, radicals }: Partial, id: Id) -> Read<Value> {
        self.spend(id, value.copy_work() + 20 * radicals.len() as u64)?;
        self.met.extend(radicals);
        Ok(value)
    }

    /// The value of a node with its own radicals, which the present comparison has not met yet.
    pub fn partial(&mut self, id: Id) -> Read<Partial> {
        let outer = std::mem::take(&mut self.met);
        let value = self.expand(id)?;
        Ok(Partial { value, radicals: std::mem::replace(&mut self.met, outer) })
    }

    #[inline(never)]
    pub fn defined(&mut self, definition: usize, id: Id) -> Read<Value> {
        for needed in self.prerequisites(definition, |e, d| e.known.contains_key(&d))? {
            self.define(needed)?;
        }
        self.recall(self.known[&definition].clone(), id)
    }

    /// The definitions of the same sort that must be worked out for this one, itself last. Taking
    /// them in this order keeps the stack shallow however long a chain of definitions is.
    pub fn prerequisites(
        &mut self,
        definition: usize,
        is_known: impl Fn(&Self, usize) -> bool,
    ) -> Read<BTreeSet<usize>> {
        let tree = self.tree;
        let mut needed = BTreeSet::new();
        if is_known(self, definition) {
            return Ok(needed);
        }
        needed.insert(definition);
        let body = tree.definitions[definition].1;
        let mut pending = vec![body];
        while let Some(id) = pending.pop() {
            self.spend(id, 20)?;
            match *tree.node(id) {
                _ if tree.is_formula(id) != tree.is_formula(body) => {}
                Node::Root { .. }
                | Node::Derivative(..)
                | Node::Jacobian(..)
                | Node::Quantified(..) => {}
                Node::Defined(used) if !is_known(self, used) && needed.insert(used) => {
                    pending.push(tree.definitions[used].1);
                }
                ref node => pending.extend(node.children()),
            }
        }
        Ok(needed)
    }

    fn define(&mut self, definition: usize) -> Read<()> {
        let (symbol, body) = self.tree.definitions[definition];
        let mut partial = self.partial(body)?;
        if let (Some(quadrics), Some(value)) = (&self.quadrics, partial.value.as_polynomial())
            && value.terms.iter().map(|term| total_degree(&term.0)).max() == Some(2)
            && value
                .variables()
                .all(|v| self.variables[v].role != Role::Interim && !quadrics.contains_key(&v))
        {
            let quadric = self.at(body, |e| e.ring.polynomial(value.clone()))?;
            let variable = self.new_variable(symbol, Role::Other, body)?;
            self.quadrics.get_or_insert_default().insert(variable, quadric);
            partial.value = Expansion::variable(variable).into();
        }
        self.known.insert(definition, partial);
        Ok(())
    }

    /// Runs `body` with names bound to variables.
    pub fn binding<T>(
        &mut self,
        bindings: &[(Symbol, Var)],
        body: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        self.scoped(bindings.iter().map(|&(s, v)| (s, Binding::Variable(v))).collect(), body)
    }

    /// Runs `body` on that of a definition, with its parameters bound to the arguments.
    #[inline(never)]
    pub fn applied<T>(
        &mut self,
        definition: usize,
        arguments: &[Id],
        body: impl FnOnce(&mut Self, Id) -> Read<T>,
    ) -> Read<T> {
        let (tree, mut bindings, mut passed) = (self.tree, Vec::new(), BTreeSet::new());
        for (&name, &argument) in tree.parameters[&definition].iter().zip(arguments) {
            self.spend(argument, 500)?;
            let value = Box::new(self.partial(argument)?);
            let bare = self.bare(argument);
            if bare.is_none() {
                let parts = value.value.entries.iter().flat_map(Quotient::both);
                let used = parts.flat_map(Expansion::variables).map(|v| &self.variables[v]);
                passed.extend(used.filter(|own| own.role == Role::Free).map(|own| own.symbol));
            }
            bindings.push((name, Binding::Argument(value, bare)));
        }
        self.passed.push(passed);
        let result = self.scoped(bindings, |inner| body(inner, tree.definitions[definition].1));
        self.passed.pop();
        result
    }

    pub fn is_parameter(&self, symbol: Symbol) -> bool {
        matches!(self.scope.get(&symbol), Some(Binding::Argument(..)))
    }

    fn scoped<T>(
        &mut self,
        bindings: Vec<(Symbol, Binding)>,
        body: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        let known = std::mem::take(&mut self.known);
        let outer = Vec::from_iter(bindings.into_iter().map(|(s, b)| (s, self.scope.insert(s, b))));
        let result = body(self);
        for (symbol, binding) in outer.into_iter().rev() {
            match binding {
                Some(binding) => self.scope.insert(symbol, binding),
                None => self.scope.remove(&symbol),
            };
        }
        self.known = known;
        result
    }
}
