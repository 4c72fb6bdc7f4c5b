//! From a truth at one sample to the same truth on a cell around it (Nalbach, Ábrahám, Specht,
//! Brown, Davenport and England 2024), with Lazard's valuations so that it cannot fail.
//!
//! A polynomial is delineable, and keeps its valuation on each section and sector, where its leading
//! coefficient and discriminant keep theirs and it vanishes on no whole line (Brown and McCallum
//! 2020). Where it does, the trailing coefficient must keep its own too, and the roots are those of
//! its residue (McCallum, Parusiński and Păunescu 2019). On a section of `f`, the resultant with `f`
//! alone keeps the sign of `g` (Nair, Davenport and Sankaran 2019).

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{
    line::Mark,
    pause::Pausable,
    pool::{Derived, Id},
    sample::Sample,
};
use crate::effort;

/// What a polynomial must keep on a cell. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Need {
    Sign,
    Valuation,
    /// Also the number of its roots, and the side of each on which the cell lies.
    Roots,
}

/// Why something holds around the sample: it does on any cell that meets these needs.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Reason {
    pub needs: BTreeMap<Id, Need>,
    /// The numbers of the atoms that it rests on.
    pub atoms: BTreeSet<usize>,
    /// The cell must not move the first this many coordinates.
    pub pinned: usize,
    /// Unless this is set, it holds on the closure of the cell too (Bär, Nalbach, Ábrahám and
    /// Brown 2023), which spares the irrational samples at the ends.
    pub is_strict: bool,
}

pub(super) type Verdict = (bool, Reason);

impl Reason {
    pub fn need(&mut self, ids: &[Id], need: Need) {
        effort::spend(40 * ids.len() as u64);
        for &id in ids {
            let known = self.needs.entry(id).or_insert(need);
            *known = need.max(*known);
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        other.needs.iter().for_each(|(&id, &need)| self.need(&[id], need));
        self.atoms.extend(&other.atoms);
        self.pinned = self.pinned.max(other.pinned);
        self.is_strict |= other.is_strict;
    }
}

/// A root of a polynomial, or of its residue.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Bound {
    pub mark: Mark,
    pub id: Id,
}

/// A part of the line over the sample: a section if its bounds are equal, and else a sector.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Interval {
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    pub has_ends: [bool; 2],
    /// The polynomials in the line's variable, each with whether it has to be delineable.
    own: Vec<(Id, bool)>,
    /// The others.
    pub reason: Reason,
}

impl Interval {
    /// One that is only there to be passed over, and so is never projected.
    pub fn known(ends: [Option<(Bound, bool)>; 2]) -> Self {
        let [lower, upper] = ends.map(|end| end.map(|(bound, _)| bound));
        let has_ends = ends.map(|end| end.is_some_and(|(_, has)| has));
        Self { lower, upper, has_ends, own: Vec::new(), reason: Reason::default() }
    }

    pub fn is_section(&self) -> bool {
        self.lower.is_some() && self.lower == self.upper
    }

    pub fn polynomials(&self) -> impl Iterator<Item = Id> {
        self.own.iter().map(|&(id, _)| id)
    }
}

