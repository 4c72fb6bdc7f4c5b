//! The functions of SMT-LIB's core and reals, and those that z3 adds.

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};

use super::term::{Op, Term, Terms, Variable};
use crate::problem::{Budget, Relation, compare_with_root};
use crate::syntax::fault::{Read, fault};
use crate::syntax::limits;

/// How many arguments a function takes. `to_real` can meet only integer constants.
pub(super) fn arity(head: &str) -> Option<RangeInclusive<usize>> {
    Some(match head {
        "and" | "or" => 0..=usize::MAX,
        "not" | "abs" | "to_real" => 1..=1,
        "+" | "-" | "*" => 1..=usize::MAX,
        "^" | "pow" | "implies" | "iff" => 2..=2,
        "=>" | "xor" | "=" | "distinct" | "<" | "<=" | ">=" | ">" | "/" => 2..=usize::MAX,
        "ite" | "if" => 3..=3,
        _ => return None,
    })
}

impl Terms {
    pub(super) fn require(&self, term: Term, is_formula: bool, offset: usize) -> Read<Term> {
        match (is_formula, self[term].is_formula) {
            (true, false) => fault(offset, "expected a formula, found a `Real` term"),
            (false, true) => fault(offset, "expected a `Real` term, found a formula"),
            _ => Ok(term),
        }
    }

