//! The line over a point, with the roots and samples that have been found on it.

use std::{cmp::Ordering, sync::Arc};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::pool::Id;
use crate::{
    arith::{Int, MPoly, Rat, RealRoot},
    cad::point::{Point, Root},
    effort,
};

/// A number on a line. Equal numbers are one mark, so marks compare without arithmetic.
pub(super) type Mark = usize;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Roots {
    /// Ascending.
    pub marks: Vec<Mark>,
    /// Where the polynomial vanishes on the whole line, the marks are the roots of this.
    pub residue: Option<MPoly>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Line {
    /// For each mark, with polynomials that vanish at it.
    values: Vec<(Root, Vec<Arc<MPoly>>)>,
    ascending: Vec<Mark>,
    ranks: Vec<usize>,
    roots: FxHashMap<Id, Roots>,
}

impl Line {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The number of marks below this one. It changes as marks are added.
    pub fn rank(&self, mark: Mark) -> usize {
        self.ranks[mark]
    }

    pub fn value(&self, mark: Mark) -> &Root {
        &self.values[mark].0
    }

    /// `None` until they have been isolated.
    pub fn roots(&self, id: Id) -> Option<&Roots> {
        self.roots.get(&id)
    }

    pub fn isolate(&mut self, point: &mut Point, id: Id, polynomial: &MPoly) {
        if self.roots.contains_key(&id) {
            return;
        }
        let mut residue = None;
        let found = roots_over(point, polynomial).or_else(|| {
            let residue = residue.insert(point.residue(polynomial));
            roots_over(point, residue)
        });
        let (roots, zero) = found.expect("a residue does not vanish on the line");
        let mut marks: Vec<Mark> = roots.into_iter().map(|root| self.mark(point, root)).collect();
        marks.iter().for_each(|&mark| self.values[mark].1.extend(zero.clone()));
        marks.sort_unstable_by_key(|&mark| self.ranks[mark]);
        self.roots.insert(id, Roots { marks, residue });
    }

    pub fn mark(&mut self, point: &mut Point, mut root: Root) -> Mark {
        let (mut low, mut high) = (0, self.len());
        effort::spend(2 * high as u64);
        while low < high {
            effort::spend(1_000);
            let middle = (low + high) / 2;
            match point.compare(&mut root, &mut self.values[self.ascending[middle]].0) {
                Ordering::Less => high = middle,
                Ordering::Greater => low = middle + 1,
                Ordering::Equal => return self.ascending[middle],
            }
        }
        let mark = self.len();
        self.ascending[low..].iter().for_each(|&later| self.ranks[later] += 1);
        self.ascending.insert(low, mark);
        self.ranks.push(low);
        self.values.push((root, Vec::new()));
        mark
    }

    /// A simple rational between two marks, where `None` is the end of the line. With a `share`
    /// between 0 and 1, it lies that far on the way to another.
    pub fn mark_in_gap(
        &mut self,
        point: &mut Point,
        [left, right]: [Option<Mark>; 2],
        share: Option<Rat>,
    ) -> Mark {
        let mut value = self.simplest_in_gap(point, left, right);
        if let Some(share) = share {
            let next = match right {
                Some(right) => {
                    let mut start = Root::Plain(RealRoot::rational(value.clone()));
                    point.rational_between(&mut start, &mut self.values[right].0)
                }
                None => &value + &Rat::from(1),
            };
            value = (next - &value) * &share + &value;
        }
        self.mark(point, Root::Plain(RealRoot::rational(value)))
    }

    fn simplest_in_gap(
        &mut self,
        point: &mut Point,
        left: Option<Mark>,
        right: Option<Mark>,
    ) -> Rat {
        let beyond = |end: Rat| Rat::from((end.floor() + &Int::from(1)).max(Int::default()));
        match (left, right) {
            (None, None) => Rat::default(),
            (Some(end), None) | (None, Some(end)) => {
                let root = &mut self.values[end].0;
                point.refine(root, 1);
                if left.is_some() { beyond(root.high()) } else { -&beyond(-&root.low()) }
            }
            (Some(left), Some(right)) => {
                let [left, right] = self.values.get_disjoint_mut([left, right]).expect("a gap");
                point.rational_between(&mut left.0, &mut right.0)
            }
        }
    }

    /// Gives a mark the least degree, which pays once it is to become a coordinate.
    pub fn reduce(&mut self, mark: Mark) {
        let Root::Plain(root) = &mut self.values[mark].0 else { return };
        if root.polynomial().degree() > 1 {
            let factors = root.polynomial().factors();
            if let Some((own, _)) = factors.iter().find(|(f, _)| root.is_root_of_factor(f)) {
                *root = match own.degree() {
                    1 => RealRoot::all(own).remove(0),
                    _ => RealRoot::sharing(&Arc::new(own.clone()), root.place().clone()),
                };
            }
        }
    }

    pub fn extend(&self, point: &mut Point, mark: Mark) {
        let (root, zeros) = &self.values[mark];
        let zeros = if root.as_rational().is_some() { Vec::new() } else { zeros.clone() };
        point.push(root.clone(), zeros);
    }
}

/// `None` if the polynomial vanishes on the whole line. Over an irrational point it comes back too,
/// trimmed.
fn roots_over(point: &mut Point, polynomial: &MPoly) -> Option<(Vec<Root>, Option<Arc<MPoly>>)> {
    effort::spend(3_000);
    if let Some(base) = point.rationals() {
        let fibre = polynomial.over(&base);
        return (!fibre.is_zero()).then(|| (Root::all(&fibre, false), None));
    }
    let fibre = point.trimmed(point.specialised(polynomial), point.dimension());
    (!fibre.is_zero()).then(|| (point.roots(&fibre, false), Some(Arc::new(fibre))))
}
