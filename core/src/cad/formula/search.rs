//! The search for a short combination of literals by `and` and `or`.
//!
//! Every rule has a dual: a conjunction that holds on the true cells is a disjunction of the
//! complements that holds on the false ones. [`Side`] lets each rule be written once.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::cover::cover;

pub(super) struct Literal {
    pub holds: FixedBitSet,
    pub cost: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tree {
    Leaf(usize),
    All(Vec<Tree>),
    Any(Vec<Tree>),
}

impl Tree {
    pub fn leaves(&self) -> usize {
        self.sum(&|_| 1)
    }

    pub fn cost(&self, literals: &[Literal]) -> usize {
        self.sum(&|i| literals[i].cost)
    }

    fn sum(&self, weight: &impl Fn(usize) -> usize) -> usize {
        match self {
            Self::Leaf(i) => weight(*i),
            Self::All(parts) | Self::Any(parts) => parts.iter().map(|part| part.sum(weight)).sum(),
        }
    }

    pub fn holds(&self, literals: &[Literal], cells: usize) -> FixedBitSet {
        let none = FixedBitSet::with_capacity(cells);
        match self {
            Self::Leaf(i) => literals[*i].holds.clone(),
            Self::All(parts) => {
                parts.iter().fold(complement(&none), |set, p| &set & &p.holds(literals, cells))
            }
            Self::Any(parts) => parts.iter().fold(none, |set, p| &set | &p.holds(literals, cells)),
        }
    }

    fn dual(self) -> Self {
        match self {
            Self::Leaf(i) => Self::Leaf(i),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::dual).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::dual).collect()),
        }
    }

    fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let flat = parts.into_iter().flat_map(|part| match part {
            Self::All(inner) => inner,
            other => vec![other],
        });
        let mut parts: Vec<Self> = flat.collect();
        parts.sort();
        if parts.len() == 1 { parts.remove(0) } else { Self::All(parts) }
    }

    fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::all(parts.into_iter().map(Self::dual)).dual()
    }
}

/// A tree that holds exactly on `wanted`. For each cell in it and each cell outside, some literal
/// must hold on the first and fail on the second.
pub(super) fn shortest(literals: &[Literal], wanted: &FixedBitSet) -> Tree {
    let flip = |l: &Literal| Literal { holds: complement(&l.holds), cost: l.cost };
    let complements: Vec<Literal> = literals.iter().map(flip).collect();
    Side { literals, complements: &complements }.best(wanted, &complement(wanted), 0)
}

fn complement(set: &FixedBitSet) -> FixedBitSet {
    let mut rest = set.clone();
    rest.toggle_range(..);
    rest
}

#[derive(Clone, Copy)]
struct Side<'a> {
    literals: &'a [Literal],
    complements: &'a [Literal],
}

