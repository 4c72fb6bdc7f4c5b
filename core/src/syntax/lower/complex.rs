//! Conjugates, real parts and turns in the ring of expansions.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::One;

use super::expansion::{Expansion, IMAGINARY, Limit, turn_exponent};
use super::ring::Ring;
use crate::problem::Var;
use crate::syntax::limits;

impl Ring {
    pub fn conjugate(&mut self, value: &Expansion) -> Result<Expansion, Limit> {
        let mut conjugate = self.copy(value)?.reflected();
        for (monomial, _) in &mut conjugate.terms {
            monomial.iter_mut().for_each(|(v, _)| *v = *self.conjugates.get(v).unwrap_or(v));
            monomial.sort_unstable();
        }
        Ok(conjugate)
    }

    /// Whether it is real for the plain reason that nothing complex occurs.
    pub fn is_plain(&self, value: &Expansion) -> bool {
        value.variables().all(|v| v != IMAGINARY && !self.conjugates.contains_key(&v))
    }

    pub fn is_real(&mut self, value: &Expansion) -> Result<bool, Limit> {
        if self.is_plain(value) {
            return Ok(true);
        }
        let conjugate = self.conjugate(value)?;
        Ok(self.difference(value, &conjugate)?.is_zero())
    }

    pub fn norm(&mut self, value: &Expansion) -> Result<Expansion, Limit> {
        let conjugate = self.conjugate(value)?;
        self.product(value, &conjugate)
    }

    /// The real part, or else the imaginary one.
    pub fn part(&mut self, value: &Expansion, real: bool) -> Result<Expansion, Limit> {
        let mut half = Expansion::fraction(BigInt::one(), 2.into());
        if !real {
            half.terms = vec![(vec![(IMAGINARY, 1)], (-1).into())];
        }
        let scaled = self.product(value, &half)?;
        let conjugate = self.conjugate(&scaled)?;
        self.sum(vec![scaled, conjugate])
    }

    /// A power of a turn.
    pub fn turn(&self, turn: Var, exponent: i64) -> Result<Expansion, Limit> {
        let size = u32::try_from(exponent.unsigned_abs()).ok().filter(|&e| e <= limits::DEGREE);
        let factor = (turn + usize::from(exponent < 0), size.ok_or(Limit::Degree)?);
        let monomial = Vec::from_iter((exponent != 0).then_some(factor));
        Ok(Expansion { terms: vec![(monomial, BigInt::one())], denominator: BigInt::one() })
    }

    /// The least and the greatest exponent of each turn that occurs.
    pub fn spans(&self, value: &Expansion) -> BTreeMap<Var, (i64, i64)> {
        let turn_of =
            |v: Var| [v, v.saturating_sub(1)].into_iter().find(|v| self.turns.contains(v));
        let mut spans = BTreeMap::from_iter(
            value.variables().filter_map(turn_of).map(|turn| (turn, (i64::MAX, i64::MIN))),
        );
        for (&turn, (least, most)) in &mut spans {
            for exponent in value.terms.iter().map(|term| turn_exponent(&term.0, turn)) {
                (*least, *most) = (exponent.min(*least), exponent.max(*most));
            }
        }
        spans
    }

    /// The product with a power of each turn.
    pub fn turned(
        &mut self,
        value: &Expansion,
        exponents: impl IntoIterator<Item = (Var, i64)>,
    ) -> Result<Expansion, Limit> {
        exponents.into_iter().try_fold(self.copy(value)?, |value, (turn, exponent)| {
            self.product(&value, &self.turn(turn, exponent)?)
        })
    }
}
