//! Derivatives of values.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::expander::{Expander, Role};
use super::expansion::{Expansion, IMAGINARY, Limit, turn_exponent};
use super::matrix::Value;
use super::quotient::Quotient;
use super::scope::Binding;
use crate::problem::Var;
use crate::syntax::fault::{Read, quoted};
use crate::syntax::tree::{Id, Node};

impl Expander<'_> {
    /// The value of `diff` or `jacobian`.
    #[inline(never)]
    pub fn differentiated(&mut self, id: Id) -> Read<Value> {
        let node = self.tree.node(id);
        let (Node::Derivative(inner, names) | Node::Jacobian(inner, names)) = node else {
            unreachable!("the caller matched it")
        };
        if names.iter().any(|&name| self.is_parameter(name)) {
            self.check_reached(names, *inner)?;
        }
        // A parameter is a variable while the derivative is taken, and gets its argument afterwards.
        let (mut bindings, mut arguments) = (Vec::new(), Vec::new());
        for &name in BTreeSet::from_iter(names) {
            let value = self.name(name, id)?;
            let variable = match self.scope.get(&name) {
                Some(Binding::Variable(variable)) => *variable,
                _ if self.tree.imaginary == Some(name) => {
                    return self.refuse(id, "`I` is the imaginary unit, and no variable");
                }
                _ => {
                    let variable = self.new_variable(name, Role::Other, id)?;
                    arguments.push((variable, self.scalar(value, id)?));
                    variable
                }
            };
            bindings.push((name, variable));
        }
        let value = self.binding(&bindings, |e| e.expand(*inner))?;
        let by = names.iter().filter_map(|name| bindings.iter().find(|binding| binding.0 == *name));
        let by = Vec::from_iter(by.map(|binding| binding.1));
        let value = self.derivatives(value, &by, matches!(node, Node::Jacobian(..)), id)?;
        arguments.iter().try_fold(value, |value, (variable, argument)| {
            self.put_in(&value, *variable, argument, id)
        })
    }

    #[inline(never)]
    fn derivatives(&mut self, value: Value, by: &[Var], side_by_side: bool, id: Id) -> Read<Value> {
        if !side_by_side {
            return by
                .iter()
                .try_fold(value, |value, &variable| self.derivative(&value, variable, id));
        }
        if value.columns > 1 {
            return self
                .refuse(id, format!("`jacobian` takes a column, and this is {}", value.shape()));
        }
        self.check_side(by.len(), id)?;
        let columns =
            by.iter().map(|&v| self.derivative(&value, v, id)).collect::<Read<Vec<_>>>()?;
        Ok(Value::new(value.rows(), by.len(), |i, j| columns[j].entries[i].clone()))
    }

    fn derivative(&mut self, value: &Value, variable: Var, id: Id) -> Read<Value> {
        let used = self
            .reach(value.entries.iter().flat_map(Quotient::both).flat_map(Expansion::variables));
        let name = quoted(&self.variables[variable].name);
        if self.quadrics.is_some() {
            return self.refuse(id, "a derivative needs the definitions written out");
        }
        if self.is_index(variable) {
            let advice = "write a difference, as in `u[n, j+1] - u[n, j]`";
            return self
                .refuse(id, format!("there is no derivative by the index {name}: {advice}"));
        }
        if self.complex(variable).is_some_and(|value| used.contains(&(value + 1))) {
            return self.refuse(
                id,
                format!("this has no derivative by {name}, since it depends on its conjugate"),
            );
        }
        let own = self.stand_ins(variable);
        let kinks = used
            .iter()
            .filter(|v| self.radicals.get(v).is_some_and(|radical| radical.power().is_none()));
        if !self.reach(kinks.copied()).is_disjoint(&own) {
            return self.refuse(id, format!("`min` and `max` have no derivative by {name}"));
        }
        self.entrywise(value, id, |e, entry| e.quietly(|e| e.slope(entry, variable)))
    }

    fn slope(&mut self, value: &Quotient, variable: Var) -> Result<Quotient, Limit> {
        let above = self.polynomial_slope(&value.numerator, variable)?;
        let Some(below) = &value.denominator else { return Ok(above) };
        let change = self.polynomial_slope(below, variable)?;
        let scaled = self.times(value, &change)?;
        let difference = self.minus(&above, &scaled)?;
        self.over(&difference, &below.clone().into())
    }

    fn polynomial_slope(&mut self, value: &Expansion, variable: Var) -> Result<Quotient, Limit> {
        self.ring.budget.spend(value.copy_work())?;
        let mut terms =
            vec![partial_derivative(value, self.complex(variable).unwrap_or(variable)).into()];
        if let Some(turn) =
            self.variables[variable].plane.filter(|plane| self.ring.turns.contains(plane))
        {
            let scaled = value.terms.iter().map(|(m, c)| (m.clone(), c * turn_exponent(m, turn)));
            let turning = scaled.filter(|term| term.1 != BigInt::ZERO).collect();
            let turning =
                Expansion { terms: turning, denominator: &value.denominator * self.angle_parts };
            terms.push(self.ring.product(&turning, &Expansion::variable(IMAGINARY))?.into());
        }
        // If r^q = d then r' = r*d' / (q*d).
        for radical in BTreeSet::from_iter(value.variables()) {
            let Some((index, radicand)) =
                self.radicals.get(&radical).and_then(|own| own.power().cloned())
            else {
                continue;
            };
            let inner = self.slope(&radicand, variable)?;
            let mut outer = self
                .ring
                .product(&partial_derivative(value, radical), &Expansion::variable(radical))?;
            outer.denominator *= index;
            let (outer, ratio) = (self.whole(outer)?, self.over(&inner, &radicand)?);
            terms.push(self.times(&outer, &ratio)?);
        }
        self.total(terms)
    }

    fn put_in(&mut self, value: &Value, variable: Var, argument: &Quotient, id: Id) -> Read<Value> {
        if self.variables[variable].plane.is_some()
            || self.reach(self.met.iter().copied()).contains(&variable)
        {
            let name = quoted(&self.variables[variable].name);
            return self.refuse(id, format!("a derivative by the parameter {name} takes only polynomials and quotients in it"));
        }
        self.variables[variable].role = Role::Interim;
        self.entrywise(value, id, |e, entry| {
            let above = e.substituted(&entry.numerator, variable, argument)?;
            let below = e.substituted(&entry.below(), variable, argument)?;
            e.over(&above, &below)
        })
    }

    pub fn substituted(
        &mut self,
        value: &Expansion,
        variable: Var,
        by: &Quotient,
    ) -> Result<Quotient, Limit> {
        self.ring.budget.spend(value.copy_work())?;
        value.coefficients_in(variable).into_iter().try_rfold(Quotient::integer(0), |sum, next| {
            let scaled = self.times(&sum, by)?;
            self.total(vec![scaled, next.into()])
        })
    }
}

/// The derivative with all other variables held still.
pub(super) fn partial_derivative(value: &Expansion, variable: Var) -> Expansion {
    let terms = value.terms.iter().filter_map(|(monomial, c)| {
        let exponent = monomial.iter().find(|factor| factor.0 == variable)?.1;
        let lowered = monomial.iter().map(|&(v, e)| (v, e - u32::from(v == variable)));
        Some((lowered.filter(|factor| factor.1 > 0).collect(), c * exponent))
    });
    Expansion { terms: terms.collect(), denominator: value.denominator.clone() }
}
