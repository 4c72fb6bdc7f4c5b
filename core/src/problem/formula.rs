//! First-order formulas over the reals.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use super::{Polynomial, Var, total_degree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Relation {
    Lt,
    Le,
    Eq,
    Ne,
    Ge,
    Gt,
}

impl Relation {
    /// Whether `left REL right`, given how `left` compares with `right`.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Ge => order.is_ge(),
            Self::Gt => order.is_gt(),
        }
    }

    /// The relation that holds exactly where this one fails.
    pub fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Ge => Self::Lt,
            Self::Gt => Self::Le,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Eq => "=",
            Self::Ne => "!=",
            Self::Ge => ">=",
            Self::Gt => ">",
        }
    }

    /// The relation with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Ge => Self::Le,
            Self::Gt => Self::Lt,
            Self::Eq | Self::Ne => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

impl Quantifier {
    pub fn dual(self) -> Self {
        match self {
            Self::Forall => Self::Exists,
            Self::Exists => Self::Forall,
        }
    }
}

/// `A implies B` is stored as `Or([Not(A), B])`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Formula {
    Const(bool),
    /// `polynomial REL 0`.
    Atom(Polynomial, Relation),
    /// `value REL r`, where `r` is the `index`-th distinct real root, counted from 1 on the left,
    /// of `polynomial` in `variable`. False where there is no such root. The atom binds
    /// `variable` within `polynomial`; in `value` it is an ordinary variable.
    Root {
        value: Polynomial,
        relation: Relation,
        polynomial: Polynomial,
        variable: Var,
        index: usize,
    },
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Quantified(Quantifier, Vec<Var>, Box<Formula>),
}

