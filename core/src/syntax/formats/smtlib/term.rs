//! Terms of SMT-LIB as a graph, in which equal terms are one and arguments come before their uses.

use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::problem::{Quantifier, Relation};
use crate::syntax::fault::{Read, fault};

pub(crate) type Term = usize;
/// A binder's variables are made after those of every binder around it.
pub(crate) type Variable = usize;

/// Longer numbers are left to the expansion, which counts its work.
const FOLDED_BITS: u64 = 2048;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// A numerator, and a positive denominator.
    Number(BigInt, BigInt),
    Variable(Variable),
    Neg,
    Sum,
    Product,
    Power(u32),
    /// Where the divisor is 0, an unknown function of the dividend.
    Quotient,
    /// 0 at 0.
    Reciprocal,
    /// The greatest real root of this index, or 0 if there is none.
    Radical(u32),
    /// The real root, counted from 1, of a polynomial in this variable alone.
    Root(Variable, u32),
    /// A condition and two real terms.
    Ite,
    Truth(bool),
    Compare(Relation),
    /// The first argument is that root of the second.
    IsRoot(Variable, u32),
    Not,
    And,
    Or,
    Iff,
    Quantified(Quantifier, Vec<Variable>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Constant,
    /// By a quantifier, or as the parameter of a function.
    Bound,
    /// A constant that the translation made up.
    Hidden,
    /// Made up, and bound just around each comparison that uses it.
    Local,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: Rc<str>,
    pub kind: Kind,
    pub is_boolean: bool,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub op: Op,
    pub arguments: Rc<[Term]>,
    pub is_formula: bool,
    /// Where it first occurs.
    pub(super) offset: usize,
    /// The first of its variables that a binder outside it must bind.
    pub(super) outermost: Option<Variable>,
    /// Whether all of its arithmetic is that of polynomials.
    pub is_plain: bool,
}

#[derive(Default)]
pub(crate) struct Terms {
    entries: Vec<Entry>,
    known: FxHashMap<(Op, Rc<[Term]>), Term>,
    pub variables: Vec<Declaration>,
    /// The offset of new terms.
    pub(super) at: usize,
    /// What is left for growth through functions, cases and repeated questions.
    pub(super) allowance: u64,
}

impl std::ops::Index<Term> for Terms {
    type Output = Entry;

    fn index(&self, term: Term) -> &Entry {
        &self.entries[term]
    }
}

