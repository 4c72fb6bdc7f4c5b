//! The state of an expansion: variables, what names stand for, and definitions.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use num_rational::BigRational;

use super::expansion::{Expansion, IMAGINARY, Limit};
use super::matrix::Value;
use super::radical::Radical;
use super::ring::Ring;
use crate::problem::{Polynomial, Var, total_degree};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::limits;
use crate::syntax::print::print_polynomial;
use crate::syntax::tree::{Id, Node, Symbol, Tree, check_depth};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Free,
    /// Bound with neither `real` nor `complex`.
    Unmarked,
    /// Stands nowhere in the result: the imaginary unit, an angle itself, and so on.
    Interim,
    /// Bound in place of a root.
    Radical,
    Other,
}

pub(super) struct Variable {
    pub name: String,
    /// The name in the text that it comes from.
    pub symbol: Symbol,
    pub role: Role,
    /// Of an angle or a complex variable: the first of four that stand for it. They are a turn or
    /// the value, its conjugate, and the real and imaginary parts.
    pub plane: Option<Var>,
    /// Whether results leave it out.
    pub is_hidden: bool,
    /// Where it first became an angle or a complex variable.
    pub place: Id,
}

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

/// Signs that a real variable was meant to be complex, each with its place.
#[derive(Default)]
pub(super) struct Suspicion {
    pub under_modulus: Option<Id>,
    pub in_complex_equation: bool,
    pub in_curved_equation: bool,
}

pub(super) struct Expander<'a> {
    pub tree: &'a Tree,
    pub ring: Ring,
    pub variables: Vec<Variable>,
    pub unbound: Unbound,
    pub scope: HashMap<Symbol, Binding>,
    /// The value of each definition, under the innermost bindings.
    pub known: HashMap<usize, Partial>,
    /// If present, definitions of degree 2 become variables, and are collected here.
    pub quadrics: Option<BTreeMap<Var, Polynomial>>,
    pub has_quotients: bool,
    pub has_calls: bool,
    pub radicals: BTreeMap<Var, Radical>,
    /// The radicals that the present comparison has met.
    pub met: BTreeSet<Var>,
    /// Polynomials that are never negative.
    pub non_negative: Vec<Expansion>,
    /// A turn is by this part of its angle.
    pub parts: u32,
    /// What `parts` must be for the expansion to succeed, once it has failed for that.
    pub parts_needed: Option<u32>,
    /// Within `stable`, the variable for each grid function and offsets, and the names of the axes.
    pub grid: Option<Grid>,
    pub suspicions: BTreeMap<Var, Suspicion>,
    /// What is known or asked of the polynomial whose roots a hidden complex variable runs over.
    pub root_kinds: BTreeMap<Var, RootKind>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub derivation: Vec<String>,
    depth: usize,
}

#[derive(Default)]
pub(super) struct Grid {
    pub values: BTreeMap<(Symbol, Vec<BigRational>), Var>,
    pub axes: Vec<Var>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RootKind {
    /// A conjunct beside the quantifier keeps the leading coefficient from vanishing.
    OfFullDegree,
    /// The formula is `root_condition`.
    SimpleOnCircle,
}

impl<'a> Expander<'a> {
    pub fn new(tree: &'a Tree, work: u64, unbound: Unbound) -> Self {
        let mut expander = Self {
            tree,
            ring: Ring::new(work),
            variables: Vec::new(),
            unbound,
            scope: HashMap::new(),
            known: HashMap::new(),
            quadrics: None,
            has_quotients: false,
            has_calls: tree.imaginary.is_some()
                && (0..tree.len()).any(|id| matches!(tree.node(id), Node::Call(..))),
            radicals: BTreeMap::new(),
            met: BTreeSet::new(),
            non_negative: Vec::new(),
            parts: 1,
            parts_needed: None,
            grid: None,
            suspicions: BTreeMap::new(),
            root_kinds: BTreeMap::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            derivation: Vec::new(),
            depth: 0,
        };
        expander.helper("I".to_owned(), Role::Interim);
        expander
    }

    /// Reports a limit at a node.
    pub fn within<T>(&self, id: Id, result: Result<T, impl Into<Limit>>) -> Read<T> {
        result.or_else(|limit| self.refuse(id, limit.into().message()))
    }

