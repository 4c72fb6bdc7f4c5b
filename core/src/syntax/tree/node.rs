//! The nodes of a tree.

use num_bigint::BigInt;

use super::{Id, Symbol, Tree};
use crate::problem::{Quantifier, Relation};
use crate::syntax::fault::{Read, fault};
use crate::syntax::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::syntax) enum Function {
    Sin,
    Cos,
    Exp,
    Abs2,
    Re,
    Im,
    Conj,
    Tan,
    Abs,
    Sqrt,
    Inv,
    Det,
    Trace,
    Transpose,
    Eye,
    SpectralRadius,
}

/// A function of any number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::syntax) enum Gather {
    Min,
    Max,
    Diag,
    /// `[a, b]`: a column of scalars, or a matrix of rows.
    List,
}

/// What a quantifier says of one of its names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::syntax) enum Field {
    Real,
    Complex,
}

#[derive(Clone, Debug)]
pub(in crate::syntax) enum Node {
    /// `digits / 10^places`, never negative.
    Number {
        digits: BigInt,
        places: u32,
    },
    Name(Symbol),
    /// An index into the tree's definitions.
    Defined(usize),
    Neg(Id),
    Sum(Vec<Id>),
    Product(Vec<Id>),
    /// A factor that divides. It stands only in a product, and never first.
    Divisor(Id),
    Power(Id, Id),
    Call(Function, Id),
    /// A square matrix, row after row.
    Det(Vec<Id>),
    Root {
        polynomial: Id,
        variable: Symbol,
        /// Counted from 1 on the left, or from -1 on the right.
        index: i64,
    },
    Gather(Gather, Vec<Id>),
    /// A definition with parameters, and its arguments.
    Apply(usize, Vec<Id>),
    /// By each variable in turn.
    Derivative(Id, Vec<Symbol>),
    Jacobian(Id, Vec<Symbol>),
    /// A grid function, and its indices.
    Grid(Symbol, Vec<Id>),
    RootCondition(Id, Symbol),
    Truth(bool),
    /// A chain of comparisons.
    Compare(Id, Vec<(Relation, Id)>),
    Not(Id),
    And(Vec<Id>),
    Or(Vec<Id>),
    Implies(Id, Id),
    Iff(Id, Id),
    Quantified(Quantifier, Vec<Symbol>, Id),
}

impl Node {
    pub fn integer(value: impl Into<BigInt>) -> Self {
        Self::Number { digits: value.into(), places: 0 }
    }

    pub fn children(&self) -> impl Iterator<Item = Id> {
        let (first, second, list, links): (_, _, &[Id], &[(Relation, Id)]) = match self {
            Self::Number { .. } | Self::Name(_) | Self::Defined(_) | Self::Truth(_) => {
                (None, None, &[], &[])
            }
            Self::Neg(a)
            | Self::Divisor(a)
            | Self::Call(_, a)
            | Self::Not(a)
            | Self::Derivative(a, _)
            | Self::Jacobian(a, _)
            | Self::RootCondition(a, _)
            | Self::Root { polynomial: a, .. }
            | Self::Quantified(_, _, a) => (Some(*a), None, &[], &[]),
            Self::Power(a, b) | Self::Implies(a, b) | Self::Iff(a, b) => {
                (Some(*a), Some(*b), &[], &[])
            }
            Self::Sum(list)
            | Self::Product(list)
            | Self::Det(list)
            | Self::Gather(_, list)
            | Self::Apply(_, list)
            | Self::Grid(_, list)
            | Self::And(list)
            | Self::Or(list) => (None, None, list, &[]),
            Self::Compare(a, links) => (Some(*a), None, &[], links),
        };
        first.into_iter().chain(second).chain(list.iter().copied()).chain(links.iter().map(|l| l.1))
    }
}

/// Reads `12`, `1.5`, `.5` or `1e-3`, which the caller has found to be of that shape.
pub(in crate::syntax) fn number(text: &str, offset: usize) -> Read<Node> {
    if let Ok(small) = text.parse::<u64>() {
        return Ok(Node::integer(small));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.replace('−', "-").parse::<i32>().unwrap_or(i32::MAX);
    // A short text must not stand for a long number: a file could be full of them.
    if mantissa.len() > limits::DIGITS || exponent.unsigned_abs() > limits::DECIMAL_EXPONENT {
        let (digits, exponent) = (limits::DIGITS, limits::DECIMAL_EXPONENT);
        let limit = format!("the limit of {digits} digits and a decimal exponent of {exponent}");
        return fault(offset, format!("the number is beyond {limit}"));
    }
    let Ok(digits) = format!("{whole}{fraction}").parse::<BigInt>() else {
        return fault(offset, "expected a number");
    };
    let places = fraction.len() as i32 - exponent;
    let digits = digits * BigInt::from(10).pow((-places).max(0) as u32);
    Ok(Node::Number { digits, places: places.max(0) as u32 })
}

/// A comparison with a root, turned so that the root is on the right.
pub(in crate::syntax) struct RootAtom {
    pub value: Id,
    pub relation: Relation,
    pub polynomial: Id,
    pub variable: Symbol,
    /// From 1.
    pub index: usize,
    pub from_the_right: bool,
}

impl RootAtom {
    pub fn of(tree: &Tree, left: Id, relation: Relation, right: Id) -> Option<Self> {
        let sides = [(left, relation, right), (right, relation.mirrored(), left)];
        sides.into_iter().find_map(|(value, relation, root)| match *tree.resolved(root) {
            Node::Root { polynomial, variable, index } => {
                let (index, from_the_right) = (index.unsigned_abs() as usize, index < 0);
                Some(Self { value, relation, polynomial, variable, index, from_the_right })
            }
            _ => None,
        })
    }
}

/// The comparisons of a chain.
pub(in crate::syntax) fn links(
    first: Id,
    rest: &[(Relation, Id)],
) -> impl Iterator<Item = (Id, Relation, Id)> {
    rest.iter().scan(first, |left, &(relation, right)| {
        Some((std::mem::replace(left, right), relation, right))
    })
}
