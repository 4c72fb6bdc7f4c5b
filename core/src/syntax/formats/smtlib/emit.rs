//! Terms that compare only polynomials, as a tree whose size is linear in theirs.

use std::collections::HashSet;

use num_traits::{One, Signed};
use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Kind, Op, Term, Terms, Variable};
use crate::problem::Relation;
use crate::syntax::fault::Read;
use crate::syntax::formats::Renamer;
use crate::syntax::tree::{Id, Node, Symbol, Tree};

/// A formula is written out at each use, unless that makes the whole so many times longer than this.
const GROWTH: u64 = 8;
const SMALL_PROBLEM: u64 = 10_000;
/// Shared formulas of up to this size are never worth a variable.
const SMALL_FORMULA: u64 = 32;
/// What a shared polynomial counts for: it is expanded once, and copied.
const SHARED_POLYNOMIAL: u64 = 16;
/// Deeper terms are named, well within the limit on nesting.
const DEEP: u32 = 150;

pub(super) struct Emitter {
    pub tree: Tree,
    renamer: Renamer,
    symbols: FxHashMap<Variable, Symbol>,
    /// The names of the constants, which no bound variable may have in a witness.
    constants: HashSet<String>,
}

#[derive(Clone, Copy)]
struct Written {
    id: Id,
    size: u64,
    depth: u32,
}

impl Emitter {
    pub fn new(terms: &Terms) -> Self {
        let renamer = Renamer::new(terms.variables.iter().map(|variable| &*variable.name));
        let (tree, symbols, constants) = Default::default();
        let mut emitter = Self { tree, renamer, symbols, constants };
        for variable in
            (0..terms.variables.len()).filter(|&v| terms.variables[v].kind == Kind::Constant)
        {
            emitter.symbol(terms, variable);
        }
        emitter
    }

    pub fn symbol(&mut self, terms: &Terms, variable: Variable) -> Symbol {
        if let Some(&symbol) = self.symbols.get(&variable) {
            return symbol;
        }
        let declaration = &terms.variables[variable];
        let symbol = if matches!(declaration.kind, Kind::Hidden | Kind::Local) {
            self.hidden(&declaration.name)
        } else {
            let mut name = self.renamer.name(&declaration.name);
            if declaration.kind == Kind::Constant {
                self.constants.insert(name.clone());
            } else if self.constants.contains(&name) {
                name = self.renamer.fresh(&name);
            }
            self.tree.unique_symbol(&name)
        };
        self.tree.booleans.extend(declaration.is_boolean.then_some(symbol));
        self.symbols.insert(variable, symbol);
        symbol
    }

    fn hidden(&mut self, stem: &str) -> Symbol {
        let symbol = self.tree.unique_symbol(&self.renamer.fresh(stem));
        self.tree.hidden.insert(symbol);
        symbol
    }

    fn is_positive(&mut self, symbol: Symbol, at: usize) -> Read<Id> {
        let (name, zero) =
            (self.tree.add(Node::Name(symbol), at)?, self.tree.add(Node::integer(0), at)?);
        self.tree.add(Node::Compare(name, vec![(Relation::Gt, zero)]), at)
    }