impl Sample {
    /// Drops the last coordinate, and returns the interval around it on which the reason holds.
    pub fn leave(&mut self, mut reason: Reason) -> Interval {
        let level = self.dimension() - 1;
        self.pacing.has_progressed = true;
        let taken: Vec<(Id, Need)> =
            reason.needs.extract_if(.., |&id, _| self.pool.level(id) == level).collect();
        let zeros: Vec<bool> = taken.iter().map(|&(id, _)| self.sign(id).is_eq()).collect();
        let choice = self.frames[level + 1].choice.expect("there is a coordinate");
        let (mut own, mut through) = (Vec::new(), Vec::new());
        for (&(id, need), is_zero) in taken.iter().zip(zeros) {
            match is_zero.then(|| self.nullifiers(id)) {
                Some(Some(factors)) if need == Need::Sign => {
                    reason.need(&factors, Need::Sign);
                    continue;
                }
                Some(Some(_)) if !self.roots(id).marks.contains(&choice.mark) => {}
                Some(_) => through.push(id),
                None => {}
            }
            // What does not vanish has the valuation 0, and keeps it with its sign.
            own.push((id, if need == Need::Valuation && !is_zero { Need::Sign } else { need }));
        }
        // A section is cheaper to project than a sector, unless that has constant bounds.
        let is_constant = own.iter().all(|&(id, _)| self.pool.variables(id).len() == 1);
        through.extend(choice.alone.filter(|_| !is_constant || reason.pinned > level));
        reason.pinned = reason.pinned.min(level);
        if let Some(id) = through.into_iter().min_by_key(|&id| self.cost_as_bound(id)) {
            let own = self.on_section(id, own, &mut reason);
            self.pop();
            self.roots(id);
            let bound = Some(Bound { mark: choice.mark, id });
            return Interval { lower: bound, upper: bound, has_ends: [true; 2], own, reason };
        }
        self.pop();
        let mut own = Vec::from_iter(own.into_iter().map(|(id, _)| (id, true)));
        own.sort_by_cached_key(|&(id, _)| self.cost_as_bound(id));
        let mut bounds = Vec::new();
        for &(id, _) in &own {
            bounds.extend(self.roots(id).marks.iter().map(|&mark| Bound { mark, id }));
        }
        let line = self.line();
        let distance = |bound: &Bound| line.rank(bound.mark).abs_diff(line.rank(choice.mark));
        let nearest = |side| {
            let is_there = |b: &Bound| line.rank(b.mark).cmp(&line.rank(choice.mark)) == side;
            bounds.iter().copied().filter(is_there).min_by_key(distance)
        };
        let [lower, upper] = [std::cmp::Ordering::Less, std::cmp::Ordering::Greater].map(nearest);
        Interval { lower, upper, has_ends: [!reason.is_strict; 2], own, reason }
    }

    /// What meets these needs on a section through the sample, each with whether it has to be
    /// delineable.
    fn on_section(
        &mut self,
        section: Id,
        needs: Vec<(Id, Need)>,
        reason: &mut Reason,
    ) -> Vec<(Id, bool)> {
        let (level, is_nullified) = (self.pool.level(section), self.nullifiers(section).is_some());
        let mut own = BTreeMap::from([(section, true)]);
        for (id, need) in needs {
            // Unless it vanishes on the line, its valuation is the multiplicity of the root, which
            // the signs of its derivatives fix. Their resultants with a lower degree are smaller
            // than its discriminant.
            let by_derivatives = need == Need::Valuation
                && !is_nullified
                && !self.is_pinned(level)
                && self.pool.degree(section) < self.pool.degree(id)
                && self.nullifiers(id).is_none();
            *own.entry(id).or_default() |= is_nullified || need > Need::Sign && !by_derivatives;
            for order in (1..).take_while(|_| by_derivatives) {
                let factors = self.pool.derivative(id, order);
                let zero = self.vanishing(&factors);
                for &factor in if zero.is_some() { zero.as_slice() } else { &factors } {
                    match self.pool.level(factor) == level {
                        true => _ = own.entry(factor).or_default(),
                        false => reason.need(&[factor], Need::Sign),
                    }
                }
                if zero.is_none() {
                    break;
                }
            }
        }
        own.into_iter().collect()
    }

    fn cost_as_bound(&mut self, id: Id) -> (bool, usize, u64) {
        (self.nullifiers(id).is_some(), self.pool.degree(id), self.pool.weight(id))
    }