    /// A function of the theory, on as many arguments as it takes.
    pub(super) fn operation(
        &mut self,
        head: &str,
        terms: &[Term],
        offsets: &[usize],
    ) -> Read<Term> {
        let is_choice = matches!(head, "ite" | "if");
        let logical = match head {
            "and" | "or" | "not" | "=>" | "implies" | "xor" | "iff" => true,
            "=" | "distinct" | "ite" | "if" => self[terms[usize::from(is_choice)]].is_formula,
            _ => false,
        };
        for (index, (&term, &offset)) in terms.iter().zip(offsets).enumerate() {
            self.require(term, logical || is_choice && index == 0, offset)?;
        }
        Ok(match head {
            "and" => self.add(Op::And, terms),
            "or" => self.add(Op::Or, terms),
            "not" => self.not(terms[0]),
            "=>" | "implies" => {
                let (premises, conclusion) = terms.split_at(terms.len() - 1);
                let premise = self.add(Op::And, premises);
                let unless = self.not(premise);
                self.add(Op::Or, &[unless, conclusion[0]])
            }
            "xor" => terms[1..].iter().fold(terms[0], |a, &b| self.differ(a, b)),
            _ if is_choice && logical => {
                let unless = self.not(terms[0]);
                let halves =
                    [[unless, terms[1]], [terms[0], terms[2]]].map(|h| self.add(Op::Or, &h));
                self.add(Op::And, &halves)
            }
            _ if is_choice => self.add(Op::Ite, terms),
            "distinct" => {
                self.spend(terms.len().saturating_mul(terms.len()))?;
                let pairs = (1..terms.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
                let parts = Vec::from_iter(pairs.map(|(i, j)| self.differ(terms[i], terms[j])));
                self.add(Op::And, &parts)
            }
            "=" | "iff" if logical => self.chain(&Op::Iff, terms),
            "=" => self.chain(&Op::Compare(Relation::Eq), terms),
            "<" => self.chain(&Op::Compare(Relation::Lt), terms),
            "<=" => self.chain(&Op::Compare(Relation::Le), terms),
            ">=" => self.chain(&Op::Compare(Relation::Ge), terms),
            ">" => self.chain(&Op::Compare(Relation::Gt), terms),
            "-" if terms.len() == 1 => self.add(Op::Neg, terms),
            "-" => {
                let mut parts = vec![terms[0]];
                parts.extend(terms[1..].iter().map(|&term| self.add(Op::Neg, &[term])));
                self.add(Op::Sum, &parts)
            }
            "/" => terms[1..].iter().fold(terms[0], |a, &b| self.add(Op::Quotient, &[a, b])),
            "*" => self.add(Op::Product, terms),
            "^" | "pow" => self.power(terms[0], terms[1], offsets[1])?,
            "abs" => {
                let (zero, negated) = (self.integer(0), self.add(Op::Neg, terms));
                let is_negative = self.add(Op::Compare(Relation::Lt), &[terms[0], zero]);
                self.add(Op::Ite, &[is_negative, negated, terms[0]])
            }
            _ => self.add(Op::Sum, terms),
        })
    }

    fn differ(&mut self, a: Term, b: Term) -> Term {
        if !self[a].is_formula {
            return self.add(Op::Compare(Relation::Ne), &[a, b]);
        }
        let same = self.add(Op::Iff, &[a, b]);
        self.not(same)
    }

    fn chain(&mut self, link: &Op, terms: &[Term]) -> Term {
        let links = Vec::from_iter(terms.windows(2).map(|pair| self.add(link.clone(), pair)));
        self.add(Op::And, &links)
    }

    /// The standard has no powers. In z3, `0^0` is 1, and a power with no real value is 0.
    fn power(&mut self, base: Term, exponent: Term, offset: usize) -> Read<Term> {
        let Some(exponent) = self.rational(exponent) else {
            return fault(offset, "an exponent is a rational constant");
        };
        let count = exponent.numer().abs().to_u32().filter(|&count| count <= limits::DEGREE);
        let index = exponent.denom().to_u32().filter(|&index| index <= limits::ROOT_INDEX);
        let (Some(count), Some(index)) = (count, index) else {
            let (degree, index) = (limits::DEGREE, limits::ROOT_INDEX);
            return fault(
                offset,
                format!(
                    "the exponent is beyond the limit of {degree} on its numerator and {index} on its denominator"
                ),
            );
        };
        let radical = self.add(Op::Radical(index), &[base]);
        let power = self.add(Op::Power(count), &[radical]);
        Ok(if exponent.is_negative() { self.add(Op::Reciprocal, &[power]) } else { power })
    }

    /// `(root-obj polynomial index)`, as models give an algebraic number.
    pub(super) fn root(&mut self, polynomial: Term, variable: Variable, index: &str) -> Read<Term> {
        let is_sum = self[polynomial].op == Op::Sum;
        let mut coefficients = Vec::new();
        for &term in
            if is_sum { &self[polynomial].arguments[..] } else { std::slice::from_ref(&polynomial) }
        {
            let Some((coefficient, degree)) = self.monomial(term, variable) else {
                return fault(
                    self.at,
                    "`root-obj` takes a sum of integer multiples of powers of `x`",
                );
            };
            coefficients.resize(coefficients.len().max(degree + 1), BigInt::ZERO);
            coefficients[degree] += coefficient;
        }
        let index = index.parse::<u32>().unwrap_or(0);
        let mut budget = Budget::new(self.allowance.saturating_mul(200));
        let origin = (&BigInt::ZERO, &BigInt::one());
        let found = (index > 0)
            .then(|| compare_with_root(origin, coefficients, index as usize, &mut budget));
        match found {
            Some(Ok(Some(_))) => Ok(self.add(Op::Root(variable, index), &[polynomial])),
            Some(Err(_)) => {
                fault(self.at, "the polynomial of this `root-obj` is above the limit on size")
            }
            _ => fault(self.at, "the polynomial has no real root of this number, counted from 1"),
        }
    }

    fn monomial(&self, term: Term, variable: Variable) -> Option<(BigInt, usize)> {
        let is_variable = |term: Term| self[term].op == Op::Variable(variable);
        let factor = |term: Term| match (&self[term].op, &self[term].arguments[..]) {
            (Op::Number(p, q), _) if q.is_one() => Some((p.clone(), 0)),
            (Op::Power(degree), &[base]) if is_variable(base) => {
                Some((BigInt::one(), *degree as usize))
            }
            _ => is_variable(term).then(|| (BigInt::one(), 1)),
        };
        let signed = |term: Term| match self[term].op {
            Op::Neg => factor(self[term].arguments[0]).map(|(c, degree)| (-c, degree)),
            _ => factor(term),
        };
        match (&self[term].op, &self[term].arguments[..]) {
            (Op::Product, &[a, b]) => signed(a).zip(signed(b)).map(|(a, b)| (a.0 * b.0, a.1 + b.1)),
            _ => signed(term),
        }
    }
}
