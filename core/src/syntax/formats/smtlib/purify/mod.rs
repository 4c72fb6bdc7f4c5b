//! Removes `ite`, quotients and radicals, so that only polynomials are compared.
//!
//! A real term becomes cases, each a quotient of polynomials. One with many cases is given a name.
//!
//! `(/ a 0)` is an unknown function of `a`, and a script is satisfiable if it is so for some such
//! function. Its values at a few constant terms are further constants. Under a quantifier no formula
//! can say that, so there are two: one that implies the script, and one that the script implies.

mod cases;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::term::{Kind, Op, Term, Terms, Variable};
use crate::problem::{Quantifier, Relation};
use crate::syntax::fault::Read;
use cases::{Case, Piecewise};

/// The most cases that an operation on unnamed terms may give.
const CASES: usize = 32;
/// The most quotients whose values at 0 are compared in pairs.
const QUOTIENTS: usize = 32;

/// A formula, and the constants that were made up for it.
pub(super) struct Pure {
    pub formula: Term,
    pub objective: Option<Term>,
    pub hidden: Vec<Variable>,
}

/// The formula, and a weaker one if the first may be too strong.
pub(super) fn purify(
    terms: &mut Terms,
    formula: Term,
    objective: Option<Term>,
) -> Read<(Pure, Option<Pure>)> {
    let roots = Vec::from_iter([formula].into_iter().chain(objective));
    let impure = terms.below(&roots, |entry| !entry.is_plain);
    let quotients =
        Vec::from_iter(impure.iter().copied().filter(|&term| terms[term].op == Op::Quotient));
    let (closed, open): (Vec<Term>, Vec<Term>) =
        quotients.iter().partition(|&&term| terms[term].outermost.is_none());
    let is_exact = open.is_empty() && closed.len() <= QUOTIENTS;
    let mut run = |is_uniform: bool| {
        let mut purifier = Purifier::new(terms);
        purifier.uniform = is_uniform.then(|| purifier.fresh(true).1);
        impure.iter().try_for_each(|&term| purifier.visit(term))?;
        if !is_uniform && closed.len() <= QUOTIENTS {
            purifier.agree(&closed)?;
        }
        purifier.finish(formula, objective)
    };
    Ok((run(!is_exact)?, (!is_exact).then(|| run(false)).transpose()?))
}

/// Where a formula may hold, and where it may fail. The two overlap only if it is loose.
type Sides = [Term; 2];

struct Purifier<'t> {
    terms: &'t mut Terms,
    reals: FxHashMap<Term, Rc<Piecewise>>,
    formulas: FxHashMap<Term, Sides>,
    /// The one value of every division by zero, if that is the choice.
    uniform: Option<Term>,
    /// The value of each quotient where its divisor is 0.
    open_values: FxHashMap<Term, Term>,
    hidden: Vec<Variable>,
    conditions: Vec<Term>,
    one: Term,
    zero: Term,
    always: Term,
}

impl<'t> Purifier<'t> {
    fn new(terms: &'t mut Terms) -> Self {
        let (one, zero, always) = (terms.integer(1), terms.integer(0), terms.truth(true));
        let (reals, formulas, open_values, hidden, conditions) = Default::default();
        Self {
            terms,
            reals,
            formulas,
            uniform: None,
            open_values,
            hidden,
            conditions,
            one,
            zero,
            always,
        }
    }

    fn finish(mut self, formula: Term, objective: Option<Term>) -> Read<Pure> {
        let objective = match objective {
            Some(term) if !self.terms[term].is_plain => Some(self.named(term)?.cases[0].top),
            plain => plain,
        };
        let parts = [vec![self.sides(formula)[0]], self.conditions].concat();
        Ok(Pure { formula: self.terms.add(Op::And, &parts), objective, hidden: self.hidden })
    }