    /// Why each of these intervals goes on to a cell over the sample's own, and why none parts from
    /// the next.
    pub fn project(&mut self, intervals: &[&Interval]) -> Pausable<Reason> {
        let mut reason = Reason::default();
        intervals.iter().for_each(|interval| reason.absorb(&interval.reason));
        let level = self.dimension();
        if self.is_pinned(level) {
            let all = intervals.iter().flat_map(|interval| interval.polynomials());
            let variables = all.flat_map(|id| self.pool.variables(id)).filter(|&&v| v < level);
            reason.pinned = variables.map(|v| v + 1).fold(reason.pinned, usize::max);
            return Ok(reason);
        }
        for interval in intervals {
            for &(id, is_delineable) in &interval.own {
                if is_delineable {
                    self.before(Derived::Discriminant(id))?;
                    self.delineate(id, &mut reason);
                }
                for bound in self.facing(interval, id) {
                    self.order(id, bound.id, &mut reason)?;
                }
            }
            if let (Some(lower), Some(upper)) = (interval.lower, interval.upper) {
                self.order(lower.id, upper.id, &mut reason)?;
            }
        }
        for pair in intervals.windows(2) {
            if let (Some(upper), Some(lower)) = (pair[0].upper, pair[1].lower) {
                self.order(upper.id, lower.id, &mut reason)?;
            }
        }
        Ok(reason)
    }

    /// The bounds of an interval that a root of the polynomial might cross.
    fn facing(&mut self, interval: &Interval, id: Id) -> Vec<Bound> {
        if interval.is_section() {
            return interval.lower.into_iter().collect();
        }
        let marks = self.roots(id).marks.clone();
        let rank = |mark: &Mark| self.line().rank(*mark);
        let lower =
            interval.lower.filter(|b| marks.first().is_some_and(|m| rank(m) <= rank(&b.mark)));
        let upper =
            interval.upper.filter(|b| marks.last().is_some_and(|m| rank(m) >= rank(&b.mark)));
        lower.into_iter().chain(upper).collect()
    }

    fn delineate(&mut self, id: Id, reason: &mut Reason) {
        let lead = self.pool.leading(id);
        let (discriminant, zero) = (self.pool.discriminant(id), self.vanishing(&lead));
        reason.need(&discriminant, Need::Valuation);
        let Some(zero) = zero else {
            // If there is no root, one could come from infinity only as a double one.
            let is_linear = self.pool.degree(id) == 1;
            if is_linear
                || self.vanishing(&discriminant).is_some()
                || !self.roots(id).marks.is_empty()
            {
                reason.need(&lead, Need::Sign);
            }
            return;
        };
        match self.pool.degree(id) == 1 && self.nullifiers(id).is_none() {
            true => reason.need(&[zero], Need::Sign),
            false => reason.need(&lead, Need::Valuation),
        }
        let mut guards: Vec<_> = (0..self.pool.degree(id))
            .filter_map(|power| self.pool.coefficient(id, power))
            .collect();
        guards.sort_by_key(|factors| factors.iter().map(|&f| self.pool.weight(f)).sum::<u64>());
        match guards.iter().find(|factors| self.vanishing(factors).is_none()) {
            Some(guard) => reason.need(guard, Need::Sign),
            None => reason.need(&self.pool.trailing(id), Need::Valuation),
        }
    }

    /// Keeps the roots of two polynomials in their order, by making the product delineable.
    fn order(&mut self, a: Id, b: Id, reason: &mut Reason) -> Pausable<()> {
        self.before(Derived::resultant(a, b))?;
        self.need_resultant(a, b, reason);
        Ok(())
    }

    fn need_resultant(&mut self, a: Id, b: Id, reason: &mut Reason) {
        let resultant = self.pool.resultant(a, b);
        let Some(zero) = self.vanishing(&resultant) else {
            return reason.need(&resultant, Need::Sign);
        };
        if self.nullifiers(a).is_some() || self.nullifiers(b).is_some() {
            reason.need(&self.pool.trailing(a), Need::Valuation);
            reason.need(&self.pool.trailing(b), Need::Valuation);
            return reason.need(&resultant, Need::Valuation);
        }
        // The resultant with a linear polynomial is the value of the other at its root.
        for id in [a, b] {
            let lead = self.pool.leading(id);
            if self.pool.degree(id) == 1 && self.vanishing(&lead).is_none() {
                reason.need(&lead, Need::Sign);
                return reason.need(&[zero], Need::Sign);
            }
        }
        reason.need(&resultant, Need::Valuation);
    }
}
