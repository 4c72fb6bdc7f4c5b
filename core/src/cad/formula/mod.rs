//! Short formulas that separate true cells from false ones.
//!
//! A formula only has to be right on the cells, so every combination of signs that no cell has is
//! free to go either way.

mod cover;
mod search;
#[cfg(test)]
mod tests;

use std::{cmp::Ordering, collections::BTreeSet};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::matrix::mirrored;
use crate::{
    arith::MPoly,
    problem::{Formula, Relation, Var},
    random::Stream,
};
use search::{Literal, Tree};

/// An atom costs as much as this many terms, so fewer atoms win unless they are far longer.
const ATOM_COST: usize = 64;

/// A `root` atom is harder to read, and to use elsewhere, than several plain ones.
const ROOT_COST: usize = 5 * ATOM_COST;

/// One of a polynomial's distinct real roots.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    /// From 0.
    pub index: usize,
    pub is_from_top: bool,
}

impl Rank {
    pub fn among<T>(self, ascending: &[T]) -> Option<&T> {
        if self.is_from_top {
            ascending.iter().nth_back(self.index)
        } else {
            ascending.get(self.index)
        }
    }
}

/// A comparison that has one outcome on each cell.
#[derive(Clone)]
pub(crate) struct Feature {
    /// With any relation.
    atom: Formula,
    /// `None` where a root does not exist.
    outcomes: Vec<Option<Ordering>>,
    /// The last variable that it depends on.
    level: usize,
    cost: usize,
}

impl Feature {
    /// The polynomial against 0.
    pub fn sign(polynomial: &MPoly, variables: &[Var], outcomes: Vec<Option<Ordering>>) -> Self {
        let atom = Formula::Atom(polynomial.to_problem(variables), Relation::Eq);
        let level = polynomial.main_variable().unwrap_or(0);
        Self { atom, outcomes, level, cost: ATOM_COST + length(polynomial) }
    }

    /// The polynomial's main variable against its `index`-th distinct real root, counted from 1.
    pub fn root(
        polynomial: &MPoly,
        index: usize,
        variables: &[Var],
        outcomes: Vec<Option<Ordering>>,
    ) -> Self {
        let main = polynomial.main_variable().expect("a constant has no roots");
        let atom = Formula::Root {
            value: MPoly::variable(variables.len(), main).to_problem(variables),
            relation: Relation::Eq,
            polynomial: polynomial.to_problem(variables),
            variable: variables[main],
            index,
        };
        Self { atom, outcomes, level: main, cost: ROOT_COST + length(polynomial) }
    }

    /// As [`Self::root`]. The greatest root of `p(x)` is written as the least of `p(-x)`, against `-x`.
    pub fn ranked(
        polynomial: &MPoly,
        rank: Rank,
        variables: &[Var],
        outcomes: Vec<Option<Ordering>>,
    ) -> Self {
        let (index, main) = (rank.index + 1, polynomial.main_variable().unwrap_or(0));
        if !rank.is_from_top {
            return Self::root(polynomial, index, variables, outcomes);
        }
        let outcomes = outcomes.iter().map(|side| side.map(Ordering::reverse)).collect();
        let mut feature =
            Self::root(&mirrored(polynomial, main).primitive(), index, variables, outcomes);
        if let Formula::Root { value, .. } = &mut feature.atom {
            *value = -&*value;
        }
        Self { cost: feature.cost + ATOM_COST / 2, ..feature }
    }

    /// The same comparison on other cells, each of which lies within the cell that it names.
    pub fn inherited(&self, cells: &[usize]) -> Self {
        Self {
            outcomes: cells.iter().map(|&cell| self.outcomes[cell]).collect(),
            atom: self.atom.clone(),
            ..*self
        }
    }

    fn is_root(&self) -> bool {
        matches!(self.atom, Formula::Root { .. })
    }

    fn with(&self, chosen: Relation) -> Formula {
        let mut atom = self.atom.clone();
        if let Formula::Atom(_, relation) | Formula::Root { relation, .. } = &mut atom {
            *relation = chosen;
        }
        atom
    }

    /// Where no cell lies on the boundary, the strict relations say all there is to say.
    fn relations(&self) -> &'static [Relation] {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        if self.outcomes.contains(&Some(Ordering::Equal)) {
            &[Eq, Lt, Gt, Le, Ge, Ne]
        } else {
            &[Lt, Gt]
        }
    }
}

fn length(polynomial: &MPoly) -> usize {
    let digits: u64 = polynomial.coefficients().iter().map(|c| c.bits()).sum();
    polynomial.coefficients().len() + polynomial.total_degree() + digits as usize / 16
}

pub(crate) struct Minimised {
    pub formula: Formula,
    pub atoms: usize,
    /// Lower is easier to read.
    pub cost: usize,
}

