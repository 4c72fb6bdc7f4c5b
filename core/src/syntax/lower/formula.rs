//! Formulas of a tree to formulas whose atoms may still hold radicals, turns and complex variables.

use std::collections::BTreeSet;

use super::expander::{Expander, Role};
use super::matrix::Value;
use super::quotient::distinct;
use super::scope::Binding;
use crate::problem::{Formula, Polynomial, Relation, Var};
use crate::syntax::fault::Read;
use crate::syntax::limits;
use crate::syntax::tree::{Field, Function, Id, Node, RootAtom, Symbol, links};

/// One side of a comparison.
pub(super) enum Side {
    Value(Value),
    SpectralRadius(Value),
}

impl Expander<'_> {
    /// A defined formula is lowered anew at each use, so that its quantifiers bind new variables.
    pub fn formula(&mut self, id: Id) -> Read<Formula> {
        self.spend(id, 500)?;
        self.nested(id, |e| {
            let node = e.tree.resolved(id);
            let mut part = |id: &Id| e.formula(*id);
            Ok(match node {
                Node::Truth(truth) => Formula::Const(*truth),
                Node::Not(inner) => Formula::Not(Box::new(part(inner)?)),
                Node::And(parts) => Formula::And(parts.iter().map(part).collect::<Read<_>>()?),
                Node::Or(parts) => Formula::Or(parts.iter().map(part).collect::<Read<_>>()?),
                Node::Implies(a, b) => {
                    Formula::Or(vec![Formula::Not(Box::new(part(a)?)), part(b)?])
                }
                Node::Iff(a, b) => Formula::Iff(Box::new(part(a)?), Box::new(part(b)?)),
                Node::Quantified(quantifier, symbols, body) => {
                    let (variables, body) = e.bound(symbols, *body)?;
                    Formula::Quantified(*quantifier, variables, Box::new(body))
                }
                Node::Apply(definition, arguments) => {
                    e.applied(*definition, arguments, Self::formula)?
                }
                Node::RootCondition(polynomial, variable) => {
                    e.root_condition(*polynomial, *variable, id)?
                }
                Node::Compare(first, rest) => {
                    let atoms = links(*first, rest)
                        .map(|(left, relation, right)| e.atom(left, relation, right));
                    Formula::all(atoms.collect::<Read<Vec<_>>>()?)
                }
                _ => unreachable!("the tree checks sorts"),
            })
        })
    }

    /// New variables for the names of a binder, and its body.
    #[inline(never)]
    pub fn bound(&mut self, symbols: &[Symbol], body: Id) -> Read<(Vec<Var>, Formula)> {
        let mut bindings = Vec::new();
        for &symbol in symbols {
            self.watch_binder(symbol);
            let field = self.tree.fields.get(&(body, symbol));
            let role =
                if field.is_none() && self.tree.is_native { Role::Unmarked } else { Role::Other };
            let variable = self.new_variable(symbol, role, body)?;
            if field == Some(&Field::Complex) {
                self.open_plane(variable, false, body);
                self.variables[variable].role = Role::Interim;
            }
            bindings.push((symbol, variable));
        }
        let formula = self.binding(&bindings, |inner| inner.formula(body))?;
        let variables = Vec::from_iter(bindings.into_iter().map(|binding| binding.1));
        variables.iter().try_for_each(|&variable| self.clear_suspicion(variable))?;
        Ok((variables, formula))
    }

    #[inline(never)]
    fn atom(&mut self, left: Id, relation: Relation, right: Id) -> Read<Formula> {
        self.spend(left, 1000)?;
        match RootAtom::of(self.tree, left, relation, right) {
            Some(atom) => self.root_atom(&atom),
            None => self.comparison(left, relation, right),
        }
    }

    pub fn side_of(&mut self, id: Id) -> Read<Side> {
        match *self.tree.resolved(id) {
            Node::Call(Function::SpectralRadius, matrix) => {
                self.expand(matrix).map(Side::SpectralRadius)
            }
            Node::Apply(definition, ref arguments) => {
                self.nested(id, |e| e.applied(definition, arguments, Self::side_of))
            }
            _ => self.expand(id).map(Side::Value),
        }
    }

    /// It is false wherever a side is not defined.
    pub fn comparison(&mut self, left: Id, relation: Relation, right: Id) -> Read<Formula> {
        self.met.clear();
        let sides = [(self.side_of(left)?, left), (self.side_of(right)?, right)];
        self.compared(sides, relation)
    }

    #[inline(never)]
    pub fn compared(&mut self, sides: [(Side, Id); 2], relation: Relation) -> Read<Formula> {
        let place = sides[0].1;
        let mut parts = self.domains(place)?;
        for (Side::Value(value) | Side::SpectralRadius(value), id) in &sides {
            for entry in value.entries.iter().filter(|entry| entry.denominator.is_some()) {
                self.check_linear(entry, *id)?;
                parts.push(self.at(*id, |e| e.finite(entry))?);
            }
        }
        let domain = distinct(parts);
        let claim = match sides {
            [(Side::Value(a), left), (Side::Value(b), right)] => {
                self.in_every_entry([(a, left), (b, right)], relation)?
            }
            [(Side::SpectralRadius(matrix), id), (Side::Value(bound), at)] => {
                self.spectral(&matrix, relation, bound, [id, at])?
            }
            [(Side::Value(bound), at), (Side::SpectralRadius(matrix), id)] => {
                self.spectral(&matrix, relation.mirrored(), bound, [id, at])?
            }
            _ => {
                let advice = "compare each spectral radius with a bound, as in \
                              `exists r: spectral_radius(A) <= r and r <= spectral_radius(B)`";
                return self.refuse(place, advice);
            }
        };
        Ok(Formula::all([domain, claim]))
    }

    /// Where the radicals of the present comparison are defined.
    pub fn domains(&mut self, id: Id) -> Read<Vec<Formula>> {
        let domains =
            Vec::from_iter(self.met.iter().map(|radical| self.radicals[radical].domain.clone()));
        self.spend(id, 100 * domains.iter().map(size).sum::<u64>()).map(|()| domains)
    }

    fn in_every_entry(
        &mut self,
        [(a, left), (b, right)]: [(Value, Id); 2],
        relation: Relation,
    ) -> Read<Formula> {
        if !(a.is_scalar() || b.is_scalar() || (a.columns, a.rows()) == (b.columns, b.rows())) {
            return self.mismatch(right, "compare", &a, &b);
        }
        self.check_matrices([&a, &b], relation, left)?;
        let (is_equation, mut atoms) =
            (matches!(relation, Relation::Eq | Relation::Ne), Vec::new());
        for i in 0..a.entries.len().max(b.entries.len()) {
            let (p, q) = (&a.entries[i % a.entries.len()], &b.entries[i % b.entries.len()]);
            if !is_equation {
                self.require_real(p, left)?;
                self.require_real(q, right)?;
            }
            let difference = self.at(left, |e| e.minus(p, q))?;
            self.check_linear(&difference, left)?;
            if is_equation {
                self.at(left, |e| e.watch_equation(&difference))?;
            }
            atoms.push(self.at(left, |e| e.signed(&difference, relation))?);
        }
        Ok(Formula::all(atoms))
    }

    fn root_atom(&mut self, atom: &RootAtom) -> Read<Formula> {
        let value = self.real_polynomial(atom.value)?;
        self.check_reached(&[atom.variable], atom.polynomial)?;
        // An argument may hold the outer variable of that name, which the root must not capture.
        let variable = match self.scope.get(&atom.variable) {
            Some(&Binding::Variable(variable))
                if self.variables[variable].plane.is_none() && self.passed.is_empty() =>
            {
                variable
            }
            _ => self.new_variable(atom.variable, Role::Other, atom.value)?,
        };
        let polynomial = self.binding(&[(atom.variable, variable)], |inner| {
            inner.real_polynomial(atom.polynomial)
        })?;
        if self.variables[variable].plane.is_some() {
            return self.refuse(atom.polynomial, "the variable of a `root` cannot be an angle");
        }
        let [value, polynomial] =
            [value, polynomial].map(|p| self.at(atom.value, |e| e.ring.polynomial(p)));
        let (mut value, mut polynomial, mut relation) = (value?, polynomial?, atom.relation);
        if atom.from_the_right {
            let mirrored = polynomial.terms().map(|(monomial, c)| {
                let is_odd = monomial.iter().any(|&(v, e)| v == variable && e % 2 == 1);
                (monomial.clone(), if is_odd { -c } else { c.clone() })
            });
            (value, polynomial, relation) =
                (-&value, Polynomial::from_terms(mirrored), relation.mirrored());
        }
        Ok(Formula::Root { value, relation, polynomial, variable, index: atom.index })
    }

    pub fn check_size(&self, formula: &Formula, id: Id) -> Read<()> {
        if size(formula) > limits::FORMULA_SIZE {
            let limit = format!("the limit of {} atoms and terms", limits::FORMULA_SIZE);
            return self.refuse(
                id,
                format!("with `let` and `iff` written out, the formula is above {limit}"),
            );
        }
        Ok(())
    }

    /// The variables that a formula depends on, through radicals too.
    pub fn depends_on(&self, formula: &Formula) -> BTreeSet<Var> {
        self.reach(formula.free_variables())
    }
}

/// The size of the negation normal form.
pub(super) fn size(formula: &Formula) -> u64 {
    let own = match formula {
        Formula::Atom(polynomial, _) | Formula::Root { polynomial, .. } => polynomial.terms().len(),
        _ => 0,
    };
    let parts = formula.parts().into_iter().map(size).fold(1 + own as u64, u64::saturating_add);
    parts.saturating_mul(if matches!(formula, Formula::Iff(..)) { 2 } else { 1 })
}
