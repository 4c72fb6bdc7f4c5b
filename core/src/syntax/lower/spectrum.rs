//! `spectral_radius` and `root_condition`, as claims about every root of a polynomial.

use super::derivative::partial_derivative;
use super::expander::{Expander, Role};
use super::expansion::{Expansion, Limit};
use super::matrix::Value;
use super::quotient::Quotient;
use super::region::RootKind;
use crate::problem::{Formula, Quantifier, Relation, Var};
use crate::syntax::fault::{Read, quoted};
use crate::syntax::tree::{Id, Symbol};

impl Expander<'_> {
    /// A complex variable that the user did not write, and its value.
    pub fn root_variable(&mut self, name: &str, kind: RootKind, id: Id) -> (Var, Var) {
        let variable = self.helper(name.to_owned(), Role::Interim);
        self.root_kinds.insert(variable, kind);
        (variable, self.open_plane(variable, false, id))
    }

    /// `|value|^2 REL bound^2`.
    pub fn within_circle(
        &mut self,
        value: Var,
        relation: Relation,
        bound: &Quotient,
    ) -> Result<Formula, Limit> {
        let (norm, square) =
            (self.ring.norm(&Expansion::variable(value))?, self.times(bound, bound)?);
        let excess = self.minus(&norm.into(), &square)?;
        self.signed(&excess, relation)
    }

    /// `forall variable: polynomial = 0 implies claim`.
    pub fn for_roots(
        &mut self,
        variable: Var,
        polynomial: Expansion,
        claim: Formula,
    ) -> Result<Formula, Limit> {
        let body = Formula::any([self.sign_atom(polynomial, Relation::Ne)?, claim]);
        Ok(Formula::Quantified(Quantifier::Forall, vec![variable], Box::new(body)))
    }

    /// `spectral_radius(matrix) REL bound`.
    pub fn spectral(
        &mut self,
        matrix: &Value,
        relation: Relation,
        bound: Value,
        [id, at]: [Id; 2],
    ) -> Read<Formula> {
        let (side, bound) = (self.square_side(matrix, id)?, self.scalar(bound, at)?);
        self.require_real(&bound, at)?;
        let mut below = |relation: Relation| {
            let (variable, value) = self.root_variable("eigenvalue", RootKind::OfFullDegree, id);
            self.at(id, |e| {
                let mut shifted = matrix.clone();
                for entry in shifted.entries.iter_mut().step_by(side + 1) {
                    *entry = e.minus(entry, &Expansion::variable(value).into())?;
                }
                let polynomial = e.quietly(|e| e.determinant(&shifted))?.numerator;
                let inside = e.within_circle(value, relation, &bound)?;
                Ok(Formula::all([
                    e.signed(&bound, Relation::Ge)?,
                    e.for_roots(variable, polynomial, inside)?,
                ]))
            })
        };
        Ok(match relation {
            Relation::Le | Relation::Lt => below(relation)?,
            Relation::Ge | Relation::Gt => below(relation.negated())?.negated(),
            Relation::Eq => Formula::all([below(Relation::Le)?, below(Relation::Lt)?.negated()]),
            Relation::Ne => Formula::any([below(Relation::Lt)?, below(Relation::Le)?.negated()]),
        })
    }

    #[inline(never)]
    pub fn root_condition(&mut self, polynomial: Id, symbol: Symbol, id: Id) -> Read<Formula> {
        self.check_reached(&[symbol], polynomial)?;
        let (variable, root) =
            self.root_variable(&self.tree.names[symbol], RootKind::SimpleOnCircle, id);
        self.met.clear();
        let value = self.binding(&[(symbol, variable)], |inner| inner.expand(polynomial))?;
        let value = self.scalar(value, polynomial)?;
        let elsewhere = self.reach(self.met.iter().copied().chain(value.below().variables()));
        if elsewhere.contains(&root)
            || self.reach(value.numerator.variables()).contains(&(root + 1))
        {
            return self.refuse(
                polynomial,
                format!(
                    "`root_condition` takes a polynomial in {}",
                    quoted(&self.tree.names[symbol])
                ),
            );
        }
        if value.numerator.is_zero() {
            return Ok(Formula::Const(false));
        }
        let mut parts = self.domains(id)?;
        self.at(id, |e| {
            let [closed, open] = [Relation::Le, Relation::Lt]
                .map(|r| e.within_circle(root, r, &Quotient::integer(1)));
            let simple = e.sign_atom(partial_derivative(&value.numerator, root), Relation::Ne)?;
            let claim = Formula::all([closed?, Formula::any([open?, simple])]);
            parts.extend([e.finite(&value)?, e.for_roots(variable, value.numerator, claim)?]);
            Ok(Formula::all(parts))
        })
    }
}
