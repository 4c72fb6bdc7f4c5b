//! A formula over the polynomials of a pool, with a level for each variable.
//!
//! A bound variable takes the first level after those of its formula's free variables. Quantifiers
//! that stand side by side therefore share levels, and do not add their dimensions.

use std::cmp::Ordering;

use super::pool::{Id, Pool};
use crate::{
    arith::MPoly,
    cad::{
        formula::Rank,
        matrix::{HIDDEN, RootAtom, is_plainly_positive},
    },
    effort,
    problem::{Formula, Polynomial, Quantifier, Relation, Var},
};

pub(super) enum Node {
    Const(bool),
    /// With a number that no other atom or scope has.
    Atom(usize, Atom),
    /// A conjunction if the flag is set, else a disjunction. The parts that make the best reasons
    /// come first.
    Join(bool, Vec<Node>),
    Scope(Box<Scope>),
}

pub(super) enum Atom {
    /// A product against 0. The factors ascend by level, each with whether its power is odd.
    Product(Vec<(Id, bool)>, Relation),
    /// The last variable of a polynomial against one of its roots.
    Side { id: Id, root: Rank, relation: Relation, is_negated: bool },
    /// Any other root atom. Its truth is constant where the support keeps its valuations.
    Root { atom: Box<RootAtom>, dimension: usize, support: Vec<Id>, is_negated: bool },
}

pub(super) struct Scope {
    pub number: usize,
    /// The truth of the body that settles the quantifier.
    pub goal: bool,
    pub level: usize,
    pub body: Node,
}

impl Node {
    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Self::Const(_) => Vec::new(),
            Self::Atom(_, atom) => vec![atom],
            Self::Join(_, parts) => parts.iter().flat_map(Self::atoms).collect(),
            Self::Scope(scope) => scope.body.atoms(),
        }
    }
}

pub(super) struct Compiler<'a> {
    pool: &'a mut Pool,
    /// The variable of each level.
    levels: Vec<Var>,
    /// The last variable of the ring is [`HIDDEN`].
    width: usize,
    /// The next number for an atom or a scope.
    pub count: usize,
}

/// The most quantified variables around any atom.
pub(super) fn depth(formula: &Formula) -> usize {
    let own = if let Formula::Quantified(_, bound, _) = formula { bound.len() } else { 0 };
    own + formula.parts().into_iter().map(depth).max().unwrap_or(0)
}