impl Formula {
    /// The conjunction, flat and without constants.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(true, parts)
    }

    /// The disjunction, flat and without constants.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(false, parts)
    }

    /// [`Self::all`] if `conjunction`, else [`Self::any`].
    pub fn joined(conjunction: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Const(truth) if truth == conjunction => {}
                Self::Const(_) => return part,
                Self::And(inner) if conjunction => flat.extend(inner),
                Self::Or(inner) if !conjunction => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        match flat.len() {
            0 => Self::Const(conjunction),
            1 => flat.remove(0),
            _ if conjunction => Self::And(flat),
            _ => Self::Or(flat),
        }
    }

    /// The immediate subformulas.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Const(_) | Self::Atom(..) | Self::Root { .. } => Vec::new(),
            Self::Not(inner) | Self::Quantified(_, _, inner) => vec![inner],
            Self::And(parts) | Self::Or(parts) => parts.iter().collect(),
            Self::Iff(left, right) => vec![left, right],
        }
    }

    /// The same connective or quantifier over changed parts. An atom is its own image.
    pub fn map_parts(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Const(_) | Self::Atom(..) | Self::Root { .. } => self.clone(),
            Self::Not(inner) => Self::Not(Box::new(change(inner))),
            Self::And(parts) => Self::And(parts.iter().map(change).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(change).collect()),
            Self::Iff(left, right) => Self::Iff(Box::new(change(left)), Box::new(change(right))),
            Self::Quantified(quantifier, variables, body) => {
                Self::Quantified(*quantifier, variables.clone(), Box::new(change(body)))
            }
        }
    }

    /// [`Self::map_parts`] for a change that may fail.
    pub fn try_map_parts<E>(
        &self,
        change: impl FnMut(&Self) -> Result<Self, E>,
    ) -> Result<Self, E> {
        let mut parts =
            self.parts().into_iter().map(change).collect::<Result<Vec<_>, E>>()?.into_iter();
        Ok(self.map_parts(|_| parts.next().expect("there is one for each part")))
    }

    /// An open subset that lacks only a set of measure zero, for negation normal form. Root atoms
    /// have no such form, and stay as they are.
    pub fn interior(&self) -> Self {
        match self {
            Self::Atom(_, Relation::Eq) => Self::Const(false),
            Self::Atom(p, Relation::Le) => Self::Atom(p.clone(), Relation::Lt),
            Self::Atom(p, Relation::Ge) => Self::Atom(p.clone(), Relation::Gt),
            other => other.map_parts(Self::interior),
        }
    }

    /// With weak inequalities for strict ones, in negation normal form. A `!=` stays.
    pub fn closure(&self) -> Self {
        match self {
            Self::Atom(p, Relation::Lt) => Self::Atom(p.clone(), Relation::Le),
            Self::Atom(p, Relation::Gt) => Self::Atom(p.clone(), Relation::Ge),
            other => other.map_parts(Self::closure),
        }
    }

    /// The parts of a conjunction, or else the formula alone.
    pub fn conjuncts(&self) -> &[Self] {
        if let Self::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// Every [`Self::Atom`] and [`Self::Root`], from left to right.
    pub fn atoms(&self) -> Vec<&Self> {
        match self {
            Self::Atom(..) | Self::Root { .. } => vec![self],
            _ => self.parts().into_iter().flat_map(Self::atoms).collect(),
        }
    }

    /// Those of the atoms other than root atoms, in order.
    pub(crate) fn polynomials(&self) -> impl Iterator<Item = &Polynomial> {
        self.atoms().into_iter().filter_map(|atom| match atom {
            Self::Atom(polynomial, _) => Some(polynomial),
            _ => None,
        })
    }

    pub(crate) fn has_root_atom(&self) -> bool {
        matches!(self, Self::Root { .. }) || self.parts().into_iter().any(Self::has_root_atom)
    }

    fn sum_over_polynomials(&self, measure: impl Fn(&Polynomial) -> usize) -> usize {
        let own = |atom: &Self| match atom {
            Self::Atom(p, _) | Self::Root { polynomial: p, .. } => measure(p),
            _ => 0,
        };
        self.atoms().into_iter().map(own).sum()
    }

    /// The sum of the degrees of the atoms.
    pub(crate) fn total_degree(&self) -> usize {
        self.sum_over_polynomials(|p| p.degree() as usize)
    }

    /// The number of relations, coefficients and variables, if powers were written as products.
    pub(crate) fn symbol_count(&self) -> usize {
        let factors = |p: &Polynomial| p.terms().map(|term| 1 + total_degree(term.0)).sum::<u32>();
        self.sum_over_polynomials(|p| 1 + factors(p) as usize)
    }

    /// Whether this exact formula may replace an almost equivalent one without being asked for.
    pub fn is_as_readable_as(&self, almost: &Self) -> bool {
        const MOST_FOR_A_CONSTANT: usize = 12;
        let roots = |f: &Self| f.atoms().iter().filter(|a| matches!(a, Self::Root { .. })).count();
        match almost.atoms().len() {
            0 => self.atoms().len() <= MOST_FOR_A_CONSTANT,
            atoms => self.atoms().len() <= atoms + 1 + atoms / 3 && roots(self) <= roots(almost),
        }
    }

    pub fn is_quantifier_free(&self) -> bool {
        !matches!(self, Self::Quantified(..))
            && self.parts().into_iter().all(Self::is_quantifier_free)
    }

    pub fn free_variables(&self) -> BTreeSet<Var> {
        match self {
            Self::Atom(polynomial, _) => polynomial.variables(),
            Self::Root { value, polynomial, variable, .. } => {
                let mut free = polynomial.variables();
                free.remove(variable);
                free.extend(value.variables());
                free
            }
            Self::Quantified(_, bound, body) => {
                &body.free_variables() - &BTreeSet::from_iter(bound.iter().copied())
            }
            _ => self.parts().into_iter().flat_map(Self::free_variables).collect(),
        }
    }

    /// With values for some of its free variables, which no quantifier may bind.
    pub fn specialize(&self, variables: &[Var], values: &[BigRational]) -> Self {
        match self {
            Self::Atom(p, relation) => Self::Atom(p.specialize(variables, values), *relation),
            Self::Root { value, relation, polynomial, variable, index } => {
                let others = variables.iter().copied().zip(values.iter().cloned());
                let (others, given): (Vec<Var>, Vec<_>) =
                    others.filter(|(v, _)| v != variable).unzip();
                Self::Root {
                    value: value.specialize(variables, values),
                    polynomial: polynomial.specialize(&others, &given),
                    relation: *relation,
                    variable: *variable,
                    index: *index,
                }
            }
            _ => self.map_parts(|part| part.specialize(variables, values)),
        }
    }

    /// Renames variables, bound ones included. Distinct variables must stay distinct.
    pub fn renamed(&self, rename: &impl Fn(Var) -> Var) -> Self {
        match self {
            Self::Atom(polynomial, relation) => Self::Atom(polynomial.renamed(rename), *relation),
            Self::Root { value, relation, polynomial, variable, index } => Self::Root {
                value: value.renamed(rename),
                relation: *relation,
                polynomial: polynomial.renamed(rename),
                variable: rename(*variable),
                index: *index,
            },
            Self::Quantified(quantifier, bound, body) => {
                let bound = bound.iter().map(|&variable| rename(variable)).collect();
                Self::Quantified(*quantifier, bound, Box::new(body.renamed(rename)))
            }
            _ => self.map_parts(|part| part.renamed(rename)),
        }
    }

    /// Negation normal form: flat `And` and `Or`, no `Iff`, no inner constant, and `Not` only
    /// around a root atom, whose opposite relation is not its negation. Each side of an `Iff` is
    /// copied, quantifiers included; the parser's limit on size allows for that.
    pub fn nnf(&self) -> Self {
        self.signed_nnf(true)
    }

    /// The negation, in negation normal form.
    pub fn negated(&self) -> Self {
        self.signed_nnf(false)
    }

    fn signed_nnf(&self, positive: bool) -> Self {
        match self {
            Self::Const(truth) => Self::Const(*truth == positive),
            Self::Atom(..) | Self::Root { .. } if positive => self.clone(),
            Self::Atom(polynomial, relation) => Self::Atom(polynomial.clone(), relation.negated()),
            Self::Root { .. } => Self::Not(Box::new(self.clone())),
            Self::Not(inner) => inner.signed_nnf(!positive),
            Self::And(parts) | Self::Or(parts) => Self::joined(
                matches!(self, Self::And(_)) == positive,
                parts.iter().map(|part| part.signed_nnf(positive)),
            ),
            Self::Iff(left, right) => Self::any([true, false].map(|side| {
                Self::all([left.signed_nnf(side), right.signed_nnf(side == positive)])
            })),
            Self::Quantified(quantifier, variables, body) => match body.signed_nnf(positive) {
                constant @ Self::Const(_) => constant,
                body => {
                    let quantifier = if positive { *quantifier } else { quantifier.dual() };
                    Self::Quantified(quantifier, variables.clone(), Box::new(body))
                }
            },
        }
    }
}