    /// Runs arithmetic, and reports a limit at a node.
    pub fn at<T>(&mut self, id: Id, work: impl FnOnce(&mut Self) -> Result<T, Limit>) -> Read<T> {
        let result = work(self);
        self.within(id, result)
    }

    pub fn refuse<T>(&self, id: Id, message: impl Into<String>) -> Read<T> {
        fault(self.tree.offset(id), message)
    }

    pub fn spend(&mut self, id: Id, units: u64) -> Read<()> {
        let paid = self.ring.budget.spend(units);
        self.within(id, paid)
    }

    /// Runs `body` one level deeper. Definitions can nest deeper than the text does.
    pub fn nested<T>(&mut self, id: Id, body: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.depth += 1;
        check_depth(self.depth.saturating_sub(4), self.tree.offset(id))?;
        let result = body(self);
        self.depth -= 1;
        result
    }

    /// A variable that the user did not write.
    pub fn helper(&mut self, name: String, role: Role) -> Var {
        self.variables.push(Variable {
            name,
            symbol: Symbol::MAX,
            role,
            plane: None,
            is_hidden: true,
            place: 0,
        });
        self.variables.len() - 1
    }

    pub fn new_variable(&mut self, symbol: Symbol, role: Role, id: Id) -> Read<Var> {
        if self.variables.len() > limits::VARIABLES {
            let limit = limits::VARIABLES;
            return self.refuse(id, format!("there are more than the limit of {limit} variables"));
        }
        let (name, is_hidden) =
            (self.tree.names[symbol].clone(), self.tree.hidden.contains(&symbol));
        self.spend(id, 10 * name.len() as u64)?;
        self.variables.push(Variable { name, symbol, role, plane: None, is_hidden, place: id });
        Ok(self.variables.len() - 1)
    }

    /// Makes a variable complex, or else an angle, and returns its [`Variable::plane`].
    pub fn open_plane(&mut self, variable: Var, is_angle: bool, id: Id) -> Var {
        let Variable { ref name, is_hidden, .. } = self.variables[variable];
        let angle = if self.parts == 1 { name.clone() } else { format!("{name}/{}", self.parts) };
        let names = match is_angle {
            true => [
                format!("exp(I*{angle})"),
                format!("exp(-I*{angle})"),
                String::new(),
                String::new(),
            ],
            false => [
                name.clone(),
                format!("conj({name})"),
                format!("re({name})"),
                format!("im({name})"),
            ],
        };
        let first = self.variables.len();
        for name in names {
            let own = self.helper(name, Role::Interim);
            self.variables[own].is_hidden = is_hidden;
        }
        self.ring.conjugates.extend([(first, first + 1), (first + 1, first)]);
        if is_angle {
            self.ring.turns.insert(first);
            self.ring.cosines.insert(first + 3, first + 2);
        }
        (self.variables[variable].plane, self.variables[variable].place) = (Some(first), id);
        first
    }

    /// The value of a complex variable.
    pub fn complex(&self, variable: Var) -> Option<Var> {
        self.variables[variable].plane.filter(|plane| !self.ring.turns.contains(plane))
    }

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
        let (tree, mut bindings) = (self.tree, Vec::new());
        for (&name, &argument) in tree.parameters[&definition].iter().zip(arguments) {
            self.spend(argument, 500)?;
            let value = Box::new(self.partial(argument)?);
            bindings.push((name, Binding::Argument(value, self.bare(argument))));
        }
        self.scoped(bindings, |inner| body(inner, tree.definitions[definition].1))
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

    /// An expansion as text, for people.
    pub fn shown(&mut self, value: &Expansion) -> Result<String, Limit> {
        let used = Vec::from_iter(BTreeSet::from_iter(value.variables()));
        let names = Vec::from_iter(used.iter().map(|&v| self.variables[v].name.clone()));
        let polynomial = self.ring.polynomial(value.clone())?;
        Ok(print_polynomial(&polynomial.renamed(&|v| used.partition_point(|&w| w < v)), &names))
    }
}

/// Adds a remark, unless it is there or they are many.
pub(super) fn remark(remarks: &mut Vec<String>, text: String) {
    const MOST: usize = 12;
    if remarks.len() < MOST && !remarks.contains(&text) {
        remarks.push(text);
    }
}