    fn fresh(&mut self, is_constant: bool) -> (Variable, Term) {
        let fresh =
            self.terms.declare("aux", if is_constant { Kind::Hidden } else { Kind::Local }, false);
        self.hidden.extend(is_constant.then_some(fresh.0));
        fresh
    }

    fn plain(&self, top: Term) -> Piecewise {
        Piecewise {
            cases: vec![Case { when: self.always, top, bottom: self.one }],
            ..Piecewise::default()
        }
    }

    fn real(&self, term: Term) -> Rc<Piecewise> {
        self.reals.get(&term).cloned().unwrap_or_else(|| Rc::new(self.plain(term)))
    }

    fn exactly(&mut self, formula: Term) -> Sides {
        [formula, self.terms.not(formula)]
    }

    fn sides(&mut self, term: Term) -> Sides {
        self.formulas.get(&term).copied().unwrap_or_else(|| self.exactly(term))
    }

    fn is_loose(&mut self, sides: Sides) -> bool {
        self.exactly(sides[0]) != sides
    }

    fn visit(&mut self, term: Term) -> Read<()> {
        let (op, arguments) = (self.terms[term].op.clone(), self.terms[term].arguments.clone());
        self.terms.at = self.terms[term].offset;
        if let Op::Compare(relation) = op {
            let values = self.operands(&arguments)?;
            let sides = self.compare(&values[0], relation, &values[1])?;
            self.formulas.insert(term, sides);
        } else if self.terms[term].is_formula {
            let sides = self.connective(op, &arguments);
            self.formulas.insert(term, sides);
        } else {
            let value = self.value(term, &op, &arguments)?;
            self.reals.insert(term, Rc::new(value));
        }
        self.terms.spend(1)
    }

    fn connective(&mut self, op: Op, arguments: &[Term]) -> Sides {
        let parts = Vec::from_iter(arguments.iter().map(|&term| self.sides(term)));
        let (holds, fails): (Vec<Term>, Vec<Term>) =
            parts.iter().map(|sides| (sides[0], sides[1])).unzip();
        if !parts.iter().any(|&sides| self.is_loose(sides)) {
            let same = self.terms.add(op, &holds);
            return self.exactly(same);
        }
        let dual = match &op {
            Op::Not => return [fails[0], holds[0]],
            Op::Iff => {
                return [[holds[1], fails[1]], [fails[1], holds[1]]].map(|[a, b]| {
                    let ways =
                        [[holds[0], a], [fails[0], b]].map(|way| self.terms.add(Op::And, &way));
                    self.terms.add(Op::Or, &ways)
                });
            }
            Op::Quantified(Quantifier::Exists, bound) => {
                Op::Quantified(Quantifier::Forall, bound.clone())
            }
            Op::Quantified(_, bound) => Op::Quantified(Quantifier::Exists, bound.clone()),
            Op::And => Op::Or,
            _ => Op::And,
        };
        [self.terms.add(op, &holds), self.terms.add(dual, &fails)]
    }

    /// The values of arguments, named if their cases would multiply too far.
    fn operands(&mut self, arguments: &[Term]) -> Read<Vec<Rc<Piecewise>>> {
        let count = arguments
            .iter()
            .fold(1, |n: usize, &term| n.saturating_mul(self.real(term).cases.len()));
        let operand = |&term: &Term| match self.real(term) {
            value if count > CASES && value.cases.len() > 1 => self.named(term),
            value => Ok(value),
        };
        arguments.iter().map(operand).collect()
    }

    fn named(&mut self, term: Term) -> Read<Rc<Piecewise>> {
        let value = self.real(term);
        let defining = |inner: &mut Self, name| {
            Ok(inner.compare(&inner.plain(name), Relation::Eq, &value)?[0])
        };
        let name = Rc::new(self.defined(term, value.is_loose, defining)?);
        self.reals.insert(term, name.clone());
        Ok(name)
    }

