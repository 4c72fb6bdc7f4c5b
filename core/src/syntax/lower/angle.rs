//! Rational combinations of angles, as products of turns.

use num_bigint::BigInt;
use num_integer::Integer;

use super::expander::{Expander, Role};
use super::expansion::{Expansion, IMAGINARY};
use super::quotient::Quotient;
use crate::problem::Var;
use crate::syntax::fault::Read;
use crate::syntax::limits;
use crate::syntax::tree::Id;

impl Expander<'_> {
    /// `exp(I*angle)`.
    pub fn rotation(&mut self, angle: &Quotient, id: Id) -> Read<Quotient> {
        const COMBINATION: &str =
            "an angle is a rational combination of variables, such as `2*t1 - t2/2`";
        let Some(angle) = angle.as_polynomial() else { return self.refuse(id, COMBINATION) };
        let mut exponents = Vec::new();
        for (monomial, coefficient) in &angle.terms {
            match monomial[..] {
                [(variable, 1)]
                    if variable != IMAGINARY && self.variables[variable].role != Role::Interim =>
                {
                    self.watch_angle(variable);
                    exponents.push(self.turns(variable, coefficient, &angle.denominator, id)?);
                }
                _ => return self.refuse(id, COMBINATION),
            }
        }
        self.at(id, |e| e.ring.turned(&Expansion::integer(1), exponents)).map(Quotient::from)
    }

    /// The turn of an angle, and how many make up this multiple of it.
    pub fn turns(
        &mut self,
        angle: Var,
        above: &BigInt,
        below: &BigInt,
        id: Id,
    ) -> Read<(Var, i64)> {
        let (count, parts) = self.small_fraction(above, below, limits::ANGLE_PARTS, id)?;
        if !self.angle_parts.is_multiple_of(parts) {
            let limit = limits::ANGLE_PARTS;
            self.angle_parts_needed =
                Some(self.angle_parts.lcm(&parts)).filter(|&needed| needed <= limit);
            return self.refuse(
                id,
                format!("the common denominator of the angles is above the limit of {limit}"),
            );
        }
        let turn = self.variables[angle].plane.unwrap_or_else(|| self.open_plane(angle, true, id));
        Ok((turn, i64::from(count) * i64::from(self.angle_parts / parts)))
    }
}
