//! Quotients of expansions in lowest terms, and their signs.

use num_bigint::BigInt;
use num_traits::Signed;

use super::expander::{Expander, remark};
use super::expansion::{Expansion, IMAGINARY, Limit};
use crate::problem::{Formula, Relation};

/// A denominator is neither a number nor a turn, and is real if some such multiple of it is.
#[derive(Clone, Debug)]
pub(super) struct Quotient {
    pub numerator: Expansion,
    pub denominator: Option<Expansion>,
}

impl From<Expansion> for Quotient {
    fn from(numerator: Expansion) -> Self {
        Self { numerator, denominator: None }
    }
}

impl Quotient {
    pub fn integer(value: i32) -> Self {
        Expansion::integer(value).into()
    }

    pub fn as_polynomial(&self) -> Option<&Expansion> {
        self.denominator.is_none().then_some(&self.numerator)
    }

    /// The numerator and the positive denominator of a rational number.
    pub fn as_fraction(&self) -> Option<(&BigInt, &BigInt)> {
        Some((self.as_polynomial()?.constant()?, &self.numerator.denominator))
    }

    pub fn below(&self) -> Expansion {
        self.denominator.clone().unwrap_or_else(|| Expansion::integer(1))
    }

    pub fn both(&self) -> impl Iterator<Item = &Expansion> {
        [&self.numerator].into_iter().chain(&self.denominator)
    }

    pub fn negated(self) -> Self {
        Self { numerator: self.numerator.negated(), ..self }
    }
}

