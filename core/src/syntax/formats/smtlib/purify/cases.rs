//! Arithmetic and comparisons of real terms that are given by cases.

use super::{Purifier, Sides};
use crate::problem::{Quantifier, Relation};
use crate::syntax::fault::Read;
use crate::syntax::formats::smtlib::term::{Op, Term, Variable};

/// `top / bottom`, where `when` holds. There `bottom` is not 0.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub when: Term,
    pub top: Term,
    pub bottom: Term,
}

#[derive(Clone, Default)]
pub(super) struct Piecewise {
    pub cases: Vec<Case>,
    /// Variables of the cases, each with what it satisfies.
    pub locals: Vec<(Variable, Term)>,
    /// Whether it stands for several possible values, as opposed to one at each point.
    pub is_loose: bool,
}

impl Purifier<'_> {
    pub(super) fn sign(&mut self, term: Term, relation: Relation) -> Term {
        self.terms.add(Op::Compare(relation), &[term, self.zero])
    }

    fn product(&mut self, factors: impl IntoIterator<Item = Term>) -> Term {
        let factors = Vec::from_iter(factors.into_iter().filter(|&factor| factor != self.one));
        if factors.is_empty() { self.one } else { self.terms.add(Op::Product, &factors) }
    }

    pub(super) fn arithmetic(&mut self, op: &Op, cases: &[Case]) -> Case {
        let tops = Vec::from_iter(cases.iter().map(|case| case.top));
        let (top, bottom) = match op {
            Op::Sum if cases.iter().any(|case| case.bottom != cases[0].bottom) => {
                let (left, right) = cases.split_at(cases.len() / 2);
                let [a, b] = [left, right].map(|half| self.arithmetic(op, half));
                let tops = [self.product([a.top, b.bottom]), self.product([b.top, a.bottom])];
                (self.terms.add(Op::Sum, &tops), self.product([a.bottom, b.bottom]))
            }
            Op::Product => (self.product(tops), self.product(cases.iter().map(|case| case.bottom))),
            Op::Power(_) => {
                (self.terms.add(op.clone(), &tops), self.terms.add(op.clone(), &[cases[0].bottom]))
            }
            _ => (self.terms.add(op.clone(), &tops), cases[0].bottom),
        };
        Case { when: self.always, top, bottom }
    }

    pub(super) fn quotient(
        &mut self,
        dividend: &Piecewise,
        divisor: &Piecewise,
        at_zero: &Piecewise,
    ) -> Read<Piecewise> {
        let proper = self.combined(&[dividend, divisor], |inner, cases| Case {
            when: inner.sign(cases[1].top, Relation::Ne),
            top: inner.product([cases[0].top, cases[1].bottom]),
            bottom: inner.product([cases[0].bottom, cases[1].top]),
        })?;
        let vanishes = self.somehow(divisor, Relation::Eq);
        self.either([(self.always, &proper), (vanishes, at_zero)])
    }

    /// No cases yet, and the rest of what `values` have.
    fn merged(&mut self, values: &[&Piecewise]) -> Read<Piecewise> {
        let mut locals = Vec::from_iter(values.iter().flat_map(|value| &value.locals).copied());
        self.terms.spend(locals.len())?;
        locals.sort_unstable();
        locals.dedup();
        Ok(Piecewise {
            cases: Vec::new(),
            locals,
            is_loose: values.iter().any(|value| value.is_loose),
        })
    }

    fn include(&mut self, value: &mut Piecewise, conditions: &[Term], case: Case) {
        let when = self.terms.add(Op::And, &[conditions, &[case.when]].concat());
        value
            .cases
            .extend((self.terms[when].op != Op::Truth(false)).then_some(Case { when, ..case }));
    }

    pub(super) fn either(&mut self, branches: [(Term, &Piecewise); 2]) -> Read<Piecewise> {
        let mut value = self.merged(&branches.map(|branch| branch.1))?;
        for (condition, branch) in branches {
            branch.cases.iter().for_each(|&case| self.include(&mut value, &[condition], case));
        }
        Ok(value)
    }

    /// Applies an operation to every choice of one case from each value.
    pub(super) fn combined(
        &mut self,
        values: &[&Piecewise],
        operation: impl Fn(&mut Self, &[Case]) -> Case,
    ) -> Read<Piecewise> {
        let mut result = self.merged(values)?;
        for mut choice in 0..values.iter().map(|value| value.cases.len()).product() {
            let cases = Vec::from_iter(values.iter().map(|value| {
                let index = choice % value.cases.len();
                choice /= value.cases.len();
                value.cases[index]
            }));
            self.terms.spend(cases.len())?;
            let case = operation(self, &cases);
            self.include(&mut result, &Vec::from_iter(cases.iter().map(|case| case.when)), case);
        }
        Ok(result)
    }

    /// Some case applies, and compares so with 0.
    fn somehow(&mut self, value: &Piecewise, relation: Relation) -> Term {
        let way = |&Case { when, top, bottom }: &Case| {
            let mut holds = self.sign(top, relation);
            if bottom != self.one && relation.mirrored() != relation {
                let ways =
                    [(Relation::Gt, relation), (Relation::Lt, relation.mirrored())].map(|way| {
                        let signs = [self.sign(bottom, way.0), self.sign(top, way.1)];
                        self.terms.add(Op::And, &signs)
                    });
                holds = self.terms.add(Op::Or, &ways);
            }
            self.terms.add(Op::And, &[when, holds])
        };
        let ways = Vec::from_iter(value.cases.iter().map(way));
        self.terms.add(Op::Or, &ways)
    }

    pub(super) fn compare(
        &mut self,
        left: &Piecewise,
        relation: Relation,
        right: &Piecewise,
    ) -> Read<Sides> {
        let difference = self.combined(&[left, right], |inner, cases| {
            let negated = inner.arithmetic(&Op::Neg, &cases[1..]);
            inner.arithmetic(&Op::Sum, &[cases[0], negated])
        })?;
        let mut side = |relation| {
            let (variables, mut parts): (Vec<_>, Vec<_>) =
                difference.locals.iter().copied().unzip();
            parts.push(self.somehow(&difference, relation));
            let body = self.terms.add(Op::And, &parts);
            self.terms.add(Op::Quantified(Quantifier::Exists, variables), &[body])
        };
        let holds = side(relation);
        Ok(if difference.is_loose {
            [holds, side(relation.negated())]
        } else {
            self.exactly(holds)
        })
    }
}
