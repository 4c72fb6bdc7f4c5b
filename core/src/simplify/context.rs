//! Drops the atoms that their neighbours decide (Dolzmann and Sturm 1997).

use std::cmp::Ordering;

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::problem::{Formula, Polynomial, Relation};

/// An equivalent formula without constant atoms, and without atoms that follow from or contradict
/// enclosing ones on the same polynomial up to a constant.
pub(crate) fn pruned(formula: &Formula) -> Formula {
    within(formula, &mut Vec::new())
}

/// `form REL value`, where the form has no constant term and its first coefficient is 1.
#[derive(Clone)]
struct Bound {
    form: Polynomial,
    relation: Relation,
    value: BigRational,
}

impl Bound {
    /// The truth instead, if the polynomial is constant.
    fn new(polynomial: &Polynomial, relation: Relation) -> Result<Self, bool> {
        let constant = polynomial.terms().find(|(monomial, _)| monomial.is_empty());
        let constant = constant.map_or_else(BigRational::zero, |(_, c)| c.clone());
        let form = polynomial - &Polynomial::constant(constant.clone());
        let Some(first) = form.terms().next().map(|(_, c)| c.clone()) else {
            return Err(relation.holds(constant.cmp(&BigRational::zero())));
        };
        Ok(Self {
            form: form.scaled(&first.recip()),
            relation: if first.is_negative() { relation.mirrored() } else { relation },
            value: -constant / first,
        })
    }

    /// Its truth, if that is the same wherever the known bounds hold.
    fn given<'a>(&self, known: impl Iterator<Item = &'a Self>) -> Option<bool> {
        let known: Vec<&Self> = known.filter(|other| other.form == self.form).collect();
        let sides = [Ordering::Less, Ordering::Equal, Ordering::Greater];
        let probes = known.iter().chain([&self]).flat_map(|b| sides.map(|side| (&b.value, side)));
        let holds = |b: &Self, (x, side): (&BigRational, Ordering)| {
            b.relation.holds(x.cmp(&b.value).then(side))
        };
        let mut truths =
            probes.filter(|&x| known.iter().all(|b| holds(b, x))).map(|x| holds(self, x));
        let first = truths.next().unwrap_or(false);
        truths.all(|truth| truth == first).then_some(first)
    }
}

fn within(formula: &Formula, known: &mut Vec<Bound>) -> Formula {
    let (conjunction, parts) = match formula {
        Formula::Atom(..) => (true, std::slice::from_ref(formula)),
        Formula::And(parts) => (true, &parts[..]),
        Formula::Or(parts) => (false, &parts[..]),
        Formula::Quantified(..) => return formula.map_parts(|body| within(body, known)).nnf(),
        _ => return formula.clone(),
    };
    // The other parts matter only where the atoms of a conjunction hold, or those of a disjunction fail.
    let (outer, mut atoms, mut others) = (known.len(), Vec::new(), Vec::new());
    for part in parts {
        let Formula::Atom(polynomial, relation) = part else {
            others.push(part);
            continue;
        };
        let bound =
            Bound::new(polynomial, if conjunction { *relation } else { relation.negated() });
        match bound.and_then(|bound| bound.given(known.iter()).map_or(Ok(bound), Err)) {
            Ok(bound) => {
                known.push(bound);
                atoms.push(part.clone());
            }
            Err(true) => {}
            Err(false) => {
                known.truncate(outer);
                return Formula::Const(!conjunction);
            }
        }
    }
    for i in (0..atoms.len()).rev() {
        let (before, rest) = known.split_at(outer + i);
        if rest[0].given(before.iter().chain(&rest[1..])) == Some(true) {
            known.remove(outer + i);
            atoms.remove(i);
        }
    }
    for part in others {
        let part = within(part, known);
        if !atoms.contains(&part) {
            atoms.push(part);
        }
    }
    known.truncate(outer);
    Formula::joined(conjunction, atoms)
}
