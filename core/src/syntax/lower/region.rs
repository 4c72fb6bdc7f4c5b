//! That every root of a polynomial lies in a disc or a half plane, as a formula in its coefficients.

use std::collections::BTreeSet;

use num_traits::Signed;

use super::expander::Expander;
use super::expansion::{Expansion, Limit};
use super::recursion::{Boundary, Coefficients, Stage};
use crate::problem::{Formula, Relation, Var};
use crate::syntax::limits;

/// A polynomial whose roots a variable runs over.
pub(super) struct Roots {
    pub polynomial: Expansion,
    pub value: Var,
    pub kind: Option<RootKind>,
    /// In these variables, a closed condition that holds on a dense set holds throughout.
    pub dense: BTreeSet<Var>,
}

/// What is known or asked of the polynomial of a root condition that the user did not write out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RootKind {
    /// A conjunct beside the quantifier keeps the leading coefficient from vanishing.
    OfFullDegree,
    /// The formula is `root_condition`.
    SimpleOnCircle,
}

enum Region {
    /// Around 0, with this square of the radius, which is positive.
    Disc(Expansion),
    LeftHalf,
}

impl Expander<'_> {
    /// That every root satisfies the claim, if that is made of discs and half planes.
    pub fn for_each_root(
        &mut self,
        roots: &Roots,
        claim: &Formula,
    ) -> Result<Option<Formula>, Limit> {
        let involves = |part: &Formula| {
            part.free_variables().iter().any(|v| [roots.value, roots.value + 1].contains(v))
        };
        if roots.polynomial.degree_in(roots.value) as usize > limits::ROOT_DEGREE {
            return Err(Limit::RootDegree);
        }
        let mut p = roots.polynomial.coefficients_in(roots.value);
        match claim {
            _ if roots.kind == Some(RootKind::SimpleOnCircle) => self
                .of_any_degree(
                    &p,
                    &Region::Disc(Expansion::integer(1)),
                    Boundary::Simple,
                    &BTreeSet::new(),
                )
                .map(Some),
            _ if !involves(claim) => {
                let constant = self.sign_atom(p.remove(0), Relation::Ne)?;
                let rootless =
                    Formula::all(self.each_sign(p, Relation::Eq)?.into_iter().chain([constant]));
                Ok(Some(Formula::any([claim.clone(), rootless])))
            }
            Formula::And(parts) => {
                let parts = parts.iter().map(|part| self.for_each_root(roots, part));
                Ok(parts.collect::<Result<Option<Vec<_>>, _>>()?.map(Formula::all))
            }
            Formula::Or(parts) => {
                let (own, others): (Vec<Formula>, Vec<Formula>) =
                    parts.iter().cloned().partition(involves);
                let [only] = &own[..] else { return Ok(None) };
                let dense = &roots.dense - &self.depends_on(&Formula::Or(others.clone()));
                let found = self.for_each_root(
                    &Roots { dense, polynomial: roots.polynomial.clone(), ..*roots },
                    only,
                )?;
                Ok(found.map(|found| Formula::any(others.into_iter().chain([found]))))
            }
            Formula::Atom(form, relation @ (Relation::Lt | Relation::Le)) => {
                self.in_region(roots, form.into(), *relation)
            }
            Formula::Atom(form, relation @ (Relation::Gt | Relation::Ge)) => {
                self.in_region(roots, (&-form).into(), relation.mirrored())
            }
            _ => Ok(None),
        }
    }

    /// For the claim `a*|w|^2 + b*w + conj(b*w) + c REL 0`, with `<` or `<=`.
    fn in_region(
        &mut self,
        roots: &Roots,
        form: Expansion,
        relation: Relation,
    ) -> Result<Option<Formula>, Limit> {
        let w = roots.value;
        let dense = &roots.dense - &self.reach(form.variables());
        let mut parts = form.collected(|v| v == w || v == w + 1);
        let mut take =
            |monomial: &[(Var, u32)]| parts.remove(monomial).unwrap_or(Expansion::integer(0));
        let (a, b, mirror, c) =
            (take(&[(w, 1), (w + 1, 1)]), take(&[(w, 1)]), take(&[(w + 1, 1)]), take(&[]));
        let divisor = self.ring.reciprocal(if a.is_zero() { &b } else { &a })?;
        let Some(divisor) = divisor.filter(|_| parts.is_empty()) else { return Ok(None) };
        // The region is moved to 0 by w = (u - shift)/a, or by w = (u - shift)/b.
        let shift = if a.is_zero() {
            Expansion { denominator: &c.denominator * 2, ..c.clone() }
        } else {
            mirror.clone()
        };
        let moved = self.ring.difference(&Expansion::variable(w), &shift)?;
        let moved = self.ring.product(&moved, &divisor)?;
        let polynomial = self.ring.horner(roots.polynomial.coefficients_in(w), &moved)?;
        let boundary = if relation == Relation::Lt { Boundary::None } else { Boundary::Any };
        let (square, mut p) =
            (self.ring.cross([&b, &mirror, &a, &c])?, polynomial.coefficients_in(w));
        let known = roots.kind == Some(RootKind::OfFullDegree);
        let solve = |e: &mut Self, p: &Coefficients, region: Region, known: bool| match known {
            true => e.of_full_degree(p, &region, boundary, &dense),
            false => e.of_any_degree(p, &region, boundary, &dense),
        };
        if a.is_zero() {
            return solve(self, &p, Region::LeftHalf, known).map(Some);
        }
        if a.constant().is_some_and(Signed::is_negative) {
            // The inverses of the roots lie in a disc.
            let is_positive = square.constant().is_some_and(Signed::is_positive);
            let Some(inverse) = self.ring.reciprocal(&square)?.filter(|_| is_positive) else {
                return Ok(None);
            };
            let nonzero = self.sign_atom(p[0].clone(), Relation::Ne)?;
            p.reverse();
            let inside = if p[p.len() - 1].is_zero() {
                Formula::Const(false)
            } else {
                solve(self, &p, Region::Disc(inverse), true)?
            };
            return Ok(Some(Formula::all([nonzero, inside])));
        }
        let mut proper = self.sign_atom(square.clone(), Relation::Gt)?;
        if proper != Formula::Const(false) {
            proper = Formula::all([proper, solve(self, &p, Region::Disc(square.clone()), known)?]);
        }
        // A disc without interior holds the roots of one term at most.
        let (mut cases, flat) = (vec![proper], self.sign_atom(square, Relation::Eq)?);
        for power in (0..p.len()).filter(|&power| {
            if power == 0 {
                !known
            } else {
                flat != Formula::Const(false) && boundary == Boundary::Any
            }
        }) {
            let mut rest = p.clone();
            let alone = self.sign_atom(rest.remove(power), Relation::Ne)?;
            let given = [alone, if power == 0 { Formula::Const(true) } else { flat.clone() }];
            cases.push(Formula::all(self.each_sign(rest, Relation::Eq)?.into_iter().chain(given)));
        }
        Ok(Some(Formula::any(cases)))
    }

    /// That it does not vanish for all values of the dense variables.
    fn is_generic(&mut self, value: &Expansion, dense: &BTreeSet<Var>) -> Result<Formula, Limit> {
        let mut coefficients =
            Vec::from_iter(value.collected(|v| dense.contains(&v)).into_values());
        coefficients.chunks_mut(1).try_for_each(|own| self.ring.primitive(own))?;
        self.each_sign(coefficients, Relation::Ne).map(Formula::any)
    }

    /// Where leading coefficients vanish, the polynomial has fewer roots.
    fn of_any_degree(
        &mut self,
        p: &[Expansion],
        region: &Region,
        boundary: Boundary,
        dense: &BTreeSet<Var>,
    ) -> Result<Formula, Limit> {
        let Some((lead, rest)) = p.split_last() else { return Ok(Formula::Const(false)) };
        let mut full = self.sign_atom(lead.clone(), Relation::Ne)?;
        if full != Formula::Const(false) {
            full = Formula::all([full, self.of_full_degree(p, region, boundary, dense)?]);
        }
        // Beside a point where the degree drops, a root is large, and so outside any disc.
        let dense = if matches!(region, Region::Disc(_)) { dense } else { &BTreeSet::new() };
        let mut lower = self.is_generic(lead, dense)?.negated();
        if lower != Formula::Const(false) {
            lower = Formula::all([lower, self.of_any_degree(rest, region, boundary, dense)?]);
        }
        Ok(Formula::any([full, lower]))
    }

    fn of_full_degree(
        &mut self,
        p: &[Expansion],
        region: &Region,
        boundary: Boundary,
        dense: &BTreeSet<Var>,
    ) -> Result<Formula, Limit> {
        let mut conditions = Vec::new();
        for factor in self.factors_of(p, boundary)? {
            let is_real =
                factor.iter().map(|c| self.ring.is_real(c)).collect::<Result<Vec<_>, _>>()?;
            let direct = match region {
                _ if boundary != Boundary::None || is_real.contains(&false) => None,
                Region::LeftHalf => Some(self.hurwitz(&factor)?),
                Region::Disc(square) => self.jury(&factor, square)?,
            };
            if let Some(condition) = direct {
                conditions.push(condition);
                continue;
            }
            let stage = match region {
                Region::LeftHalf => self.left_half(&factor)?,
                Region::Disc(square) => Stage::Disc(factor, square.clone()),
            };
            let varies = p.iter().flat_map(Expansion::variables).any(|v| dense.contains(&v));
            conditions.push(match boundary == Boundary::Any && varies {
                true => self.on_a_dense_set(stage, dense)?,
                false => self.roots_within(&stage, boundary, &[])?,
            });
        }
        Ok(Formula::all(conditions))
    }

    /// Polynomials with the same roots together. Multiplicities matter only to `root_condition`.
    fn factors_of(
        &mut self,
        p: &[Expansion],
        boundary: Boundary,
    ) -> Result<Vec<Coefficients>, Limit> {
        if boundary == Boundary::Simple || p.len() <= 2 {
            return Ok(vec![p.to_vec()]);
        }
        let unknown = Var::MAX / 2;
        let whole = self.ring.horner(p.to_vec(), &Expansion::variable(unknown))?;
        let mut factors = Vec::new();
        for (factor, _) in self.ring.factors(&whole)? {
            // Centred turns keep real coefficients real.
            let spans = self
                .ring
                .spans(&factor)
                .into_iter()
                .map(|(turn, (low, high))| (turn, -(low + high) / 2));
            factors.push(self.ring.turned(&factor, spans)?.coefficients_in(unknown));
        }
        Ok(factors)
    }

    /// If no pivot vanishes identically, the points where one does need no cases of their own.
    fn on_a_dense_set(&mut self, stage: Stage, dense: &BTreeSet<Var>) -> Result<Formula, Limit> {
        let pivots = self.pivots(stage.clone())?;
        let early = pivots.iter().rev().skip(1).map(|pivot| self.is_generic(pivot, dense));
        let generic = Formula::all(early.collect::<Result<Vec<_>, _>>()?);
        let plain =
            Formula::any([generic.negated(), Formula::all(self.each_sign(pivots, Relation::Ge)?)]);
        if generic == Formula::Const(true) {
            return Ok(plain);
        }
        Ok(Formula::all([
            plain,
            Formula::any([generic, self.roots_within(&stage, Boundary::Any, &[])?]),
        ]))
    }
}
