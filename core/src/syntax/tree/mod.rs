//! A problem as it was written, with nothing expanded. Every reader builds one.
//!
//! Nodes live in one list, children before parents, so dropping a tree does not recurse. Only the
//! value of a definition is worked out once for all its uses.

mod node;

use std::collections::{BTreeSet, HashMap, HashSet};

use super::fault::{Read, fault};
use super::limits;
use crate::problem::{Budget, Exhausted};
pub(super) use node::{Field, Function, Gather, Node, RootAtom, links, number};

/// An index into a tree's nodes.
pub(super) type Id = usize;
/// An index into a tree's names, which are in order of first appearance.
pub(super) type Symbol = usize;

#[derive(Debug)]
struct Entry {
    node: Node,
    offset: u32,
    /// A use of a definition counts as a leaf.
    depth: u16,
    is_formula: bool,
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    entries: Vec<Entry>,
    symbols: HashMap<String, Symbol>,
    pub names: Vec<String>,
    /// The name and body of each `let`. A body uses only earlier definitions, and its names mean
    /// what they mean where it is used.
    pub definitions: Vec<(Symbol, Id)>,
    /// The name that is the imaginary unit wherever no quantifier binds it.
    pub imaginary: Option<Symbol>,
    /// Whether the text is in the problem language, where `complex` can be forgotten.
    pub is_native: bool,
    /// Of the definitions that have any.
    pub parameters: HashMap<usize, Vec<Symbol>>,
    /// By the body of the quantifier, and the name.
    pub fields: HashMap<(Id, Symbol), Field>,
    /// Names that a reader made up, which results leave out.
    pub hidden: HashSet<Symbol>,
    /// Boolean variables, each of which is true where a real one is positive.
    pub booleans: HashSet<Symbol>,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.entries[id].node
    }

    /// The node, or the body of the definition that it names.
    pub fn resolved(&self, id: Id) -> &Node {
        match self.node(id) {
            Node::Defined(definition) => self.node(self.definitions[*definition].1),
            node => node,
        }
    }

    pub fn offset(&self, id: Id) -> usize {
        self.entries[id].offset as usize
    }

    /// Moves the nodes from `first` on, which were read from a part of the text, to its start.
    pub fn relocate(&mut self, first: Id, start: usize) {
        self.entries[first..].iter_mut().for_each(|entry| entry.offset += start as u32);
    }

    pub fn is_formula(&self, id: Id) -> bool {
        self.entries[id].is_formula
    }

    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).copied()
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.find(name).unwrap_or_else(|| {
            self.symbols.insert(name.to_owned(), self.names.len());
            self.unique_symbol(name)
        })
    }

    /// A symbol that differs from every other, even from one of the same name.
    pub fn unique_symbol(&mut self, name: &str) -> Symbol {
        self.names.push(name.to_owned());
        self.names.len() - 1
    }

    /// Returns the index of the definition. Another name for a definition is that definition.
    pub fn define(&mut self, name: Symbol, body: Id) -> usize {
        if let Node::Defined(definition) = self.node(body) {
            return *definition;
        }
        self.definitions.push((name, body));
        self.definitions.len() - 1
    }

    /// Returns the index of a definition with parameters.
    pub fn define_function(&mut self, name: Symbol, parameters: Vec<Symbol>, body: Id) -> usize {
        self.parameters.insert(self.definitions.len(), parameters);
        self.definitions.push((name, body));
        self.definitions.len() - 1
    }

    /// Adds a node, if its children are of the sort that it needs and it is not too deep.
    pub fn add(&mut self, node: Node, offset: usize) -> Read<Id> {
        use Node::{And, Compare, Defined, Iff, Implies, Not, Or, Quantified, Truth};
        let logical =
            matches!(node, Not(_) | And(_) | Or(_) | Implies(..) | Iff(..) | Quantified(..));
        let mut depth = 0;
        for child in node.children() {
            self.require(child, logical)?;
            depth = depth.max(self.entries[child].depth + 1);
        }
        check_depth(depth.into(), offset)?;
        let is_formula = match node {
            Defined(definition) | Node::Apply(definition, _) => {
                self.is_formula(self.definitions[definition].1)
            }
            _ => logical || matches!(node, Truth(_) | Compare(..) | Node::RootCondition(..)),
        };
        self.entries.push(Entry { node, offset: offset as u32, depth, is_formula });
        Ok(self.entries.len() - 1)
    }

    /// The only item, or else `join` of all of them.
    pub fn join(&mut self, join: fn(Vec<Id>) -> Node, items: Vec<Id>, offset: usize) -> Read<Id> {
        if let [only] = items[..] { Ok(only) } else { self.add(join(items), offset) }
    }

    /// Makes each `cos(t)` or `sin(t/2)` a variable of that name, as it is in an answer, unless
    /// `t` itself `has_value`.
    pub fn name_angle_parts(&mut self, has_value: impl Fn(&str) -> bool) {
        for id in 0..self.len() {
            let &Node::Call(function @ (Function::Cos | Function::Sin), angle) = self.node(id)
            else {
                continue;
            };
            let Some((name, share)) = self.simple_angle(angle).filter(|own| !has_value(own.0))
            else {
                continue;
            };
            let word = if function == Function::Cos { "cos" } else { "sin" };
            let symbol = self.symbol(&format!("{word}({name}{share})"));
            self.entries[id].node = Node::Name(symbol);
        }
    }

    /// The name in `t` or `t/2`, and what follows it.
    fn simple_angle(&self, id: Id) -> Option<(&str, String)> {
        let (name, share) = match self.node(id) {
            Node::Product(factors) => {
                let &[name, below] = &factors[..] else { return None };
                let &Node::Divisor(below) = self.node(below) else { return None };
                let Node::Number { digits, places: 0 } = self.node(below) else { return None };
                (name, format!("/{digits}"))
            }
            _ => (id, String::new()),
        };
        if let Node::Name(symbol) = self.node(name) {
            Some((&self.names[*symbol], share))
        } else {
            None
        }
    }

    /// The variables that are free in a node, and those of each definition.
    pub fn free_symbols(&self, id: Id) -> Read<(BTreeSet<Symbol>, Vec<BTreeSet<Symbol>>)> {
        let mut budget = Budget::new(10 * (self.len() as u64 + limits::FORMULA_SIZE));
        let mut defined = Vec::new();
        for body in self.definitions.iter().map(|definition| definition.1).chain([id]) {
            let mut free = BTreeSet::new();
            if self.collect_free(body, &defined, &mut free, &mut budget).is_err() {
                return fault(self.offset(body), "the definitions hold too many variables");
            }
            for parameter in self.parameters.get(&defined.len()).into_iter().flatten() {
                free.remove(parameter);
            }
            defined.push(free);
        }
        let mut free = defined.pop().unwrap_or_default();
        free.retain(|&symbol| Some(symbol) != self.imaginary);
        Ok((free, defined))
    }

    fn collect_free(
        &self,
        id: Id,
        defined: &[BTreeSet<Symbol>],
        free: &mut BTreeSet<Symbol>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let bound = match self.node(id) {
            Node::Name(symbol) => {
                free.insert(*symbol);
                return Ok(());
            }
            Node::Defined(definition) | Node::Apply(definition, _) => {
                free.extend(&defined[*definition]);
                budget.spend(defined[*definition].len() as u64)?;
                &[]
            }
            Node::Root { variable, .. } | Node::RootCondition(_, variable) => {
                std::slice::from_ref(variable)
            }
            Node::Quantified(_, variables, _) => variables,
            _ => &[],
        };
        let hidden: Vec<_> = bound.iter().filter(|symbol| !free.contains(symbol)).collect();
        for child in self.node(id).children() {
            self.collect_free(child, defined, free, budget)?;
        }
        for symbol in hidden {
            free.remove(symbol);
        }
        Ok(())
    }

    /// Checks that a node is a formula, or that it is an expression.
    pub fn require(&self, id: Id, formula: bool) -> Read<Id> {
        let message = match (formula, self.is_formula(id)) {
            (true, false) => "expected a formula, found an expression: compare it, as in `… >= 0`",
            (false, true) => {
                "expected an expression, found a formula: join formulas with `and`, `or` or `iff`"
            }
            _ => return Ok(id),
        };
        fault(self.offset(id), message)
    }
}

pub(super) fn check_depth(depth: usize, offset: usize) -> Read<()> {
    if depth > limits::DEPTH {
        return fault(
            offset,
            format!("the nesting is deeper than the limit of {} levels", limits::DEPTH),
        );
    }
    Ok(())
}
