//! The last step of lowering: turns become points of circles, and complex variables pairs of reals.

use std::collections::BTreeMap;

use num_integer::Integer;

use super::expander::{Expander, Role};
use super::expansion::{Expansion, IMAGINARY, Limit};
use crate::problem::{Formula, Polynomial, Quantifier, Relation, Var};
use crate::syntax::fault::{Read, quoted};

/// For each turn, the power of it that becomes a point of a circle.
pub(super) type Strides = BTreeMap<Var, u32>;

impl Expander<'_> {
    /// Takes each angle whole, or else the greatest part of it that all these polynomials need.
    pub fn choose_strides<'p>(
        &mut self,
        polynomials: impl Iterator<Item = &'p Polynomial>,
    ) -> Read<Strides> {
        let mut strides =
            Strides::from_iter(self.ring.turns.iter().map(|&turn| (turn, self.angle_parts)));
        let polynomials = polynomials.take_while(|_| !self.ring.turns.is_empty());
        for &(variable, exponent) in polynomials.flat_map(Polynomial::terms).flat_map(|term| term.0)
        {
            if self.variables[variable].plane.is_some() {
                let name = quoted(&self.variables[variable].name);
                let rule = "an angle occurs only inside `sin`, `cos`, `tan` and `exp(I*…)`, and ranges over the whole circle";
                return self.refuse(
                    self.variables[variable].place,
                    format!("{name} is used both as an angle and as a number: {rule}"),
                );
            }
            let turn =
                self.ring.conjugates.get(&variable).map_or(variable, |&other| other.min(variable));
            strides.entry(turn).and_modify(|stride| *stride = stride.gcd(&exponent));
        }
        for variable in 0..self.variables.len() {
            let own = &self.variables[variable];
            let Some((&turn, stride)) = own.plane.and_then(|plane| strides.get_key_value(&plane))
            else {
                continue;
            };
            let angle = if *stride == self.angle_parts {
                own.name.clone()
            } else {
                format!("{}/{}", own.name, self.angle_parts / stride)
            };
            self.variables[turn + 2].name = format!("cos({angle})");
            self.variables[turn + 3].name = format!("sin({angle})");
        }
        Ok(strides)
    }

    /// The real variables that stand for these, and the equation of each circle among them.
    pub fn real_variables(&mut self, variables: &[Var]) -> (Vec<Var>, Vec<Formula>) {
        let (mut real, mut circles) = (Vec::new(), Vec::new());
        for &variable in variables {
            let Some(plane) = self.variables[variable].plane else {
                real.push(variable);
                continue;
            };
            real.extend([plane + 2, plane + 3]);
            self.variables[plane + 2..plane + 4]
                .iter_mut()
                .for_each(|part| part.role = Role::Other);
            if self.ring.turns.contains(&plane) {
                circles.push(Formula::Atom(Polynomial::circle(plane + 2, plane + 3), Relation::Eq));
            }
        }
        (real, circles)
    }

    pub fn realised(&mut self, formula: &Formula, strides: &Strides) -> Result<Formula, Limit> {
        Ok(match formula {
            Formula::Atom(p, _)
                if p.variables()
                    .iter()
                    .all(|v| *v != IMAGINARY && !self.ring.conjugates.contains_key(v)) =>
            {
                formula.clone()
            }
            Formula::Atom(p, relation) => {
                let (real, imaginary) = self.in_real_variables(p, strides)?;
                let parts = [real, imaginary].into_iter().filter(|part| !part.is_zero());
                let atoms = parts
                    .map(|part| self.sign_atom(part, *relation))
                    .collect::<Result<Vec<_>, _>>()?;
                Formula::joined(*relation != Relation::Ne, atoms)
            }
            Formula::Root { value, relation, polynomial, variable, index } => Formula::Root {
                value: self.real_part(value, strides)?,
                polynomial: self.real_part(polynomial, strides)?,
                relation: *relation,
                variable: *variable,
                index: *index,
            },
            Formula::Quantified(quantifier, variables, body) => {
                let (variables, circles) = self.real_variables(variables);
                let body = self.realised(body, strides)?;
                let body = match quantifier {
                    _ if circles.is_empty() => body,
                    Quantifier::Exists => Formula::all(circles.into_iter().chain([body])),
                    Quantifier::Forall => {
                        Formula::any(circles.iter().map(Formula::negated).chain([body]))
                    }
                };
                Formula::Quantified(*quantifier, variables, Box::new(body))
            }
            _ => formula.try_map_parts(|part| self.realised(part, strides))?,
        })
    }

    pub fn real_part(
        &mut self,
        polynomial: &Polynomial,
        strides: &Strides,
    ) -> Result<Polynomial, Limit> {
        let real = self.in_real_variables(polynomial, strides)?.0;
        self.ring.polynomial(real)
    }

    /// The real and the imaginary part.
    fn in_real_variables(
        &mut self,
        polynomial: &Polynomial,
        strides: &Strides,
    ) -> Result<(Expansion, Expansion), Limit> {
        let mut value = Expansion::from(polynomial);
        for variable in polynomial.variables() {
            let Some(&conjugate) = self.ring.conjugates.get(&variable) else { continue };
            let plane = variable.min(conjugate);
            let mut point = Expansion::variable(plane + 2);
            point.terms.push((
                vec![(IMAGINARY, 1), (plane + 3, 1)],
                if variable == plane { 1 } else { -1 }.into(),
            ));
            let stride = strides.get(&plane).map_or(1, |&stride| stride as usize);
            value = self.ring.horner(
                value.coefficients_in(variable).into_iter().step_by(stride).collect(),
                &point,
            )?;
        }
        Ok(value.parts())
    }
}
