//! Removes from a conjunction the variables that its equations define.

use std::{cmp::Reverse, collections::BinaryHeap};

use rustc_hash::FxHashSet;

use super::sparse::{Constraint, Sparse};
use crate::{
    effort,
    problem::{Relation, Var},
};

/// A variable stays if replacing it would give some constraint more terms than this, or than twice
/// what it has.
const MOST_TERMS: usize = 100;

/// Nor is it replaced by a product if a degree could pass this. A chain of squares doubles it each time.
const MOST_DEGREE: u64 = 64;

pub(super) struct Reduced {
    pub constraints: Vec<Constraint>,
    /// For each of those, the original constraints that it follows from.
    origins: Vec<Vec<usize>>,
    /// Each is in variables that stay or are defined later.
    pub definitions: Vec<(Var, Sparse)>,
}

type Row = (Constraint, Vec<usize>);

impl Reduced {
    /// An error has constraints that contradict each other.
    pub fn new(variables: usize, all: &[&Constraint]) -> Result<Self, Vec<usize>> {
        effort::spend(30 * variables as u64 + 600 * all.len() as u64);
        let row =
            |(index, &constraint): (usize, &&Constraint)| Some((constraint.clone(), vec![index]));
        let mut rows: Vec<Option<Row>> = all.iter().enumerate().map(row).collect();
        let (mut uses, mut equations) = (vec![Vec::new(); variables], BinaryHeap::new());
        let mut list = Vec::from_iter(0..rows.len());
        let mut definitions = Vec::new();
        loop {
            for index in list.drain(..) {
                let Some((constraint, _)) = &rows[index] else { continue };
                constraint.polynomial.variables().into_iter().for_each(|v| uses[v].push(index));
                equations.extend(weight(constraint).map(|weight| Reverse((weight, index))));
            }
            let Some(Reverse((listed, index))) = equations.pop() else { break };
            let current = rows[index].as_ref().filter(|row| weight(&row.0) == Some(listed));
            let Some((Constraint { polynomial, .. }, origin)) = current else { continue };
            let solvable = polynomial.solvable().into_iter().rev();
            let Some((variable, c)) = solvable.min_by_key(|(v, _)| uses[*v].len()) else {
                continue;
            };
            let rest = polynomial.terms().iter().filter(|term| term.0 != [(variable, 1)]);
            let value = Sparse::new(rest.map(|(monomial, d)| (monomial.clone(), -&(d / c))));
            uses[variable].sort_unstable();
            uses[variable].dedup();
            let users =
                uses[variable].iter().filter_map(|&user| Some((user, rows[user].as_ref()?)));
            let users = users.filter(|(_, row)| row.0.polynomial.variables().contains(&variable));
            let changed = users.map(|(user, (old, own))| {
                let most = MOST_TERMS.max(2 * old.polynomial.terms().len());
                if value.degree() > 1
                    && u64::from(old.polynomial.degree()) * u64::from(value.degree()) > MOST_DEGREE
                {
                    return None;
                }
                let new = old.polynomial.substituted(variable, &value, most)?;
                Some((user, Constraint::new(new, old.relation), union([own, origin])))
            });
            let Some(changed) = changed.collect::<Option<Vec<_>>>() else { continue };
            for (user, constraint, origin) in changed {
                rows[user] = match constraint {
                    Ok(constraint) => Some((constraint, origin)),
                    Err(true) => None,
                    Err(false) => return Err(origin),
                };
                list.push(user);
            }
            definitions.push((variable, value));
        }
        let mut rows = Vec::from_iter(rows.into_iter().flatten());
        rows.sort_by_key(|row| row.1.len());
        let mut seen = FxHashSet::default();
        let (constraints, origins) = rows.into_iter().filter(|r| seen.insert(r.0.clone())).unzip();
        Ok(Self { constraints, origins, definitions })
    }

    /// The original constraints that these follow from.
    pub fn blame(&self, constraints: impl IntoIterator<Item = usize>) -> Vec<usize> {
        union(constraints.into_iter().map(|index| &self.origins[index]))
    }
}

/// Of an equation. The lightest are used first.
fn weight(Constraint { polynomial, relation }: &Constraint) -> Option<(u32, usize)> {
    (*relation == Relation::Eq).then(|| (polynomial.degree(), polynomial.terms().len()))
}

fn union<'a>(sets: impl IntoIterator<Item = &'a Vec<usize>>) -> Vec<usize> {
    let mut all = Vec::from_iter(sets.into_iter().flatten().copied());
    effort::spend(200 + 10 * all.len() as u64);
    all.sort();
    all.dedup();
    all
}