    /// Writes a term. Names for parts of a formula are new constants, which are added to `names`.
    pub fn write(&mut self, terms: &mut Terms, root: Term, names: &mut Vec<Symbol>) -> Read<Id> {
        let order = terms.below(&[root], |_| true);
        terms.spend(order.len())?;
        let terms = &*terms;
        let mut uses: FxHashMap<Term, u64> = FxHashMap::default();
        for &term in &order {
            terms[term]
                .arguments
                .iter()
                .for_each(|&a| *uses.entry(a).or_default() += copies(&terms[term].op));
        }
        let is_shared = |term: Term| uses.get(&term).is_some_and(|&count| count > 1);
        let size_of = |term: Term, parts: u64| {
            let size = parts.saturating_mul(copies(&terms[term].op)).saturating_add(1);
            if is_shared(term) && !terms[term].is_formula {
                size.min(SHARED_POLYNOMIAL)
            } else {
                size
            }
        };
        let (mut sizes, mut absorbed) = (FxHashMap::default(), FxHashSet::default());
        for &term in &order {
            let (op, arguments) = (&terms[term].op, &terms[term].arguments);
            sizes.insert(
                term,
                size_of(term, arguments.iter().map(|a| sizes[a]).fold(0, u64::saturating_add)),
            );
            if matches!(op, Op::And | Op::Or | Op::Sum | Op::Product) {
                absorbed.extend(
                    arguments.iter().copied().filter(|&a| terms[a].op == *op && !is_shared(a)),
                );
            }
        }
        let is_large = sizes[&root] > SMALL_PROBLEM + GROWTH * uses.values().sum::<u64>();

        let (mut written, mut definitions) = (FxHashMap::<Term, Written>::default(), Vec::new());
        for &term in order.iter().filter(|term| !absorbed.contains(term)) {
            let (entry, mut parts) = (&terms[term], Vec::new());
            let mut pending = Vec::from_iter(entry.arguments.iter().rev());
            while let Some(part) = pending.pop() {
                match written.get(part) {
                    Some(&part) => parts.push(part),
                    None => pending.extend(terms[*part].arguments.iter().rev()),
                }
            }
            let mut own = Written {
                id: self.node(terms, term, parts.iter().map(|part| part.id).collect())?,
                size: size_of(
                    term,
                    parts.iter().map(|part| part.size).fold(0, u64::saturating_add),
                ),
                depth: parts.iter().map(|part| part.depth + 1).max().unwrap_or(0),
            };
            let is_repeated = is_shared(term) && !parts.is_empty();
            if !entry.is_formula && (is_repeated || own.depth > DEEP / 2) {
                let symbol = self.tree.unique_symbol("term");
                let definition = self.tree.define(symbol, own.id);
                own = Written {
                    id: self.tree.add(Node::Defined(definition), entry.offset)?,
                    depth: 0,
                    ..own
                };
            } else if entry.is_formula
                && entry.outermost.is_none()
                && (own.depth > DEEP || is_large && is_repeated && own.size > SMALL_FORMULA)
            {
                let symbol = self.hidden("part");
                self.tree.booleans.insert(symbol);
                names.push(symbol);
                let id = self.is_positive(symbol, entry.offset)?;
                definitions.push(self.tree.add(Node::Iff(id, own.id), entry.offset)?);
                own = Written { id, size: 1, depth: 0 };
            }
            written.insert(term, own);
        }
        definitions.insert(0, written[&root].id);
        self.tree.join(Node::And, definitions, terms[root].offset)
    }

    fn node(&mut self, terms: &Terms, term: Term, parts: Vec<Id>) -> Read<Id> {
        let at = terms[term].offset;
        let node = match &terms[term].op {
            Op::Number(numerator, denominator) => {
                let mut id = self.tree.add(Node::integer(numerator.abs()), at)?;
                if !denominator.is_one() {
                    let below = self.tree.add(Node::integer(denominator.clone()), at)?;
                    let divisor = self.tree.add(Node::Divisor(below), at)?;
                    id = self.tree.add(Node::Product(vec![id, divisor]), at)?;
                }
                return if numerator.is_negative() {
                    self.tree.add(Node::Neg(id), at)
                } else {
                    Ok(id)
                };
            }
            Op::Variable(variable) => {
                let symbol = self.symbol(terms, *variable);
                if terms[term].is_formula {
                    return self.is_positive(symbol, at);
                }
                Node::Name(symbol)
            }
            Op::Neg => Node::Neg(parts[0]),
            Op::Sum => Node::Sum(parts),
            Op::Product => Node::Product(parts),
            Op::Power(exponent) => {
                Node::Power(parts[0], self.tree.add(Node::integer(*exponent), at)?)
            }
            Op::Truth(truth) => Node::Truth(*truth),
            Op::Compare(relation) => Node::Compare(parts[0], vec![(*relation, parts[1])]),
            Op::IsRoot(variable, index) => {
                let variable = self.symbol(terms, *variable);
                let root = Node::Root { polynomial: parts[1], variable, index: (*index).into() };
                Node::Compare(parts[0], vec![(Relation::Eq, self.tree.add(root, at)?)])
            }
            Op::Not => Node::Not(parts[0]),
            Op::And => Node::And(parts),
            Op::Or => Node::Or(parts),
            Op::Iff => Node::Iff(parts[0], parts[1]),
            Op::Quantified(quantifier, variables) => {
                let symbols =
                    variables.iter().map(|&variable| self.symbol(terms, variable)).collect();
                Node::Quantified(*quantifier, symbols, parts[0])
            }
            Op::Quotient | Op::Reciprocal | Op::Radical(_) | Op::Root(..) | Op::Ite => {
                unreachable!("the term was purified")
            }
        };
        self.tree.add(node, at)
    }
}

/// How often each argument stands in the negation normal form.
fn copies(op: &Op) -> u64 {
    if *op == Op::Iff { 2 } else { 1 }
}