impl<'a> Compiler<'a> {
    /// For formulas in the variables `levels`, of at most this [`depth`].
    pub fn new(pool: &'a mut Pool, levels: &[Var], depth: usize) -> Self {
        Self { pool, levels: levels.to_vec(), width: levels.len() + depth + 1, count: 0 }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The formula must be in negation normal form.
    pub fn compile(&mut self, formula: &Formula) -> Node {
        match formula {
            Formula::Const(truth) => Node::Const(*truth),
            Formula::Atom(polynomial, relation) => self.product(polynomial, *relation),
            Formula::Root { .. } => self.root(formula, false),
            Formula::Not(inner) => self.root(inner, true),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.compile(part)).collect();
                self.join(matches!(formula, Formula::And(_)), parts)
            }
            Formula::Quantified(quantifier, bound, body) => {
                let free = formula.free_variables();
                let level = self.levels.iter().rposition(|v| free.contains(v)).map_or(0, |l| l + 1);
                let later = self.levels.split_off(level);
                self.levels.extend(bound);
                let mut body = self.compile(body);
                for level in (level..self.levels.len()).rev() {
                    let (number, goal) = (self.number(), *quantifier == Quantifier::Exists);
                    body = Node::Scope(Box::new(Scope { number, goal, level, body }));
                }
                self.levels.splice(level.., later);
                body
            }
            Formula::Iff(..) => unreachable!("not in negation normal form"),
        }
    }

    fn number(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    fn ring(&self) -> Vec<Var> {
        let mut ring = self.levels.clone();
        ring.resize(self.width - 1, HIDDEN - 1);
        ring.push(HIDDEN);
        ring
    }

    /// Takes a number even if it is constant.
    pub fn product(&mut self, polynomial: &Polynomial, relation: Relation) -> Node {
        effort::spend(3_000 + (20 * self.width * polynomial.terms().len()) as u64);
        let (number, polynomial) = (self.number(), MPoly::from_problem(polynomial, &self.ring()));
        let Some(first) = polynomial.coefficients().first() else {
            return Node::Const(relation.holds(Ordering::Equal));
        };
        let mut relation = if first.sign().is_lt() { relation.mirrored() } else { relation };
        let factors = match polynomial.total_degree() {
            1 => vec![(polynomial.primitive(), 1)],
            _ => polynomial.factors(),
        };
        let factors = factors.into_iter().filter(|(factor, _)| !is_plainly_positive(factor));
        let mut factors: Vec<(Id, bool)> =
            factors.map(|(factor, power)| (self.pool.insert(factor), power % 2 == 1)).collect();
        factors.sort_by_key(|&(id, _)| self.pool.level(id));
        let [zero, positive] = [Ordering::Equal, Ordering::Greater].map(|s| relation.holds(s));
        if factors.iter().all(|&(_, is_odd)| !is_odd) {
            if factors.is_empty() || zero == positive {
                return Node::Const(positive);
            }
            relation = if zero { Relation::Eq } else { Relation::Ne };
        }
        Node::Atom(number, Atom::Product(factors, relation))
    }

    fn root(&mut self, formula: &Formula, is_negated: bool) -> Node {
        let &Formula::Root { relation, index, .. } = formula else {
            unreachable!("only root atoms are negated in negation normal form")
        };
        let (number, atom) = (self.number(), RootAtom::new(formula, &self.ring()));
        let along = atom.along_level().filter(|(level, p)| p.degree(*level) > 0 && index > 0);
        if let Some((_, p)) = along.filter(|(_, p)| matches!(p.factors()[..], [(_, 1)])) {
            let id = self.pool.insert(p);
            let root = Rank { index: index - 1, is_from_top: atom.is_mirrored() };
            let relation = if root.is_from_top { relation.mirrored() } else { relation };
            return Node::Atom(number, Atom::Side { id, root, relation, is_negated });
        }
        let hidden = self.width - 1;
        let factors = atom.polynomial.factors().into_iter().map(|(factor, _)| factor);
        let all: Vec<Id> =
            factors.chain([atom.line.primitive()]).map(|f| self.pool.insert(f)).collect();
        let (above, mut support): (Vec<Id>, Vec<Id>) =
            all.into_iter().partition(|&id| self.pool.level(id) == hidden);
        for (i, &id) in above.iter().enumerate() {
            let own = [self.pool.leading(id), self.pool.trailing(id), self.pool.discriminant(id)];
            support.extend(own.iter().flat_map(|factors| factors.iter()));
            above[..i].iter().for_each(|&other| support.extend(&*self.pool.resultant(id, other)));
        }
        let variables = atom.line.variables().chain(atom.polynomial.variables());
        let dimension = variables.filter(|&v| v < hidden).max().map_or(0, |v| v + 1);
        Node::Atom(number, Atom::Root { atom: Box::new(atom), dimension, support, is_negated })
    }

    pub fn join(&self, conjunction: bool, mut parts: Vec<Node>) -> Node {
        parts.sort_by_cached_key(|part| self.rank(part, !conjunction));
        Node::Join(conjunction, parts)
    }

    /// Low if the node makes a good reason when it has this truth: a bound is free to project, and
    /// an equation leaves only its own sections to look at.
    fn rank(&self, node: &Node, truth: bool) -> (bool, usize, u8, u64) {
        match node {
            Node::Const(_) => (false, 0, 0, 0),
            Node::Atom(_, Atom::Product(factors, relation)) => {
                let ids = || factors.iter().map(|&(id, _)| id);
                let is_bound = ids().all(|id| self.pool.variables(id).len() == 1);
                let is_equation = *relation == if truth { Relation::Ne } else { Relation::Eq };
                let class = if is_bound { 0 } else { 2 - u8::from(is_equation) };
                let level = ids().map(|id| self.pool.level(id)).max().unwrap_or(0);
                (false, level, class, ids().map(|id| self.pool.weight(id)).sum())
            }
            Node::Atom(_, Atom::Side { id, .. }) => {
                (false, self.pool.level(*id), 3, self.pool.weight(*id))
            }
            Node::Atom(_, Atom::Root { dimension, .. }) => (false, *dimension, 4, 0),
            Node::Join(_, parts) => {
                let ranks = parts.iter().map(|part| self.rank(part, truth));
                ranks.fold((false, 0, 3, 0), |a, b| (a.0 || b.0, a.1.max(b.1), 3, a.3 + b.3))
            }
            Node::Scope(scope) => {
                let (_, level, class, weight) = self.rank(&scope.body, truth);
                (true, level, class, weight)
            }
        }
    }
}