impl Side<'_> {
    /// Each level tries up to four rules, so this bounds the search.
    const MOST_DEPTH: usize = 4;

    fn opposite(self) -> Self {
        Self { literals: self.complements, complements: self.literals }
    }

    /// A tree that holds on `yes` and fails on `no`.
    fn best(self, yes: &FixedBitSet, no: &FixedBitSet, depth: usize) -> Tree {
        if yes.is_clear() || no.is_clear() {
            return if yes.is_clear() { Tree::Any(Vec::new()) } else { Tree::All(Vec::new()) };
        }
        let peeled =
            [self.peeled(yes, no, depth), self.opposite().peeled(no, yes, depth).map(Tree::dual)];
        let mut found: Vec<Tree> = peeled.into_iter().flatten().collect();
        if found.iter().all(|tree| tree.leaves() > 2) {
            found.extend([self.two_level(yes, no), self.opposite().two_level(no, yes).dual()]);
        }
        found.into_iter().min_by_key(|tree| tree.cost(self.literals)).expect("some rule applies")
    }

    /// Literals that hold on all of `yes`, and a tree for the cells that they do not rule out.
    fn peeled(self, yes: &FixedBitSet, no: &FixedBitSet, depth: usize) -> Option<Tree> {
        let necessary = self.holding_on(yes);
        let left = self.within(no, &necessary);
        if left == *no || depth >= Self::MOST_DEPTH && !left.is_clear() {
            return None;
        }
        let rest = self.best(yes, &left, depth + 1);
        let admitted = no & &rest.holds(self.literals, no.len());
        Some(Tree::all(
            self.excluding(&admitted, &necessary).into_iter().map(Tree::Leaf).chain([rest]),
        ))
    }

    /// A disjunction of conjunctions, with common literals taken out.
    fn two_level(self, yes: &FixedBitSet, no: &FixedBitSet) -> Tree {
        let (mut terms, mut missed): (BTreeSet<Vec<usize>>, _) = (BTreeSet::new(), yes.clone());
        while let Some(cell) = missed.minimum() {
            let mut seed = FixedBitSet::with_capacity(yes.len());
            seed.insert(cell);
            let candidates = self.holding_on(&seed);
            let widest = self.widest(&missed, no, &candidates);
            let reach = self.within(yes, &widest);
            terms.insert(self.excluding(no, &candidates));
            terms.insert(self.excluding(no, &self.holding_on(&reach)));
            missed.difference_with(&reach);
        }
        let terms: Vec<Vec<usize>> = terms.into_iter().collect();
        let reaches: Vec<FixedBitSet> = terms.iter().map(|term| self.within(yes, term)).collect();
        let cost = |term: &[usize]| term.iter().map(|&i| self.literals[i].cost).sum();
        let sets: Vec<(&FixedBitSet, usize)> =
            reaches.iter().zip(&terms).map(|(r, t)| (r, cost(t))).collect();
        self.factored(cover(yes, &sets).into_iter().map(|i| terms[i].clone()).collect())
    }

    /// Candidates that rule out `no`, each chosen to lose few cells of `yes` for what it gains.
    fn widest(self, yes: &FixedBitSet, no: &FixedBitSet, candidates: &[usize]) -> Vec<usize> {
        let (mut yes, mut no, mut term) = (yes.clone(), no.clone(), Vec::new());
        while !no.is_clear() {
            let merit = |&i: &usize| {
                let outside = &self.complements[i].holds;
                (
                    i,
                    no.intersection_count(outside) as f64
                        / (yes.intersection_count(outside) as f64 + 0.1),
                )
            };
            let best = candidates.iter().rev().map(merit).max_by(|a, b| a.1.total_cmp(&b.1));
            let (best, _) =
                best.filter(|&(_, merit)| merit > 0.0).expect("literals separate the cells");
            yes.intersect_with(&self.literals[best].holds);
            no.intersect_with(&self.literals[best].holds);
            term.push(best);
        }
        term
    }

    fn factored(self, terms: Vec<Vec<usize>>) -> Tree {
        let saving = |&i: &usize| {
            (terms.iter().filter(|t| t.contains(&i)).count() - 1) * self.literals[i].cost
        };
        let Some(common) =
            terms.iter().flatten().copied().max_by_key(saving).filter(|i| saving(i) > 0)
        else {
            return Tree::any(
                terms.into_iter().map(|term| Tree::all(term.into_iter().map(Tree::Leaf))),
            );
        };
        let (mut with, without): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|t| t.contains(&common));
        with.iter_mut().for_each(|term| term.retain(|&i| i != common));
        Tree::any([Tree::all([Tree::Leaf(common), self.factored(with)]), self.factored(without)])
    }

    fn holding_on(self, cells: &FixedBitSet) -> Vec<usize> {
        (0..self.literals.len()).filter(|&i| cells.is_subset(&self.literals[i].holds)).collect()
    }

    fn within(self, cells: &FixedBitSet, term: &[usize]) -> FixedBitSet {
        let mut inside = cells.clone();
        term.iter().for_each(|&i| inside.intersect_with(&self.literals[i].holds));
        inside
    }

    /// A cheap subset of the candidates whose conjunction fails on all these cells.
    fn excluding(self, cells: &FixedBitSet, candidates: &[usize]) -> Vec<usize> {
        let set = |&i: &usize| (&self.complements[i].holds, self.literals[i].cost);
        let sets: Vec<(&FixedBitSet, usize)> = candidates.iter().map(set).collect();
        cover(cells, &sets).into_iter().map(|i| candidates[i]).collect()
    }
}
