//! Atoms as comparisons of two sides, and pairs of bounds as chains.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::shape::{Shape, in_one_form};
use super::{Printer, Term, sum};
use crate::problem::{Formula, Polynomial, Relation};

/// A longer polynomial is compared with zero, as moving its terms across would not help the eye.
const BALANCED_TERMS: usize = 4;

pub(super) struct Comparison {
    left: String,
    relation: Relation,
    right: String,
}

impl Comparison {
    pub fn text(&self) -> String {
        format!("{} {} {}", self.left, self.relation.symbol(), self.right)
    }

    /// The lesser side, the sign, and the greater side of an inequality.
    fn ascending(&self) -> Option<(&str, &str, &str)> {
        match self.relation {
            Relation::Lt | Relation::Le => Some((&self.left, self.relation.symbol(), &self.right)),
            Relation::Gt | Relation::Ge => {
                Some((&self.right, self.relation.mirrored().symbol(), &self.left))
            }
            Relation::Eq | Relation::Ne => None,
        }
    }
}

impl Printer<'_> {
    /// The shortest sum that is found for a polynomial.
    pub fn short(&self, polynomial: &Polynomial) -> Vec<Term> {
        let shapes = if self.is_shortening {
            Shape::all(polynomial, &|p| self.normal(p).0)
        } else {
            Vec::new()
        };
        let written = shapes.into_iter().map(|Shape { scale, factors, rest }| {
            let factor = |(factor, power): &(Polynomial, u32)| {
                let text = sum(&self.short(factor));
                let text = if factor.terms().len() > 1 { format!("({text})") } else { text };
                if *power > 1 { format!("{text}^{power}") } else { text }
            };
            [vec![(scale, factors.iter().map(factor).collect())], self.short(&rest)].concat()
        });
        [self.terms(polynomial)]
            .into_iter()
            .chain(written)
            .chain(self.powers_of_a_form(polynomial))
            .min_by_key(|terms| sum(terms).len())
            .unwrap_or_default()
    }

    fn powers_of_a_form(&self, polynomial: &Polynomial) -> Option<Vec<Term>> {
        self.is_shortening.then_some(())?;
        let (form, coefficients) = in_one_form(polynomial, &|p| self.normal(p).0)?;
        let form = sum(&self.terms(&form));
        let term = |(power, c): (usize, BigRational)| match power {
            0 => (c, Vec::new()),
            1 => (c, vec![format!("({form})")]),
            _ => (c, vec![format!("({form})^{power}")]),
        };
        Some(
            coefficients
                .into_iter()
                .enumerate()
                .rev()
                .filter(|(_, c)| !c.is_zero())
                .map(term)
                .collect(),
        )
    }

    pub fn comparison(&self, atom: &Formula) -> Option<Comparison> {
        match atom {
            Formula::Atom(polynomial, relation) => Some(self.balanced(polynomial, *relation)),
            // `root` binds a name, which `cos(t)` is not.
            Formula::Root { value, variable, .. } if self.names[*variable].contains('(') => {
                let mut names = self.names.to_vec();
                let mut fresh =
                    (0..).map(|k| if k == 0 { "z".to_owned() } else { format!("z{k}") });
                names[*variable] = fresh.find(|name| !self.names.contains(name))?;
                let inner = Printer { is_shortening: self.is_shortening, ..Printer::new(&names) };
                Some(Comparison { left: sum(&self.terms(value)), ..inner.comparison(atom)? })
            }
            Formula::Root { value, relation, polynomial, variable, index } => {
                let (normal, _) = self.normal(polynomial);
                let polynomial =
                    self.defined.get(&normal).cloned().unwrap_or_else(|| sum(&self.short(&normal)));
                let right = format!("root({polynomial}, {}, {index})", self.names[*variable]);
                Some(Comparison { left: sum(&self.terms(value)), relation: *relation, right })
            }
            _ => None,
        }
    }

    fn balanced(&self, polynomial: &Polynomial, relation: Relation) -> Comparison {
        let (normal, negative) = self.normal(polynomial);
        let relation = if negative { relation.mirrored() } else { relation };
        if let Some(name) = self.defined.get(&normal) {
            return Comparison { left: name.clone(), relation, right: "0".to_owned() };
        }
        let (mut left, mut right) = (self.short(&normal), Vec::new());
        if left.len() <= BALANCED_TERMS
            && left.iter().any(|(c, factors)| c.is_positive() && !factors.is_empty())
        {
            let one_sided = left.iter().all(|(c, factors)| c.is_positive() || factors.is_empty());
            let moves = |(c, factors): &Term| c.is_negative() || one_sided && factors.is_empty();
            (right, left) = left.into_iter().partition(moves);
            right.iter_mut().for_each(|term| term.0 = -&term.0);
        }
        // A bound on one variable reads best as `x < 1/2`.
        if let ([(scale, factors)], [(bound, none)]) = (&mut left[..], &mut right[..])
            && factors.len() == 1
            && none.is_empty()
        {
            *bound /= std::mem::replace(scale, BigRational::one());
        }
        Comparison { left: sum(&left), relation, right: sum(&right) }
    }

    /// An inequality as a bound on its terms other than the constant.
    fn bound(&self, atom: &Formula) -> Option<(Polynomial, Relation, BigRational)> {
        let Formula::Atom(polynomial, relation) = atom else { return None };
        let constant = polynomial.constant_term();
        let moving = polynomial - &Polynomial::constant(constant.clone());
        let (form, negative) = self.normal(&moving);
        let scale = form.terms().next()?.1 / moving.terms().next()?.1;
        Some((form, if negative { relation.mirrored() } else { *relation }, -constant * scale))
    }

    /// The parts of a conjunction, where each pair of bounds on one thing is a chain.
    pub fn chained(&self, parts: &[Formula], other: impl Fn(&Formula) -> String) -> Vec<String> {
        let bounds = Vec::from_iter(parts.iter().map(|part| self.bound(part)));
        let is_lower = |relation: Relation| matches!(relation, Relation::Gt | Relation::Ge);
        let compare =
            |(part, bound): (&Formula, &Option<(Polynomial, Relation, BigRational)>)| match bound {
                Some((form, relation, value))
                    if bounds
                        .iter()
                        .flatten()
                        .any(|b| b.0 == *form && is_lower(b.1) != is_lower(*relation)) =>
                {
                    Some(Comparison {
                        left: sum(&self.short(form)),
                        relation: *relation,
                        right: value.to_string(),
                    })
                }
                _ => self.comparison(part),
            };
        let all = Vec::from_iter(parts.iter().zip(&bounds).map(compare));
        let ascending = Vec::from_iter(all.iter().map(|own| own.as_ref()?.ascending()));
        let is_middle = |side: &str| side.contains(char::is_alphabetic) || side.contains('_');
        let (mut chains, mut is_used) = (HashMap::new(), vec![false; parts.len()]);
        for (i, j) in (0..parts.len()).flat_map(|i| (0..parts.len()).map(move |j| (i, j))) {
            if let (Some((low, first, middle)), Some((same, second, high))) =
                (ascending[i], ascending[j])
                && i != j
                && middle == same
                && is_middle(middle)
                && !is_used[i]
                && !is_used[j]
            {
                (is_used[i], is_used[j]) = (true, true);
                chains.insert(i.min(j), format!("{low} {first} {middle} {second} {high}"));
            }
        }
        let text = |i: usize| if is_used[i] { chains.remove(&i) } else { Some(other(&parts[i])) };
        (0..parts.len()).filter_map(text).collect()
    }
}
