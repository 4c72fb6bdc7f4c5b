//! Removes `forall complex w: p(w) = 0 implies w in a disc or a half plane`, wherever it stands.
//!
//! This finds such claims, and [`super::region`] writes them in the coefficients. A root is never
//! split into its real and imaginary parts, unless the region is of another shape.

use std::collections::BTreeSet;

use num_traits::Signed;

use super::expander::Expander;
use super::expansion::{Expansion, Limit};
use super::radical::Removal;
use super::region::Roots;
use crate::problem::{Formula, Polynomial, Quantifier, Relation, Var};
use crate::syntax::fault::Read;
use crate::syntax::tree::Id;

/// Where a part of a formula stands within a block of `forall`.
#[derive(Clone, Default)]
struct Place {
    /// The variables of the block, as they occur in expansions.
    block: BTreeSet<Var>,
    /// The part matters only where all of these fail.
    alternatives: Vec<Formula>,
}

impl Expander<'_> {
    /// The formula with its root conditions replaced by conditions on coefficients.
    pub fn without_root_conditions(&mut self, formula: &Formula, id: Id) -> Read<Formula> {
        if self.ring.conjugates.len() == 2 * self.ring.turns.len() {
            return Ok(formula.clone());
        }
        self.check_size(formula, id)?;
        self.at(id, |e| e.walk(&formula.nnf(), &Place::default()))
    }

    fn walk(&mut self, formula: &Formula, place: &Place) -> Result<Formula, Limit> {
        match formula {
            _ if formula.is_quantifier_free() => Ok(formula.clone()),
            Formula::Quantified(Quantifier::Exists, ..) => {
                Ok(self.walk(&formula.negated(), &Place::default())?.negated())
            }
            Formula::Quantified(_, variables, body) => {
                let (mut place, mut kept) = (place.clone(), Vec::new());
                place.block.extend(variables.iter().flat_map(|&variable| self.stand_ins(variable)));
                let mut body = self.walk(body, &place)?;
                for &variable in variables.iter().rev() {
                    match self.without_variable(variable, &body, &place)? {
                        Some(rest) => body = rest,
                        None => kept.insert(0, variable),
                    }
                }
                Ok(if kept.is_empty() {
                    body
                } else {
                    Formula::Quantified(Quantifier::Forall, kept, Box::new(body))
                })
            }
            Formula::Or(parts) => {
                let walked = (0..parts.len()).map(|i| match parts[i].is_quantifier_free() {
                    true => Ok(parts[i].clone()),
                    false => {
                        self.beside(place, parts, i).and_then(|place| self.walk(&parts[i], &place))
                    }
                });
                Ok(Formula::any(walked.collect::<Result<Vec<_>, _>>()?))
            }
            _ => formula.try_map_parts(|part| self.walk(part, place)),
        }
    }

    /// The place of one part of a disjunction.
    fn beside(&mut self, place: &Place, parts: &[Formula], own: usize) -> Result<Place, Limit> {
        let mut place = place.clone();
        place.alternatives.extend(parts[..own].iter().chain(&parts[own + 1..]).cloned());
        self.ring
            .budget
            .spend(100 * place.alternatives.iter().map(super::formula::size).sum::<u64>())?;
        Ok(place)
    }

    /// `forall variable: body`, if the variable is complex and that is a root condition.
    fn without_variable(
        &mut self,
        variable: Var,
        body: &Formula,
        place: &Place,
    ) -> Result<Option<Formula>, Limit> {
        if self.complex(variable).is_none() {
            return Ok(None);
        }
        let own = self.stand_ins(variable);
        let body = self.without_radicals(body, Removal::Involving(&own), Quantifier::Forall)?.nnf();
        let place = Place { block: &place.block - &own, ..place.clone() };
        self.for_all(variable, &body, &place)
    }

    fn for_all(
        &mut self,
        variable: Var,
        body: &Formula,
        place: &Place,
    ) -> Result<Option<Formula>, Limit> {
        let (own, value) =
            (self.stand_ins(variable), self.complex(variable).expect("it is complex"));
        let involves = |part: &Formula| !part.free_variables().is_disjoint(&own);
        let parts = match body {
            _ if !involves(body) => return Ok(Some(body.clone())),
            Formula::And(parts) => {
                let parts = parts.iter().map(|part| self.for_all(variable, part, place));
                return Ok(parts.collect::<Result<Option<Vec<_>>, _>>()?.map(Formula::all));
            }
            Formula::Or(parts) => &parts[..],
            _ => std::slice::from_ref(body),
        };
        let (mut claims, others): (Vec<Formula>, Vec<Formula>) =
            parts.iter().cloned().partition(involves);
        let place = self.beside(place, &[&[Formula::Const(false)], &others[..]].concat(), 0)?;
        let holomorphic = |part: &Formula, wanted: Relation| match part {
            Formula::Atom(p, relation) if *relation == wanted && p.degree_in(value + 1) == 0 => {
                Some(Expansion::from(p))
            }
            _ => None,
        };
        let equation = claims
            .iter()
            .enumerate()
            .find_map(|(i, part)| Some((i, holomorphic(part, Relation::Ne)?)));
        let found = match (equation, &claims[..]) {
            (None, [only @ Formula::And(_)]) => self.for_all(variable, only, &place)?,
            (None, _) => None,
            (Some((at, polynomial)), _) => {
                let literal = Formula::Quantified(
                    Quantifier::Forall,
                    vec![variable],
                    Box::new(Formula::any(claims.clone())),
                );
                claims.remove(at);
                let poles = Vec::from_iter(
                    claims.iter().filter_map(|part| holomorphic(part, Relation::Eq)),
                );
                claims.retain(|part| holomorphic(part, Relation::Eq).is_none());
                let kind = self.root_kinds.get(&variable).copied();
                let dense = if poles.is_empty() {
                    self.dense(&place, &polynomial)
                } else {
                    BTreeSet::new()
                };
                self.apart_from(
                    Roots { polynomial, value, kind, dense },
                    poles,
                    &Formula::any(claims),
                    literal,
                )?
            }
        };
        Ok(found.map(|found| Formula::any(others.into_iter().chain([found]))))
    }

    /// The claim for the roots that are no poles. Mostly none is, or the poles satisfy it too.
    fn apart_from(
        &mut self,
        roots: Roots,
        poles: Vec<Expansion>,
        claim: &Formula,
        literal: Formula,
    ) -> Result<Option<Formula>, Limit> {
        let Some(plain) = self.for_each_root(&roots, claim)? else { return Ok(None) };
        let mut shared = Vec::new();
        for polynomial in poles {
            let resultant = self.ring.resultant(&roots.polynomial, &polynomial, roots.value)?;
            let harmless = self.for_each_root(
                &Roots { polynomial, value: roots.value, kind: None, dense: BTreeSet::new() },
                claim,
            )?;
            let matters = harmless.map_or(Formula::Const(true), |harmless| harmless.negated());
            shared.push(Formula::all([self.sign_atom(resultant, Relation::Eq)?, matters]));
        }
        Ok(Some(Formula::any([plain, Formula::all([Formula::any(shared), literal])])))
    }

    /// The variables of the block in which the part matters on a set whose interior is dense in it:
    /// an open set within a box. Roots move continuously in them.
    fn dense(&self, place: &Place, polynomial: &Expansion) -> BTreeSet<Var> {
        let is_radical = |v: &Var| self.radicals.contains_key(v);
        let mut dense = &place.block - &self.reach(polynomial.variables().filter(is_radical));
        let mut bounds: Vec<Polynomial> = Vec::new();
        for alternative in &place.alternatives {
            match alternative {
                Formula::Atom(p, _) if p.variables().iter().any(is_radical) => {
                    dense = &dense - &self.depends_on(alternative)
                }
                Formula::Atom(_, Relation::Le | Relation::Eq | Relation::Ge) => {}
                Formula::Atom(p, Relation::Lt) => bounds.push(p.clone()),
                Formula::Atom(p, Relation::Gt) => bounds.push(-p),
                _ => dense = &dense - &self.depends_on(alternative),
            }
        }
        let are_compatible = |a: &Polynomial, b: &Polynomial| {
            let slope =
                |p: &Polynomial| p.terms().last().map(|term| term.1.abs()).unwrap_or_default();
            let width = || (&a.scaled(&slope(b)) + &b.scaled(&slope(a))).as_constant();
            a == b
                || a.variables().is_disjoint(&b.variables())
                || width().is_some_and(|width| width.is_positive())
        };
        let is_side = |p: &Polynomial, dense: &BTreeSet<Var>| {
            let is_straight = |v: &Var| dense.contains(v) && !self.ring.turns.contains(v);
            p.degree() == 1
                && p.variables().iter().all(is_straight)
                && bounds.iter().all(|q| are_compatible(p, q))
        };
        while let Some(bound) =
            bounds.iter().find(|p| !p.variables().is_disjoint(&dense) && !is_side(p, &dense))
        {
            dense = &dense - &bound.variables();
        }
        let paired =
            |v: &&Var| self.ring.conjugates.get(v).is_none_or(|other| dense.contains(other));
        dense.iter().filter(paired).copied().collect()
    }
}