impl Expander<'_> {
    /// `above / below` in lowest terms. `below` is not zero.
    pub fn fraction(&mut self, above: Expansion, below: Expansion) -> Result<Quotient, Limit> {
        if let Some(inverse) = self.ring.reciprocal(&below)? {
            let product = self.ring.product(&above, &inverse)?;
            return self.whole(product);
        }
        self.has_quotients = true;
        match (self.without_powers(&above)?, self.without_powers(&below)?) {
            (None, None) => {}
            (top, bottom) => {
                let (top, bottom) = (top.unwrap_or(above.into()), bottom.unwrap_or(below.into()));
                return self.over(&top, &bottom);
            }
        }
        let common = match above.is_zero() {
            true => Some(below.clone()),
            false => self.ring.common_factor(&above, &below)?,
        };
        let Some(common) = common else { return self.balanced(above, below) };
        let [above, below] = [above, below].map(|value| self.ring.exact_quotient(&value, &common));
        let [above, below] = [above?, below?].map(|rest| rest.expect("it is a common factor"));
        self.note_cancelled(common, &below)?;
        match self.ring.reciprocal(&below)? {
            Some(inverse) => Ok(self.ring.product(&above, &inverse)?.into()),
            None => self.balanced(above, below),
        }
    }

    /// A polynomial, with the powers of radicals put in.
    pub fn whole(&mut self, value: Expansion) -> Result<Quotient, Limit> {
        Ok(self.without_powers(&value)?.unwrap_or(value.into()))
    }

    /// Names the poles of an operand that the result does not have, as in `1/(1 + 1/x)`.
    pub fn note_lost_poles(&mut self, operand: &Quotient, result: &Quotient) -> Result<(), Limit> {
        match &operand.denominator {
            Some(below) => self.note_cancelled(below.clone(), &result.below()),
            None => Ok(()),
        }
    }

    /// Names the part of a cancelled factor that leaves no pole.
    fn note_cancelled(&mut self, mut factor: Expansion, rest: &Expansion) -> Result<(), Limit> {
        const MOST_TERMS: usize = 12;
        while let Some(shared) = self.ring.common_factor(&factor, rest)? {
            factor = self.ring.exact_quotient(&factor, &shared)?.expect("it is a common factor");
        }
        if self.ring.reciprocal(&factor)?.is_none() {
            self.ring.primitive(std::slice::from_mut(&mut factor))?;
            let factor = match factor.terms.len() {
                ..=MOST_TERMS => format!("the factor {}", self.shown(&factor)?),
                terms => format!("a factor of {terms} terms"),
            };
            remark(
                &mut self.notes,
                format!("{factor} was cancelled from a quotient, so its zeros are no poles"),
            );
        }
        Ok(())
    }

    /// Multiplies both by a number and turns, so as to make the denominator real.
    fn balanced(&mut self, above: Expansion, below: Expansion) -> Result<Quotient, Limit> {
        let mut both = [above, below];
        if !self.ring.is_plain(&both[1]) {
            let spans = self.ring.spans(&both[1]);
            for value in &mut both {
                *value = self
                    .ring
                    .turned(value, spans.iter().map(|(&turn, (a, b))| (turn, -(a + b) / 2)))?;
            }
            // If conj(d) = u*d for a number u, then (1 + u)*d is real, and so is I*d for u = -1.
            let conjugate = self.ring.conjugate(&both[1])?;
            if let Some(unit) =
                self.ring.exact_quotient(&conjugate, &both[1])?.filter(Expansion::is_number)
            {
                let sum = self.ring.sum(vec![unit, Expansion::integer(1)])?;
                let factor = if sum.is_zero() { Expansion::variable(IMAGINARY) } else { sum };
                for value in &mut both {
                    *value = self.ring.product(value, &factor)?;
                }
            }
        }
        self.ring.primitive(&mut both)?;
        let [numerator, below] = both;
        Ok(Quotient { numerator, denominator: Some(below) })
    }

    pub fn total(&mut self, terms: Vec<Quotient>) -> Result<Quotient, Limit> {
        let (whole, broken): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|term| term.denominator.is_none());
        let mut sum =
            Quotient::from(self.ring.sum(whole.into_iter().map(|term| term.numerator).collect())?);
        for term in broken {
            let (above, below) = self.cross_sum(&sum, &term)?;
            sum = self.fraction(above, below)?;
        }
        Ok(sum)
    }

    /// The sum over the least common denominator.
    fn cross_sum(&mut self, a: &Quotient, b: &Quotient) -> Result<(Expansion, Expansion), Limit> {
        let (mut p, mut q) = (a.below(), b.below());
        if a.denominator.is_some()
            && b.denominator.is_some()
            && let Some(common) = self.ring.common_factor(&p, &q)?
        {
            for value in [&mut p, &mut q] {
                *value = self.ring.exact_quotient(value, &common)?.expect("it is a common factor");
            }
        }
        let above = self.ring.cross([&a.numerator, &q, &b.numerator, &p.negated()])?;
        Ok((above, self.ring.product(&a.below(), &q)?))
    }

    /// A difference that the user did not write, so that nothing is said of what cancels in it.
    pub fn minus(&mut self, a: &Quotient, b: &Quotient) -> Result<Quotient, Limit> {
        if b.numerator.is_zero() {
            return Ok(a.clone());
        }
        self.quietly(|e| e.total(vec![a.clone(), b.clone().negated()]))
    }

    pub fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let notes = self.notes.len();
        let value = work(self);
        self.notes.truncate(notes);
        value
    }

    pub fn times(&mut self, a: &Quotient, b: &Quotient) -> Result<Quotient, Limit> {
        let above = self.ring.product(&a.numerator, &b.numerator)?;
        if a.denominator.is_none() && b.denominator.is_none() {
            return self.whole(above);
        }
        let below = self.ring.product(&a.below(), &b.below())?;
        self.fraction(above, below)
    }

    pub fn over(&mut self, a: &Quotient, b: &Quotient) -> Result<Quotient, Limit> {
        if b.numerator.is_zero() {
            return Err(Limit::ZeroDivisor);
        }
        let (above, below) = (
            self.ring.product(&a.numerator, &b.below())?,
            self.ring.product(&a.below(), &b.numerator)?,
        );
        self.fraction(above, below)
    }

    pub fn raised(&mut self, base: &Quotient, exponent: i32) -> Result<Quotient, Limit> {
        let above = self.ring.power(&base.numerator, exponent.unsigned_abs())?;
        if base.denominator.is_none() && exponent >= 0 {
            return self.whole(above);
        }
        let below = self.ring.power(&base.below(), exponent.unsigned_abs())?;
        match exponent {
            0.. => self.fraction(above, below),
            _ if above.is_zero() => Err(Limit::ZeroDivisor),
            _ => self.fraction(below, above),
        }
    }

    pub fn conjugate(&mut self, value: &Quotient) -> Result<Quotient, Limit> {
        let denominator =
            value.denominator.as_ref().map(|below| self.ring.conjugate(below)).transpose()?;
        Ok(Quotient { numerator: self.ring.conjugate(&value.numerator)?, denominator })
    }

    /// The real part, or else the imaginary one.
    pub fn part(&mut self, value: &Quotient, real: bool) -> Result<Quotient, Limit> {
        let (above, below) = self.over_real(value)?;
        let part = self.ring.part(&above, real)?;
        self.fraction(part, below)
    }

    pub fn norm(&mut self, value: &Quotient) -> Result<Quotient, Limit> {
        let (above, below) = (self.ring.norm(&value.numerator)?, self.ring.norm(&value.below())?);
        self.never_negative(&below);
        self.fraction(above, below)
    }

    /// The numerator and a real denominator, perhaps not in lowest terms.
    fn over_real(&mut self, value: &Quotient) -> Result<(Expansion, Expansion), Limit> {
        let below = value.below();
        if self.ring.is_real(&below)? {
            return Ok((self.ring.copy(&value.numerator)?, below));
        }
        let (conjugate, norm) = (self.ring.conjugate(&below)?, self.ring.norm(&below)?);
        self.never_negative(&norm);
        Ok((self.ring.product(&value.numerator, &conjugate)?, norm))
    }

    pub fn is_real(&mut self, value: &Quotient) -> Result<bool, Limit> {
        if value.both().all(|part| self.ring.is_plain(part)) {
            return Ok(true);
        }
        let conjugate = self.ring.conjugate(&value.below())?;
        let product = self.ring.product(&value.numerator, &conjugate)?;
        self.ring.is_real(&product)
    }

    /// Only the latest are kept: they merely shorten atoms.
    pub fn never_negative(&mut self, value: &Expansion) {
        const MOST: usize = 16;
        if !value.is_number() {
            self.non_negative.insert(0, value.clone());
            self.non_negative.truncate(MOST);
        }
    }

    /// The factors that are known not to be negative, and the rest.
    fn split(&mut self, mut rest: Expansion) -> Result<(Vec<Expansion>, Expansion), Limit> {
        let mut known = Vec::new();
        for factor in self.non_negative.clone() {
            while !rest.is_number()
                && let Some(quotient) = self.ring.exact_quotient(&rest, &factor)?
            {
                known.push(factor.clone());
                rest = quotient;
            }
        }
        if self.ring.is_plain(&rest) && !rest.is_number() {
            for (factor, power) in
                self.ring.factors(&rest)?.into_iter().filter(|factor| factor.1 > 1)
            {
                let square = self.ring.power(&factor, (power - power % 2) as u32)?;
                rest = self.ring.exact_quotient(&rest, &square)?.expect("it is a factor");
                known.push(factor);
            }
        }
        Ok((known, rest))
    }

    /// `value REL 0`, decided if it is a number. Only `=` and `!=` take values that are not real.
    pub fn sign_atom(
        &mut self,
        mut value: Expansion,
        relation: Relation,
    ) -> Result<Formula, Limit> {
        if !self.ring.turns.is_empty() {
            // A turn that divides every term is never zero.
            let shared = self.ring.spans(&value).into_iter().filter(|(_, (low, high))| low == high);
            value = self.ring.turned(&value, shared.map(|(turn, (low, _))| (turn, -low)))?;
        }
        Ok(match value.constant() {
            Some(number) => Formula::Const(relation.holds(number.signum().cmp(&BigInt::ZERO))),
            None if value.is_number() => Formula::Const(relation == Relation::Ne),
            None => Formula::Atom(self.ring.polynomial(value)?, relation),
        })
    }

    /// `value REL 0`, wherever the value has no pole.
    pub fn signed(&mut self, value: &Quotient, relation: Relation) -> Result<Formula, Limit> {
        if value.denominator.is_none() || matches!(relation, Relation::Eq | Relation::Ne) {
            return self.sign_atom(value.numerator.clone(), relation);
        }
        let (above, below) = self.over_real(value)?;
        let unknown = self.split(below)?.1;
        let product = self.ring.product(&above, &unknown)?;
        self.sign_atom(product, relation)
    }

    /// That the value has no pole.
    pub fn finite(&mut self, value: &Quotient) -> Result<Formula, Limit> {
        let Some(below) = &value.denominator else { return Ok(Formula::Const(true)) };
        let (mut factors, rest) = self.split(below.clone())?;
        match self.ring.is_real(&rest)? {
            true => factors.push(rest),
            false => factors.extend(self.ring.factors(&rest)?.into_iter().map(|factor| factor.0)),
        }
        let atoms = factors.into_iter().map(|factor| self.sign_atom(factor, Relation::Ne));
        Ok(distinct(atoms.collect::<Result<Vec<_>, _>>()?))
    }
}

/// The conjunction, with each part once.
pub(super) fn distinct(parts: Vec<Formula>) -> Formula {
    let (whole, mut seen) = (Formula::all(parts), std::collections::BTreeSet::new());
    Formula::all(whole.conjuncts().iter().filter(|part| seen.insert(*part)).cloned())
}
