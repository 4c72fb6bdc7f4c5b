//! An existential sentence in negation normal form, with equal parts stored once.

use rustc_hash::FxHashMap;

use super::{
    fraction::Fraction,
    interval::Interval,
    sparse::{Constraint, Sparse},
};
use crate::{
    effort,
    problem::{Formula, Relation, Var, total_degree},
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Atom(usize),
    All(Vec<usize>),
    Any(Vec<usize>),
}

/// The variables are `0..variables`. A node's parts come before it, and the root is last.
pub(super) struct Sentence {
    pub variables: usize,
    pub atoms: Vec<Constraint>,
    pub nodes: Vec<Node>,
}

impl Sentence {
    /// `variables[i]` becomes variable `i`. The matrix has no root atom, and its quantifiers are
    /// ignored.
    pub fn new(variables: &[Var], matrix: &Formula) -> Self {
        let places = variables.iter().enumerate().map(|(i, &variable)| (variable, i)).collect();
        let mut builder = Builder::default();
        let root = builder.formula(matrix, true, &places, &mut FxHashMap::default());
        builder.finish(variables.len(), root)
    }

    pub fn conjunction<'a>(variables: usize, parts: impl Iterator<Item = &'a Constraint>) -> Self {
        let mut builder = Builder::default();
        let parts =
            parts.map(|part| builder.atom(part.polynomial.clone(), part.relation)).collect();
        let root = builder.joined(true, parts);
        builder.finish(variables, root)
    }

    /// With the values that some variables have. Those no longer occur.
    pub fn specialised(&self, values: &[Option<Fraction>]) -> Self {
        let (mut builder, mut images) = (Builder::default(), Vec::new());
        for node in &self.nodes {
            let image = match node {
                Node::Atom(atom) => {
                    let Constraint { polynomial, relation } = &self.atoms[*atom];
                    builder.atom(polynomial.specialised(values), *relation)
                }
                Node::All(parts) | Node::Any(parts) => {
                    let parts = parts.iter().map(|&part| images[part]).collect();
                    builder.joined(matches!(node, Node::All(_)), parts)
                }
            };
            images.push(image);
        }
        builder.finish(self.variables, images[self.root()])
    }

    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The nodes that must all hold.
    pub fn conjuncts(&self) -> Vec<usize> {
        match &self.nodes[self.root()] {
            Node::All(parts) => parts.clone(),
            _ => vec![self.root()],
        }
    }

    /// The atoms among the conjuncts.
    pub fn facts(&self) -> impl Iterator<Item = &Constraint> {
        self.conjuncts().into_iter().filter_map(|node| match self.nodes[node] {
            Node::Atom(atom) => Some(&self.atoms[atom]),
            _ => None,
        })
    }

    /// For each variable, the interval that the facts about it alone allow. It may be empty.
    pub fn ranges(&self) -> Vec<Interval> {
        let mut ranges = vec![Interval::ALL; self.variables];
        for fact in self.facts() {
            if let Some((variable, value)) = fact.as_bound() {
                ranges[variable] = ranges[variable].meet(&Interval::of(fact.relation, value));
            }
        }
        ranges
    }

    /// The truth of each node.
    pub fn truths(&self, point: &[Fraction]) -> Vec<bool> {
        effort::spend(20 * self.nodes.len() as u64);
        let mut truths = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            truths.push(match node {
                Node::Atom(atom) => self.atoms[*atom].holds_at(point),
                Node::All(parts) => parts.iter().all(|&part| truths[part]),
                Node::Any(parts) => parts.iter().any(|&part| truths[part]),
            });
        }
        truths
    }

    pub fn holds_at(&self, point: &[Fraction]) -> bool {
        self.truths(point)[self.root()]
    }

    /// The atoms that make the root true, if each disjunction relies on its part of least cost.
    pub fn implicant<C: PartialOrd>(&self, cost: impl Fn(usize) -> C) -> Vec<usize> {
        effort::spend(5 * self.nodes.len() as u64);
        let (mut needed, mut atoms) = (vec![false; self.nodes.len()], Vec::new());
        needed[self.root()] = true;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            match node {
                _ if !needed[index] => {}
                Node::Atom(atom) => atoms.push(*atom),
                Node::All(parts) => parts.iter().for_each(|&part| needed[part] = true),
                Node::Any(parts) => {
                    let cheaper = |a, b| if cost(b) < cost(a) { b } else { a };
                    parts
                        .iter()
                        .copied()
                        .reduce(cheaper)
                        .into_iter()
                        .for_each(|p| needed[p] = true);
                }
            }
        }
        atoms.reverse();
        atoms
    }

    /// How many terms of degree 2 or more each variable occurs in.
    pub fn products_of_each(&self) -> Vec<usize> {
        let mut counts = vec![0; self.variables];
        self.products().flatten().for_each(|factor| counts[factor.0] += 1);
        counts
    }

    fn products(&self) -> impl Iterator<Item = &[(Var, u32)]> {
        let terms = self.atoms.iter().flat_map(|atom| atom.polynomial.terms());
        terms.map(|term| &term.0[..]).filter(|monomial| total_degree(monomial) > 1)
    }

    /// Marks variables whose values would make every atom linear. None of them could be spared,
    /// and those of low rank are spared first.
    pub fn cover<R: Ord>(&self, rank: impl FnMut(&Var) -> R) -> Vec<bool> {
        let products = Vec::from_iter(self.products());
        effort::spend(100 * (products.len() + self.variables) as u64);
        let (mut cover, mut uses) = (vec![false; self.variables], vec![Vec::new(); self.variables]);
        for product in products {
            for &(variable, exponent) in product {
                cover[variable] |= exponent > 1;
                uses[variable].push(product);
            }
        }
        let mut order = Vec::from_iter(0..self.variables);
        order.sort_by_cached_key(rank);
        for spared in order {
            if !cover[spared] {
                let others = uses[spared].iter().copied().flatten().filter(|f| f.0 != spared);
                others.for_each(|factor| cover[factor.0] = true);
            }
        }
        cover
    }
}