    /// A new variable for `term`, which satisfies a condition.
    fn defined(
        &mut self,
        term: Term,
        is_loose: bool,
        condition: impl FnOnce(&mut Self, Term) -> Read<Term>,
    ) -> Read<Piecewise> {
        let is_constant = self.terms[term].outermost.is_none();
        let (variable, name) = self.fresh(is_constant);
        let condition = condition(self, name)?;
        if is_constant {
            self.conditions.push(condition);
            return Ok(self.plain(name));
        }
        Ok(Piecewise { locals: vec![(variable, condition)], is_loose, ..self.plain(name) })
    }

    fn value(&mut self, term: Term, op: &Op, arguments: &[Term]) -> Read<Piecewise> {
        let zero = self.plain(self.zero);
        match *op {
            Op::Ite => {
                let [holds, fails] = self.sides(arguments[0]);
                let mut branches = Vec::new();
                for &branch in &arguments[1..] {
                    let value = self.real(branch);
                    branches.push(if 2 * value.cases.len() > CASES {
                        self.named(branch)?
                    } else {
                        value
                    });
                }
                let mut value = self.either([(holds, &branches[0]), (fails, &branches[1])])?;
                value.is_loose |= self.is_loose([holds, fails]);
                Ok(value)
            }
            Op::Root(variable, index) => self.defined(term, false, |inner, name| {
                Ok(inner.terms.add(Op::IsRoot(variable, index), &[name, arguments[0]]))
            }),
            Op::Radical(index) => {
                let radicand = self.real(arguments[0]);
                self.defined(term, radicand.is_loose, |inner, name| {
                    let power = inner.terms.add(Op::Power(index), &[name]);
                    let is_root = inner.compare(&inner.plain(power), Relation::Eq, &radicand)?[0];
                    if index % 2 == 1 {
                        return Ok(is_root);
                    }
                    let is_negative = inner.compare(&radicand, Relation::Lt, &zero)?[0];
                    let ways = [(is_root, Relation::Ge), (is_negative, Relation::Eq)].map(
                        |(way, relation)| {
                            let sign = inner.sign(name, relation);
                            inner.terms.add(Op::And, &[sign, way])
                        },
                    );
                    Ok(inner.terms.add(Op::Or, &ways))
                })
            }
            Op::Reciprocal => {
                let divisor = self.operands(arguments)?;
                self.quotient(&self.plain(self.one), &divisor[0], &zero)
            }
            Op::Quotient => {
                let values = self.operands(arguments)?;
                let open = match self.uniform {
                    Some(value) => self.plain(value),
                    None => self.defined(term, true, |inner, _| Ok(inner.always))?,
                };
                self.open_values.insert(term, open.cases[0].top);
                self.quotient(&values[0], &values[1], &open)
            }
            _ => {
                let values = self.operands(arguments)?;
                let values = Vec::from_iter(values.iter().map(Rc::as_ref));
                self.combined(&values, |inner, cases| inner.arithmetic(op, cases))
            }
        }
    }

    /// Divisions of equal dividends by 0 have equal values.
    fn agree(&mut self, quotients: &[Term]) -> Read<()> {
        let zero = self.plain(self.zero);
        for (index, &first) in quotients.iter().enumerate() {
            for &second in &quotients[..index] {
                let [a, b] = [first, second].map(|term| self.terms[term].arguments.clone());
                let values = [first, second].map(|term| self.open_values[&term]);
                let mut excuses = vec![self.terms.add(Op::Compare(Relation::Eq), &values)];
                for divisor in [a[1], b[1]] {
                    excuses.push(self.compare(&self.real(divisor), Relation::Ne, &zero)?[0]);
                }
                let dividends = self.operands(&[a[0], b[0]])?;
                excuses.push(self.compare(&dividends[0], Relation::Ne, &dividends[1])?[0]);
                self.conditions.push(self.terms.add(Op::Or, &excuses));
            }
        }
        Ok(())
    }
}
