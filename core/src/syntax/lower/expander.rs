//! The state of an expansion, and its variables.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::expansion::{Expansion, Limit};
use super::radical::Radical;
use super::region::RootKind;
use super::ring::Ring;
use super::scheme::Grid;
use super::scope::{Binding, Partial, Unbound};
use super::slips::{self, Suspicion};
use crate::problem::{Polynomial, Var};
use crate::syntax::fault::{Read, fault};
use crate::syntax::limits;
use crate::syntax::print::print_polynomial;
use crate::syntax::tree::{Id, Symbol, Tree, check_depth};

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

pub(super) struct Expander<'a> {
    pub tree: &'a Tree,
    pub ring: Ring,
    pub variables: Vec<Variable>,
    pub unbound: Unbound,
    pub scope: HashMap<Symbol, Binding>,
    /// For each definition that is being applied, the free names within its compound arguments.
    pub passed: Vec<BTreeSet<Symbol>>,
    /// The value of each definition, under the innermost bindings.
    pub known: HashMap<usize, Partial>,
    /// If present, definitions of degree 2 become variables, and are collected here.
    pub quadrics: Option<BTreeMap<Var, Polynomial>>,
    pub has_quotients: bool,
    /// As in [`slips::has_calls`].
    pub has_calls: bool,
    pub radicals: BTreeMap<Var, Radical>,
    /// The radicals that the present comparison has met.
    pub met: BTreeSet<Var>,
    /// Polynomials that are never negative.
    pub non_negative: Vec<Expansion>,
    /// A turn is by this part of its angle.
    pub angle_parts: u32,
    /// What `angle_parts` must be for the expansion to succeed, once it has failed for that.
    pub angle_parts_needed: Option<u32>,
    /// Present within `stable`.
    pub grid: Option<Grid>,
    pub suspicions: BTreeMap<Var, Suspicion>,
    /// For each hidden complex variable.
    pub root_kinds: BTreeMap<Var, RootKind>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub derivation: Vec<String>,
    depth: usize,
}

impl<'a> Expander<'a> {
    pub fn new(tree: &'a Tree, work: u64, unbound: Unbound) -> Self {
        let mut expander = Self {
            tree,
            ring: Ring::new(work),
            variables: Vec::new(),
            unbound,
            scope: HashMap::new(),
            passed: Vec::new(),
            known: HashMap::new(),
            quadrics: None,
            has_quotients: false,
            has_calls: slips::has_calls(tree),
            radicals: BTreeMap::new(),
            met: BTreeSet::new(),
            non_negative: Vec::new(),
            angle_parts: 1,
            angle_parts_needed: None,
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
        let angle = if self.angle_parts == 1 {
            name.clone()
        } else {
            format!("{name}/{}", self.angle_parts)
        };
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