#[derive(Default)]
struct Builder {
    atoms: FxHashMap<Constraint, usize>,
    nodes: Vec<Node>,
    known: FxHashMap<Node, usize>,
}

impl Builder {
    fn node(&mut self, node: Node) -> usize {
        effort::spend(200);
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn atom(&mut self, polynomial: Sparse, relation: Relation) -> usize {
        match Constraint::new(polynomial, relation) {
            Ok(constraint) => {
                let next = self.atoms.len();
                let atom = *self.atoms.entry(constraint).or_insert(next);
                self.node(Node::Atom(atom))
            }
            Err(truth) => self.joined(truth, Vec::new()),
        }
    }

    /// The constants are the empty conjunction and disjunction.
    fn joined(&mut self, conjunction: bool, parts: Vec<usize>) -> usize {
        let mut flat = Vec::new();
        for part in parts {
            match (&self.nodes[part], conjunction) {
                (Node::All(inner), true) | (Node::Any(inner), false) => flat.extend(inner),
                (Node::All(inner) | Node::Any(inner), _) if inner.is_empty() => return part,
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [only] => only,
            _ => self.node(if conjunction { Node::All(flat) } else { Node::Any(flat) }),
        }
    }

    /// `sides` remembers the sides of equivalences, which are needed with both signs.
    fn formula(
        &mut self,
        formula: &Formula,
        positive: bool,
        places: &FxHashMap<Var, usize>,
        sides: &mut FxHashMap<*const Formula, [usize; 2]>,
    ) -> usize {
        match formula {
            Formula::Const(truth) => self.joined(*truth == positive, Vec::new()),
            Formula::Atom(polynomial, relation) => {
                let terms = polynomial.terms().map(|(monomial, c)| {
                    let mut own = Vec::from_iter(monomial.iter().map(|(v, e)| (places[v], *e)));
                    own.sort_unstable();
                    (own, c.into())
                });
                self.atom(Sparse::new(terms), if positive { *relation } else { relation.negated() })
            }
            Formula::Not(inner) => self.formula(inner, !positive, places, sides),
            Formula::And(_) | Formula::Or(_) => {
                // A chain of one connective is read at once: link by link it takes quadratic time.
                let conjunction = matches!(formula, Formula::And(_)) == positive;
                let (mut pending, mut parts) = (vec![(formula, positive)], Vec::new());
                while let Some((part, sign)) = pending.pop() {
                    match part {
                        Formula::Not(inner) => pending.push((inner, !sign)),
                        Formula::And(inner) | Formula::Or(inner)
                            if (matches!(part, Formula::And(_)) == sign) == conjunction =>
                        {
                            pending.extend(inner.iter().rev().map(|part| (part, sign)));
                        }
                        _ => parts.push(self.formula(part, sign, places, sides)),
                    }
                }
                self.joined(conjunction, parts)
            }
            Formula::Iff(left, right) => {
                let [left, right] = [&**left, &**right].map(|side| {
                    let key = std::ptr::from_ref(side);
                    let known = sides.get(&key).copied();
                    let both = known.unwrap_or_else(|| {
                        [false, true].map(|sign| self.formula(side, sign, places, sides))
                    });
                    sides.insert(key, both);
                    both
                });
                let implications = [0, 1].map(|sign| {
                    self.joined(false, vec![left[sign], right[sign ^ usize::from(positive)]])
                });
                self.joined(true, implications.into())
            }
            Formula::Quantified(_, _, body) => self.formula(body, positive, places, sides),
            Formula::Root { .. } => unreachable!("the matrix has no root atom"),
        }
    }

    /// Keeps what the root depends on.
    fn finish(mut self, variables: usize, root: usize) -> Sentence {
        self.nodes.truncate(root + 1);
        let mut needed = vec![false; root + 1];
        needed[root] = true;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let (Node::All(parts) | Node::Any(parts), true) = (node, needed[index]) {
                parts.iter().for_each(|&part| needed[part] = true);
            }
        }
        let mut constraints = vec![None; self.atoms.len()];
        self.atoms.into_iter().for_each(|(constraint, atom)| constraints[atom] = Some(constraint));
        let (mut atoms, mut nodes, mut images) = (Vec::new(), Vec::new(), vec![0; root + 1]);
        for (index, mut node) in self.nodes.into_iter().enumerate().filter(|(i, _)| needed[*i]) {
            match &mut node {
                Node::Atom(atom) => {
                    atoms.extend(constraints[*atom].take());
                    *atom = atoms.len() - 1;
                }
                Node::All(parts) | Node::Any(parts) => {
                    parts.iter_mut().for_each(|p| *p = images[*p])
                }
            }
            images[index] = nodes.len();
            nodes.push(node);
        }
        Sentence { variables, atoms, nodes }
    }
}
