//! Short formulas that separate true cells from false ones.
//!
//! A formula only has to be right on the cells, so every combination of signs that no cell has is
//! free to go either way.

mod cover;
mod search;
#[cfg(test)]
mod tests;

use std::{cmp::Ordering, collections::HashMap};

use fixedbitset::FixedBitSet;

use crate::{
    arith::MPoly,
    problem::{Formula, Relation, Var},
    random::Random,
};
use search::{Literal, Tree};

/// An atom costs as much as this many terms, so fewer atoms win unless they are far longer.
const ATOM_COST: usize = 64;

/// A `root` atom is harder to read, and to use elsewhere, than several plain ones.
const ROOT_COST: usize = 5 * ATOM_COST;

/// A comparison that has one outcome on each cell.
#[derive(Clone)]
pub(crate) struct Feature {
    /// With any relation.
    atom: Formula,
    /// `None` where a root does not exist.
    outcomes: Vec<Option<Ordering>>,
    cost: usize,
}

impl Feature {
    /// The polynomial against 0.
    pub fn sign(polynomial: &MPoly, variables: &[Var], outcomes: Vec<Option<Ordering>>) -> Self {
        let atom = Formula::Atom(polynomial.to_problem(variables), Relation::Eq);
        Self { atom, outcomes, cost: ATOM_COST + length(polynomial) }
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
        Self { atom, outcomes, cost: ROOT_COST + length(polynomial) }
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
    // Beyond this many pairs of a feature and a cell, only the smallest set of features is searched.
    const MOST_FOR_FULL_SEARCH: usize = 400_000;
    if !conflicts(truth, features).is_empty() {
        return None;
    }
    let mut all: Vec<&Feature> = features.iter().collect();
    all.sort_by_key(|feature| feature.cost);
    let few = separating(truth, &all);
    let wider =
        (few.len() < all.len() && all.len() * truth.len() <= MOST_FOR_FULL_SEARCH).then_some(all);
    [few]
        .into_iter()
        .chain(wider)
        .map(|features| search(truth, &features))
        .min_by_key(|found| found.cost)
}

/// Pairs of a true and a false cell that agree in every feature, with no such cell between them.
pub(crate) fn conflicts(truth: &[bool], features: &[Feature]) -> Vec<(usize, usize)> {
    let mut latest = HashMap::new();
    let conflict = |cell: usize| {
        let outcomes: Vec<Option<Ordering>> = features.iter().map(|f| f.outcomes[cell]).collect();
        let earlier = latest.insert(outcomes, cell)?;
        (truth[earlier] != truth[cell]).then_some((earlier, cell))
    };
    (0..truth.len()).filter_map(conflict).collect()
}

/// Drops features, dearest first, for as long as the rest separate the cells. Cells are compared
/// by a hash, whose collisions can only keep a feature too many.
fn separating<'a>(truth: &[bool], features: &[&'a Feature]) -> Vec<&'a Feature> {
    let mut random = Random::new(0, "features");
    let keys: Vec<[u64; 4]> = features.iter().map(|_| [(); 4].map(|()| random.word())).collect();
    let toggled = |hashes: &[u64], i: usize| -> Vec<u64> {
        let key = |outcome: &Option<Ordering>| {
            keys[i][outcome.map_or(3, |sign| (sign as i8 + 1) as usize)]
        };
        hashes
            .iter()
            .zip(&features[i].outcomes)
            .map(|(hash, outcome)| hash ^ key(outcome))
            .collect()
    };
    let mut hashes =
        (0..features.len()).fold(vec![0; truth.len()], |hashes, i| toggled(&hashes, i));
    let mut kept = Vec::new();
    for i in (0..features.len()).rev() {
        let (without, mut seen) = (toggled(&hashes, i), rustc_hash::FxHashMap::default());
        if without
            .iter()
            .zip(truth)
            .all(|(&hash, &value)| *seen.entry(hash).or_insert(value) == value)
        {
            hashes = without;
        } else {
            kept.push(features[i]);
        }
    }
    kept.reverse();
    kept
}

fn search(truth: &[bool], features: &[&Feature]) -> Minimised {
    let mut seen = std::collections::HashSet::new();
    let outcomes = |cell: usize| features.iter().map(|f| f.outcomes[cell]).collect::<Vec<_>>();
    let cells: Vec<usize> = (0..truth.len()).filter(|&cell| seen.insert(outcomes(cell))).collect();
    let set = |holds: &dyn Fn(usize) -> bool| {
        let mut set = FixedBitSet::with_capacity(cells.len());
        set.extend((0..cells.len()).filter(|&i| holds(cells[i])));
        set
    };
    let (mut literals, mut atoms): (Vec<Literal>, Vec<(&Feature, Relation, bool)>) =
        Default::default();
    for &feature in features {
        // Where a root is missing both of its atoms are false, and only a negation says so.
        let negations: &[bool] =
            if feature.outcomes.contains(&None) { &[false, true] } else { &[false] };
        for (&negated, &relation) in
            negations.iter().flat_map(|n| feature.relations().iter().map(move |r| (n, r)))
        {
            let holds =
                set(&|cell| feature.outcomes[cell].is_some_and(|o| relation.holds(o)) != negated);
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