impl Terms {
    pub(super) fn spend(&mut self, units: usize) -> Read<()> {
        self.allowance = self.allowance.saturating_sub(units as u64);
        if self.allowance == 0 {
            let cause = "with its functions, cases and questions written out, the script is above \
                the limit on size; `vqe smt` answers one question at a time";
            return fault(self.at, cause);
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, name: &str, kind: Kind, is_boolean: bool) -> (Variable, Term) {
        let variable = self.variables.len();
        self.variables.push(Declaration { name: name.into(), kind, is_boolean });
        (variable, self.variable(variable))
    }

    pub fn variable(&mut self, variable: Variable) -> Term {
        self.intern(Op::Variable(variable), &[])
    }

    pub(super) fn integer(&mut self, value: i32) -> Term {
        self.intern(Op::Number(value.into(), BigInt::one()), &[])
    }

    pub(super) fn truth(&mut self, truth: bool) -> Term {
        self.intern(Op::Truth(truth), &[])
    }

    pub(super) fn not(&mut self, term: Term) -> Term {
        self.add(Op::Not, &[term])
    }

    /// The value of a short number.
    pub(super) fn rational(&self, term: Term) -> Option<BigRational> {
        match &self[term].op {
            Op::Number(p, q) if p.bits() + q.bits() <= FOLDED_BITS => Some(if q.is_one() {
                p.clone().into()
            } else {
                BigRational::new(p.clone(), q.clone())
            }),
            _ => None,
        }
    }

    /// Adds a term whose arguments have the right sorts, and works out what is constant in it.
    pub(super) fn add(&mut self, op: Op, arguments: &[Term]) -> Term {
        if let Some(value) = self.folded(&op, arguments) {
            let (p, q) = value.into_raw();
            return self.intern(Op::Number(p, q), &[]);
        }
        match (&op, arguments) {
            (Op::And | Op::Or, _) => return self.connective(op, arguments),
            (Op::Sum | Op::Product | Op::Power(1) | Op::Radical(1), &[only]) => return only,
            (Op::Power(0), _) => return self.integer(1),
            (Op::Not, &[inner]) => match self[inner].op {
                Op::Truth(truth) => return self.truth(!truth),
                Op::Not => return self[inner].arguments[0],
                _ => {}
            },
            (Op::Quotient, &[dividend, divisor]) => {
                if let Op::Number(p, q) = &self[divisor].op
                    && !p.is_zero()
                {
                    let inverse = self.intern(Op::Number(q * p.signum(), p.abs()), &[]);
                    return self.add(Op::Product, &[dividend, inverse]);
                }
            }
            (Op::Compare(relation), &[a, b]) => {
                if let (Some(a), Some(b)) = (self.rational(a), self.rational(b)) {
                    return self.truth(relation.holds(a.cmp(&b)));
                }
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                if let Op::Truth(truth) = self[condition].op {
                    return if truth { then } else { otherwise };
                }
            }
            (Op::Quantified(_, variables), &[body]) if variables.is_empty() => return body,
            _ => {}
        }
        self.intern(op, arguments)
    }

    fn folded(&self, op: &Op, arguments: &[Term]) -> Option<BigRational> {
        if !arguments.iter().all(|&term| matches!(self[term].op, Op::Number(..))) {
            return None;
        }
        let bits = |x: &BigRational| x.numer().bits() + x.denom().bits();
        let first = self.rational(*arguments.first()?)?;
        match op {
            Op::Neg => Some(-first),
            Op::Reciprocal => Some(if first.is_zero() { first } else { first.recip() }),
            Op::Power(k) if bits(&first) * u64::from(*k) <= FOLDED_BITS => {
                Some(first.pow(*k as i32))
            }
            Op::Sum | Op::Product => arguments[1..].iter().try_fold(first, |left, &right| {
                let right = self.rational(right)?;
                Some(if *op == Op::Sum { left + right } else { left * right })
                    .filter(|value| bits(value) <= FOLDED_BITS)
            }),
            _ => None,
        }
    }

    fn connective(&mut self, op: Op, arguments: &[Term]) -> Term {
        let decisive = op == Op::Or;
        if arguments.iter().any(|&term| self[term].op == Op::Truth(decisive)) {
            return self.truth(decisive);
        }
        let matters = |&term: &Term| self[term].op != Op::Truth(!decisive);
        match Vec::from_iter(arguments.iter().copied().filter(matters))[..] {
            [] => self.truth(!decisive),
            [only] => only,
            ref parts => self.intern(op, parts),
        }
    }

    fn intern(&mut self, op: Op, arguments: &[Term]) -> Term {
        self.allowance = self.allowance.saturating_sub(1 + arguments.len() as u64);
        let key = (op, Rc::from(arguments));
        if let Some(&term) = self.known.get(&key) {
            return term;
        }
        let inner = arguments.iter().filter_map(|&term| self[term].outermost).min();
        let outermost = match key.0 {
            Op::Variable(v) => {
                matches!(self.variables[v].kind, Kind::Bound | Kind::Local).then_some(v)
            }
            Op::Root(v, _) | Op::IsRoot(v, _) => inner.filter(|&free| free != v),
            Op::Quantified(_, ref bound) if self.variables[bound[0]].kind == Kind::Bound => {
                inner.filter(|&free| free < bound[0])
            }
            _ => inner,
        };
        use Op::{And, Compare, Iff, IsRoot, Ite, Not, Or, Quantified, Truth};
        let is_formula = match key.0 {
            Op::Variable(v) => self.variables[v].is_boolean,
            ref op => matches!(
                op,
                Truth(_) | Compare(_) | IsRoot(..) | Not | And | Or | Iff | Quantified(..)
            ),
        };
        let is_plain =
            !matches!(key.0, Op::Quotient | Op::Reciprocal | Op::Radical(_) | Op::Root(..) | Ite)
                && arguments.iter().all(|&term| self[term].is_plain);
        let (op, arguments) = key.clone();
        self.entries.push(Entry {
            op,
            arguments,
            is_formula,
            offset: self.at,
            outermost,
            is_plain,
        });
        self.known.insert(key, self.entries.len() - 1);
        self.entries.len() - 1
    }

    /// The terms that are reached from `roots` through `wanted` ones, arguments first.
    pub fn below(&self, roots: &[Term], wanted: impl Fn(&Entry) -> bool) -> Vec<Term> {
        let (mut pending, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if wanted(&self[term]) && seen.insert(term) {
                found.push(term);
                pending.extend(&*self[term].arguments);
            }
        }
        found.sort_unstable();
        found
    }

    /// The body of a function at arguments. Its binders get new variables.
    pub(super) fn instance(
        &mut self,
        body: Term,
        parameters: &[Term],
        arguments: &[Term],
    ) -> Read<Term> {
        let open = self.below(&[body], |entry| entry.outermost.is_some());
        self.spend(open.len())?;
        let mut images: FxHashMap<Term, Term> =
            parameters.iter().copied().zip(arguments.iter().copied()).collect();
        let binders = open.iter().filter_map(|&term| match &self[term].op {
            Op::Quantified(_, variables) => Some(variables.iter().copied()),
            _ => None,
        });
        let bound = std::collections::BTreeSet::from_iter(binders.flatten());
        let mut copies = FxHashMap::default();
        for variable in bound {
            copies.insert(variable, self.variables.len());
            self.variables.push(self.variables[variable].clone());
        }
        let copy = |variable: &Variable| *copies.get(variable).unwrap_or(variable);
        for term in open {
            if images.contains_key(&term) {
                continue;
            }
            let op = match &self[term].op {
                Op::Variable(variable) => Op::Variable(copy(variable)),
                Op::Quantified(q, variables) => {
                    Op::Quantified(*q, variables.iter().map(copy).collect())
                }
                op => op.clone(),
            };
            let arguments =
                Vec::from_iter(self[term].arguments.iter().map(|a| *images.get(a).unwrap_or(a)));
            images.insert(term, self.add(op, &arguments));
        }
        Ok(*images.get(&body).unwrap_or(&body))
    }
}