/// A short formula in the features that holds exactly on the cells whose `truth` is set. `None` if
/// a true and a false cell agree in every feature.
pub(crate) fn minimise(truth: &[bool], features: &[Feature]) -> Option<Minimised> {
    Cylinders { truth, depths: &vec![usize::MAX; truth.len()] }.minimise(features)
}

/// Pairs of a true and a false cell that agree in every feature, with no such cell between them.
pub(crate) fn conflicts(truth: &[bool], features: &[Feature]) -> Vec<(usize, usize)> {
    Cylinders { truth, depths: &vec![usize::MAX; truth.len()] }.conflicts(features)
}

/// Cells of which some are whole cylinders. A cell of depth `d` is cut along the first `d`
/// variables only, so a feature of any later variable may have every outcome on it.
#[derive(Clone, Copy)]
pub(crate) struct Cylinders<'a> {
    pub truth: &'a [bool],
    pub depths: &'a [usize],
}

impl Cylinders<'_> {
    /// As [`minimise`].
    pub fn minimise(self, features: &[Feature]) -> Option<Minimised> {
        // A second search also gets the cheapest of the features that the first did without. Its
        // time grows with the pairs of a feature and a cell, and more features seldom help.
        const MOST_SPARE_FEATURES: usize = 20;
        const MOST_PAIRS: usize = 400_000;
        if !self.conflicts(features).is_empty() {
            return None;
        }
        let mut all: Vec<&Feature> = features.iter().collect();
        all.sort_by_key(|feature| feature.cost);
        let few = self.separating(&all);
        let first = search(self, &few);
        let spare = all.iter().filter(|f| !few.iter().any(|kept| std::ptr::eq(*kept, **f)));
        // Once a root is needed, another may do the work of several.
        let (roots, signs): (Vec<&Feature>, Vec<&Feature>) = spare.partition(|f| f.is_root());
        let most_roots = if few.iter().any(|f| f.is_root()) { MOST_SPARE_FEATURES } else { 0 };
        let spare = signs.iter().take(MOST_SPARE_FEATURES).chain(roots.iter().take(most_roots));
        let mut more: Vec<&Feature> = spare.chain(&few).copied().collect();
        more.sort_by_key(|feature| feature.cost);
        let is_small = more.len() * self.truth.len() <= MOST_PAIRS;
        let wider =
            (few.len() < more.len() && is_small && first.atoms > 1).then(|| search(self, &more));
        [first].into_iter().chain(wider).min_by_key(|found| found.cost)
    }

    /// As [`conflicts`].
    pub fn conflicts(self, features: &[Feature]) -> Vec<(usize, usize)> {
        let clashes = |depth: usize| {
            let classes = classes(self.truth.len(), features.iter().filter(|f| f.level < depth));
            self.clashes(depth, |cell| classes[cell]).collect::<Vec<_>>()
        };
        self.distinct_depths().into_iter().flat_map(clashes).collect()
    }

    fn distinct_depths(self) -> Vec<usize> {
        self.depths.iter().copied().collect::<BTreeSet<usize>>().into_iter().collect()
    }

    /// Cells of opposite truth and equal key, of which one has this depth and the other no less.
    fn clashes(
        self,
        depth: usize,
        key: impl Fn(usize) -> u64,
    ) -> impl Iterator<Item = (usize, usize)> {
        // For each key, the latest cell of this depth and the latest deeper one of each truth.
        let mut latest: FxHashMap<u64, [Option<usize>; 3]> = FxHashMap::default();
        (0..self.truth.len()).filter(move |&cell| self.depths[cell] >= depth).filter_map(
            move |cell| {
                let seen = latest.entry(key(cell)).or_default();
                let slot =
                    if self.depths[cell] == depth { 2 } else { usize::from(self.truth[cell]) };
                let rivals =
                    if slot == 2 { &seen[..] } else { &seen[2..] }.iter().flatten().copied();
                let earlier = rivals.filter(|&other| self.truth[other] != self.truth[cell]).max();
                seen[slot] = Some(cell);
                Some((earlier?, cell))
            },
        )
    }

    /// Drops features, dearest first, for as long as the rest separate the cells. Cells are
    /// compared by a hash, whose collisions can only keep a feature too many.
    fn separating<'f>(self, features: &[&'f Feature]) -> Vec<&'f Feature> {
        const MOST_AT_ONCE: usize = 8;
        let mut random = Stream::new(0, "features");
        let keys: Vec<[u64; 4]> =
            features.iter().map(|_| [(); 4].map(|()| random.word())).collect();
        let depths = self.distinct_depths();
        let toggle = |hashes: &mut [Vec<u64>], i: usize| {
            let rows =
                hashes.iter_mut().zip(&depths).filter(|&(_, &depth)| features[i].level < depth);
            for (hash, outcome) in
                rows.flat_map(|(row, _)| row.iter_mut().zip(&features[i].outcomes))
            {
                *hash ^= keys[i][code(*outcome)];
            }
        };
        let mut hashes = vec![vec![0; self.truth.len()]; depths.len()];
        (0..features.len()).for_each(|i| toggle(&mut hashes, i));
        // Most can go, so after each success a longer run is tried at once.
        let (mut kept, mut left, mut run) = (Vec::new(), features.len(), 1);
        while left > 0 {
            let tried = left.saturating_sub(run)..left;
            tried.clone().for_each(|i| toggle(&mut hashes, i));
            let mut rows = hashes.iter().zip(&depths);
            if !rows.any(|(row, &depth)| self.clashes(depth, |cell| row[cell]).next().is_some()) {
                (left, run) = (tried.start, MOST_AT_ONCE.min(2 * run));
                continue;
            }
            tried.clone().for_each(|i| toggle(&mut hashes, i));
            if tried.len() == 1 {
                left -= 1;
                kept.push(features[left]);
            }
            run = 1;
        }
        kept.reverse();
        kept
    }
}

