//! The quantifier-free part of a formula, in terms of the signs of irreducible factors.

use std::{cmp::Ordering, collections::BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{
    arith::{Int, MPoly},
    cad::point::Point,
    problem::{Formula, Polynomial, Quantifier, Relation, Var},
};

/// Stands for the variable that a `root` atom binds. It is the last variable of the ring.
pub(super) const HIDDEN: Var = Var::MAX;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Matrix {
    pub factors: Vec<MPoly>,
    pub roots: Vec<RootAtom>,
    pub tree: Node,
    /// Where this fails, the truth of the tree does not matter.
    pub assumed: Node,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Node {
    Const(bool),
    /// A product against 0. Each factor comes with whether its power is odd.
    Atom(Vec<(usize, bool)>, Relation),
    /// A root atom, and the truth that it must have.
    Root(usize, bool),
    /// A conjunction if the flag is set, else a disjunction.
    Join(bool, Vec<Node>),
}

/// Compares the root of `line` with a root of `polynomial`, both in the hidden variable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct RootAtom {
    pub line: MPoly,
    pub polynomial: MPoly,
    relation: Relation,
    index: usize,
}

/// Factors of which one at least must vanish.
pub(super) type Clause = BTreeSet<usize>;

impl Matrix {
    /// The formulas are in negation normal form, and `variables` ends with [`HIDDEN`].
    pub fn new(formula: &Formula, assumption: &Formula, variables: &[Var]) -> Self {
        let (tree, assumed) = (Node::Const(true), Node::Const(true));
        let mut matrix = Self { factors: Vec::new(), roots: Vec::new(), tree, assumed };
        matrix.tree = matrix.compile(formula, variables);
        matrix.assumed = matrix.compile(assumption, variables);
        matrix
    }

    fn compile(&mut self, formula: &Formula, variables: &[Var]) -> Node {
        match formula {
            Formula::Const(truth) => Node::Const(*truth),
            Formula::Atom(polynomial, relation) => {
                let polynomial = MPoly::from_problem(polynomial, variables);
                let Some(first) = polynomial.coefficients().first() else {
                    return Node::Const(relation.holds(Ordering::Equal));
                };
                let relation = if first.sign().is_lt() { relation.mirrored() } else { *relation };
                let factors =
                    polynomial.factors().into_iter().filter(|(f, _)| !is_plainly_positive(f));
                let factors =
                    factors.map(|(f, power)| (index_in(&mut self.factors, f), power % 2 == 1));
                Node::atom(factors.collect(), relation)
            }
            Formula::Root { .. } => {
                Node::Root(index_in(&mut self.roots, RootAtom::new(formula, variables)), true)
            }
            Formula::Not(inner) => match self.compile(inner, variables) {
                Node::Root(atom, _) => Node::Root(atom, false),
                _ => unreachable!("only root atoms are negated in negation normal form"),
            },
            Formula::And(parts) | Formula::Or(parts) => Node::join(
                matches!(formula, Formula::And(_)),
                parts.iter().map(|part| self.compile(part, variables)),
            ),
            Formula::Iff(..) | Formula::Quantified(..) => unreachable!("not a matrix"),
        }
    }

    pub fn reordered(&self, order: &[usize]) -> Self {
        let root = |atom: &RootAtom| RootAtom {
            line: atom.line.reordered(order),
            polynomial: atom.polynomial.reordered(order),
            ..*atom
        };
        Self {
            factors: self.factors.iter().map(|factor| factor.reordered(order)).collect(),
            roots: self.roots.iter().map(root).collect(),
            tree: self.tree.clone(),
            assumed: self.assumed.clone(),
        }
    }

    /// Whether the set on which the matrix has the truth that `quantifier` looks for is open in the
    /// chosen variables. A search along those can then skip the sections.
    pub fn is_open(&self, quantifier: Quantifier, chosen: impl Fn(usize) -> bool) -> bool {
        let involves = |p: &MPoly| p.variables().any(|v| v + 1 < p.variable_count() && chosen(v));
        self.tree.leaves().into_iter().all(|leaf| match leaf {
            Node::Atom(factors, relation) => {
                relation.holds(Ordering::Equal) != (quantifier == Quantifier::Exists)
                    || !factors.iter().any(|&(factor, _)| involves(&self.factors[factor]))
            }
            Node::Root(atom, _) => {
                !involves(&self.roots[*atom].line) && !involves(&self.roots[*atom].polynomial)
            }
            _ => true,
        })
    }
}

/// With the negative of a variable in its place.
pub(super) fn mirrored(polynomial: &MPoly, variable: usize) -> MPoly {
    let term = |(e, c): (Vec<u32>, &Int)| {
        let c = if e[variable] % 2 == 1 { -c } else { c.clone() };
        (e, c)
    };
    MPoly::new(polynomial.variable_count(), polynomial.terms().map(term))
}

/// Whether it is a positive constant plus even powers with positive coefficients.
pub(super) fn is_plainly_positive(polynomial: &MPoly) -> bool {
    polynomial.terms().all(|(e, c)| c.sign().is_gt() && e.iter().all(|e| e % 2 == 0))
        && polynomial.terms().any(|(e, _)| e.iter().all(|&e| e == 0))
}

fn index_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

impl Node {
    fn atom(factors: Vec<(usize, bool)>, relation: Relation) -> Self {
        let [zero, positive] = [Ordering::Equal, Ordering::Greater].map(|s| relation.holds(s));
        if factors.is_empty() {
            return Self::Const(positive);
        }
        if factors.iter().any(|&(_, odd)| odd) {
            return Self::Atom(factors, relation);
        }
        match (zero, positive) {
            (true, false) => Self::Atom(factors, Relation::Eq),
            (false, true) => Self::Atom(factors, Relation::Ne),
            _ => Self::Const(zero),
        }
    }

    /// Stops at the first part that decides it.
    fn join(conjunction: bool, parts: impl Iterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::Const(truth) if truth == conjunction => {}
                Self::Const(_) => return part,
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 => Self::Const(conjunction),
            1 => kept.remove(0),
            _ => Self::Join(conjunction, kept),
        }
    }

    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Join(_, parts) => parts.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }

    /// What remains once the signs and root atoms that `known` has are put in.
    pub fn given(&self, known: &mut impl Knowledge) -> Self {
        match self {
            Self::Const(_) => self.clone(),
            Self::Atom(factors, relation) => {
                let (mut rest, mut relation) = (Vec::new(), *relation);
                for &(factor, odd) in factors {
                    match known.sign(factor) {
                        None => rest.push((factor, odd)),
                        Some(Ordering::Equal) => {
                            return Self::Const(relation.holds(Ordering::Equal));
                        }
                        Some(Ordering::Less) if odd => relation = relation.mirrored(),
                        Some(_) => {}
                    }
                }
                Self::atom(rest, relation)
            }
            Self::Root(atom, wanted) => known
                .root(*atom)
                .map_or_else(|| self.clone(), |truth| Self::Const(truth == *wanted)),
            Self::Join(all, parts) => Self::join(*all, parts.iter().map(|part| part.given(known))),
        }
    }

    /// Equations that hold wherever the formula has this truth.
    pub fn clauses(&self, truth: bool) -> Vec<Clause> {
        match self {
            Self::Atom(factors, relation)
                if *relation == if truth { Relation::Eq } else { Relation::Ne } =>
            {
                vec![factors.iter().map(|&(factor, _)| factor).collect()]
            }
            Self::Join(all, parts) if *all == truth => {
                parts.iter().flat_map(|part| part.clauses(truth)).collect()
            }
            Self::Join(_, parts) => {
                let shortest =
                    |part: &Self| part.clauses(truth).into_iter().min_by_key(Clause::len);
                let each: Option<Vec<Clause>> = parts.iter().map(shortest).collect();
                each.map(|each| each.into_iter().flatten().collect()).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }
}

/// What is known on a cell.
pub(super) trait Knowledge {
    fn sign(&mut self, factor: usize) -> Option<Ordering>;
    fn root(&mut self, atom: usize) -> Option<bool>;
}

impl RootAtom {
    /// `variables` ends with [`HIDDEN`].
    pub fn new(atom: &Formula, variables: &[Var]) -> Self {
        let &Formula::Root { ref value, relation, ref polynomial, variable, index } = atom else {
            unreachable!("not a root atom")
        };
        let hidden = polynomial.renamed(&|v| if v == variable { HIDDEN } else { v });
        Self {
            line: MPoly::from_problem(&(&Polynomial::variable(HIDDEN) - value), variables),
            polynomial: MPoly::from_problem(&hidden, variables),
            relation,
            index,
        }
    }

    /// If it compares a variable, or its negative, with a root in other variables: that variable,
    /// and the polynomial whose roots are the variable's values at which the truth may change.
    pub fn along_variable(&self) -> Option<(usize, MPoly)> {
        let (width, hidden) = (self.line.variable_count(), self.line.variable_count() - 1);
        let variable = self.line.variables().next().filter(|&v| self.polynomial.degree(v) == 0)?;
        let (own, polynomial) = (MPoly::variable(width, variable), &self.polynomial);
        let polynomial = match MPoly::variable(width, hidden) - &self.line {
            value if value == own => self.in_variable(polynomial, variable),
            value if value == -&own => mirrored(&self.in_variable(polynomial, variable), variable),
            _ => return None,
        };
        Some((variable, polynomial.primitive()))
    }

    /// The same, if the others are earlier variables. A stack then shows its truth.
    pub fn along_level(&self) -> Option<(usize, MPoly)> {
        self.along_variable().filter(|(level, p)| p.variables().all(|v| v <= *level))
    }

    /// Whether an atom along a variable compares its negative, and so counts roots from the top.
    pub fn is_mirrored(&self) -> bool {
        self.line.coefficients().iter().all(|c| c.sign().is_gt())
    }

    fn in_variable(&self, polynomial: &MPoly, variable: usize) -> MPoly {
        let mut order: Vec<usize> = (0..self.line.variable_count()).collect();
        order.swap(variable, self.line.variable_count() - 1);
        polynomial.reordered(&order)
    }

    /// The truth on a cell of a stack, given the positions of the polynomial's roots.
    pub fn holds_in_stack(&self, position: usize, roots: &[usize]) -> bool {
        let side = self.index.checked_sub(1).and_then(|i| match self.is_mirrored() {
            false => Some(position.cmp(roots.get(i)?)),
            true => Some(roots.iter().nth_back(i)?.cmp(&position)),
        });
        side.is_some_and(|side| self.relation.holds(side))
    }

    /// The truth, if the point has a value for each variable.
    pub fn holds_at(&self, point: &mut Point) -> Option<bool> {
        let (next, hidden) = (point.dimension(), self.line.variable_count() - 1);
        let both = [&self.line, &self.polynomial];
        if both.iter().any(|p| (next..hidden).any(|variable| p.degree(variable) > 0)) {
            return None;
        }
        let [mut value, mut roots] = both.map(|p| {
            let fibre = point.trimmed(point.specialised(&self.in_variable(p, next)), next);
            point.roots(&fibre, false)
        });
        if !(1..=roots.len()).contains(&self.index) {
            return Some(false);
        }
        let mut sides: Vec<Ordering> =
            roots.iter_mut().map(|root| point.compare(&mut value[0], root)).collect();
        sides.sort_by(|a, b| b.cmp(a));
        Some(self.relation.holds(sides[self.index - 1]))
    }
}
