//! First-order formulas over the reals.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::{Polynomial, Var};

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

/// `A implies B` is stored as `Or([Not(A), B])`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Formula {
    Const(bool),
    /// `polynomial REL 0`.
    Atom(Polynomial, Relation),
    /// `value REL r`, where `r` is the `index`-th distinct real root, counted from 1 on the left,
    /// of `polynomial` in `variable`. False where there is no such root.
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