/// A number below 4.
fn code(outcome: Option<Ordering>) -> usize {
    outcome.map_or(3, |sign| (sign as i8 + 1) as usize)
}

/// A number for each cell, which two cells share exactly if they agree in every feature.
fn classes<'f>(cells: usize, features: impl Iterator<Item = &'f Feature>) -> Vec<u64> {
    let (mut classes, mut count) = (vec![0; cells], 1);
    for feature in features {
        let mut parts = vec![[None; 4]; std::mem::take(&mut count) as usize];
        for (class, &outcome) in classes.iter_mut().zip(&feature.outcomes) {
            *class = *parts[*class as usize][code(outcome)].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
    }
    classes
}

fn search(Cylinders { truth, depths }: Cylinders, features: &[&Feature]) -> Minimised {
    let (classes, mut seen) =
        (classes(truth.len(), features.iter().copied()), FxHashSet::default());
    let cells: Vec<usize> =
        (0..truth.len()).filter(|&cell| seen.insert((classes[cell], depths[cell]))).collect();
    let set = |holds: &dyn Fn(usize) -> bool| {
        let mut set = FixedBitSet::with_capacity(cells.len());
        set.extend((0..cells.len()).filter(|&i| holds(cells[i])));
        set
    };
    let (mut literals, mut atoms): (Vec<Literal>, Vec<(&Feature, Relation, bool)>) =
        Default::default();
    for &feature in features {
        // Where a root is missing both of its atoms are false, and only a negation says so.
        let is_known = |cell: usize| feature.level < depths[cell];
        let is_missing = |&cell: &usize| is_known(cell) && feature.outcomes[cell].is_none();
        let negations: &[bool] =
            if cells.iter().any(is_missing) { &[false, true] } else { &[false] };
        for (&negated, &relation) in
            negations.iter().flat_map(|n| feature.relations().iter().map(move |r| (n, r)))
        {
            // Formulas are monotone in their literals, so an unknown one is safe at its worst.
            let holds = set(&|cell| match is_known(cell) {
                true => feature.outcomes[cell].is_some_and(|o| relation.holds(o)) != negated,
                false => !truth[cell],
            });
            if literals.iter().all(|known| known.holds != holds) {
                literals.push(Literal {
                    holds,
                    cost: feature.cost + usize::from(negated) * ATOM_COST / 2,
                });
                atoms.push((feature, relation, negated));
            }
        }
    }
    let wanted = set(&|cell| truth[cell]);
    let tree = search::shortest(&literals, &wanted);
    assert_eq!(tree.holds(&literals, cells.len()), wanted, "the formula misses its cells");
    let atom = |i: usize| match atoms[i] {
        (feature, relation, false) => feature.with(relation),
        (feature, relation, true) => Formula::Not(Box::new(feature.with(relation))),
    };
    Minimised {
        formula: to_formula(&tree, &atom),
        atoms: tree.leaves(),
        cost: tree.cost(&literals),
    }
}

fn to_formula(tree: &Tree, atom: &impl Fn(usize) -> Formula) -> Formula {
    let parts = |parts: &[Tree]| parts.iter().map(|part| to_formula(part, atom)).collect();
    match tree {
        Tree::Leaf(literal) => atom(*literal),
        Tree::All(all) if all.is_empty() => Formula::Const(true),
        Tree::Any(any) if any.is_empty() => Formula::Const(false),
        Tree::All(all) => Formula::And(parts(all)),
        Tree::Any(any) => Formula::Or(parts(any)),
    }
}
