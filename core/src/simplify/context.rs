//! Drops the atoms that their neighbours decide (Dolzmann and Sturm 1997), in one pass.

use std::{
    cmp::Ordering,
    collections::{BTreeMap, BTreeSet},
};

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::problem::{Formula, Polynomial, Relation};

/// An equivalent formula without constant atoms, and without atoms that follow from or contradict
/// enclosing ones on the same polynomial up to a constant. Two bounds that meet become an equation.
pub(crate) fn pruned(formula: &Formula) -> Formula {
    Known::default().pruned(formula)
}

/// A number, or a place just left or right of it.
type Place = (BigRational, Ordering);

/// The places that a form may take, but for single numbers.
#[derive(Clone, Default, PartialEq)]
struct Range {
    low: Option<Place>,
    high: Option<Place>,
}

/// `form REL value`, where the form has no constant term and its first coefficient is 1.
struct Bound {
    form: usize,
    relation: Relation,
    value: BigRational,
}

impl Bound {
    fn range(&self) -> Range {
        let end = |outside: Ordering| {
            let side = if self.relation.holds(Ordering::Equal) {
                Ordering::Equal
            } else {
                outside.reverse()
            };
            (self.relation != Relation::Ne && !self.relation.holds(outside))
                .then(|| (self.value.clone(), side))
        };
        Range { low: end(Ordering::Less), high: end(Ordering::Greater) }
    }
}

impl Range {
    fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.into_iter().chain(other.high).min() }
    }

    fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    fn has(&self, value: &BigRational) -> bool {
        let place = Some((value.clone(), Ordering::Equal));
        !self.clone().meet(Self { low: place.clone(), high: place }).is_empty()
    }
}

#[derive(Default)]
struct Known {
    forms: FxHashMap<Polynomial, usize>,
    /// For each form.
    ranges: Vec<Range>,
    excluded: BTreeSet<(usize, BigRational)>,
}

/// What to restore on leaving a conjunction.
#[derive(Default)]
struct Changes {
    ranges: BTreeMap<usize, Range>,
    excluded: Vec<(usize, BigRational)>,
}

impl Known {
    /// The truth instead, if the polynomial is constant.
    fn bound(&mut self, polynomial: &Polynomial, relation: Relation) -> Result<Bound, bool> {
        let constant = polynomial.terms().next().filter(|(monomial, _)| monomial.is_empty());
        let constant = constant.map_or_else(BigRational::zero, |(_, c)| c.clone());
        let terms = || polynomial.terms().filter(|(monomial, _)| !monomial.is_empty());
        let Some((_, first)) = terms().next() else {
            return Err(relation.holds(constant.cmp(&BigRational::zero())));
        };
        let form =
            Polynomial::from_terms(terms().map(|(monomial, c)| (monomial.clone(), c / first)));
        let form = *self.forms.entry(form).or_insert(self.ranges.len());
        self.ranges.resize(self.forms.len(), Range::default());
        let relation = if first.is_negative() { relation.mirrored() } else { relation };
        Ok(Bound { form, relation, value: -constant / first })
    }

    /// Without the ends that are excluded.
    fn range(&self, form: usize) -> Range {
        let inward = |end: &Option<Place>, side: Ordering| {
            let (value, own) = end.clone()?;
            let is_out = self.excluded.contains(&(form, value.clone()));
            Some((value, if is_out { side } else { own }))
        };
        let Range { low, high } = &self.ranges[form];
        Range { low: inward(low, Ordering::Greater), high: inward(high, Ordering::Less) }
    }

    fn pruned(&mut self, formula: &Formula) -> Formula {
        let (conjunction, parts) = match formula {
            Formula::Atom(..) => (true, std::slice::from_ref(formula)),
            Formula::And(parts) => (true, &parts[..]),
            Formula::Or(parts) => (false, &parts[..]),
            Formula::Quantified(quantifier, variables, body) => {
                return match self.pruned(body) {
                    constant @ Formula::Const(_) => constant,
                    body => Formula::Quantified(*quantifier, variables.clone(), Box::new(body)),
                };
            }
            _ => return formula.clone(),
        };
        // The other parts matter only where the atoms of a conjunction hold, or those of a disjunction fail.
        let mut changes = Changes::default();
        let result = match self.assume(conjunction, parts, &mut changes) {
            None => Formula::Const(!conjunction),
            Some(atoms) => {
                let others = parts.iter().filter(|part| !matches!(part, Formula::Atom(..)));
                let mut all = atoms;
                all.extend(others.map(|part| self.pruned(part)));
                let mut seen = FxHashSet::default();
                let is_first: Vec<bool> = all.iter().map(|part| seen.insert(part)).collect();
                let distinct =
                    all.into_iter().zip(is_first).filter_map(|(p, first)| first.then_some(p));
                Formula::joined(conjunction, distinct)
            }
        };
        changes.ranges.into_iter().for_each(|(form, range)| self.ranges[form] = range);
        for point in &changes.excluded {
            self.excluded.remove(point);
        }
        result
    }

    /// Adds the atoms, or their negations, and returns those that tell something. `None` if they
    /// cannot all hold.
    fn assume(
        &mut self,
        positive: bool,
        parts: &[Formula],
        changes: &mut Changes,
    ) -> Option<Vec<Formula>> {
        let signed = |relation: Relation| if positive { relation } else { relation.negated() };
        let mut bounds = Vec::new();
        for part in parts {
            let Formula::Atom(polynomial, relation) = part else { continue };
            match self.bound(polynomial, signed(*relation)) {
                Ok(bound) => bounds.push((bound, polynomial, *relation)),
                Err(truth) => truth.then_some(())?,
            }
        }
        let mut stated: BTreeMap<usize, (Range, Range)> = BTreeMap::new();
        for (bound, ..) in &bounds {
            let (_, own) = stated
                .entry(bound.form)
                .or_insert_with(|| (self.range(bound.form), Range::default()));
            *own = std::mem::take(own).meet(bound.range());
        }
        for (&form, (outer, own)) in &stated {
            let old = std::mem::replace(&mut self.ranges[form], outer.clone().meet(own.clone()));
            changes.ranges.insert(form, old);
        }
        let mut kept = Vec::new();
        for (bound, polynomial, relation) in bounds {
            let (outer, own) = stated.get_mut(&bound.form).expect("every form is stated");
            let (range, mut relation) = (bound.range(), relation);
            if bound.relation == Relation::Ne {
                let point = (bound.form, bound.value);
                if !self.ranges[point.0].has(&point.1) || !self.excluded.insert(point.clone()) {
                    continue;
                }
                changes.excluded.push(point);
            } else {
                // Only the tightest bound on a side is kept, and then counts as known.
                let is_tightest = range.low.is_some() && range.low == own.low
                    || range.high.is_some() && range.high == own.high;
                let is_pinned = own.low.is_some() && own.low == own.high;
                let told = outer.clone().meet(if is_pinned { own.clone() } else { range });
                if !is_tightest || told == *outer {
                    continue;
                }
                *outer = told;
                relation = if is_pinned { signed(Relation::Eq) } else { relation };
            }
            kept.push(Formula::Atom(polynomial.clone(), relation));
        }
        stated.keys().all(|&form| !self.range(form).is_empty()).then_some(kept)
    }
}
