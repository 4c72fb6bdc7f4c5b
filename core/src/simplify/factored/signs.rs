//! Sets of signs.

use std::{
    cmp::Ordering,
    ops::{BitAnd, BitOr, Mul, Neg, Not},
};

use crate::problem::Relation;

/// A subset of {-, 0, +}: the signs that an atom allows, or that a polynomial can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::simplify) struct Signs(u8);

impl Signs {
    pub const NONE: Self = Self(0);
    pub const LT: Self = Self(1);
    pub const EQ: Self = Self(2);
    pub const LE: Self = Self(3);
    pub const GT: Self = Self(4);
    pub const NE: Self = Self(5);
    pub const GE: Self = Self(6);
    pub const ANY: Self = Self(7);

    pub fn of(sign: Ordering) -> Self {
        match sign {
            Ordering::Less => Self::LT,
            Ordering::Equal => Self::EQ,
            Ordering::Greater => Self::GT,
        }
    }

    pub fn of_relation(relation: Relation) -> Self {
        let signs = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
        signs.fold(Self::NONE, |all, sign| all | Self::of(sign).when(relation.holds(sign)))
    }

    /// Neither all signs nor none may be allowed.
    pub fn relation(self) -> Relation {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        [Lt, Eq, Le, Gt, Ne, Ge][usize::from(self.0) - 1]
    }

    /// These signs if the condition holds, and otherwise none.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_within(self, other: Self) -> bool {
        !self.meets(!other)
    }

    pub fn has_zero(self) -> bool {
        self.meets(Self::EQ)
    }

    /// Whether it is negative alone, or positive alone.
    pub fn is_strict(self) -> bool {
        self == Self::LT || self == Self::GT
    }

    /// Whether only being zero matters.
    pub fn is_symmetric(self) -> bool {
        self == -self
    }

    /// The signs of a positive power.
    pub fn power(self, exponent: usize) -> Self {
        if exponent % 2 == 1 { self } else { self & Self::EQ | Self::GT.when(self.meets(Self::NE)) }
    }

    /// The signs of a sum.
    pub fn plus(self, other: Self) -> Self {
        let either = (self | other) & Self::NE;
        either | Self::EQ.when(either == Self::NE || (self & other).has_zero())
    }
}

impl BitAnd for Signs {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The complement.
impl Not for Signs {
    type Output = Self;

    fn not(self) -> Self {
        Self(7 - self.0)
    }
}

/// The signs of the opposite.
impl Neg for Signs {
    type Output = Self;

    fn neg(self) -> Self {
        self & Self::EQ | Self::LT.when(self.meets(Self::GT)) | Self::GT.when(self.meets(Self::LT))
    }
}

/// The signs of a product.
impl Mul for Signs {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.when(other.meets(Self::GT))
            | (-self).when(other.meets(Self::LT))
            | Self::EQ.when(other.has_zero())
    }
}
