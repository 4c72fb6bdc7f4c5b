//! The truth of a formula from the signs of its atoms, and so throughout a box.

use std::{cmp::Ordering, collections::BTreeMap};

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Formula, Polynomial, Var, algebraic::Enclosure};

impl Formula {
    /// The truth of a formula without quantifiers or root atoms, from the signs of its polynomials.
    pub fn holds_given(&self, sign: &impl Fn(&Polynomial) -> Ordering) -> bool {
        match self {
            Self::Const(truth) => *truth,
            Self::Atom(polynomial, relation) => relation.holds(sign(polynomial)),
            Self::Not(inner) => !inner.holds_given(sign),
            Self::And(parts) => parts.iter().all(|part| part.holds_given(sign)),
            Self::Or(parts) => parts.iter().any(|part| part.holds_given(sign)),
            Self::Iff(left, right) => left.holds_given(sign) == right.holds_given(sign),
            Self::Root { .. } | Self::Quantified(..) => unreachable!("signs do not decide it"),
        }
    }

    /// The same with root atoms, from how the sides of each atom compare, from left to right. A
    /// root that does not exist gives `None`. It takes as many orders as there are atoms.
    pub fn holds_in_turn(&self, orders: &mut impl Iterator<Item = Option<Ordering>>) -> bool {
        let parts = Vec::from_iter(self.parts().into_iter().map(|part| part.holds_in_turn(orders)));
        match self {
            Self::Const(truth) => *truth,
            Self::Atom(_, relation) | Self::Root { relation, .. } => {
                orders.next().flatten().is_some_and(|order| relation.holds(order))
            }
            Self::Not(_) => !parts[0],
            Self::And(_) => !parts.contains(&false),
            Self::Or(_) => parts.contains(&true),
            Self::Iff(..) => parts[0] == parts[1],
            Self::Quantified(..) => unreachable!("signs do not decide it"),
        }
    }

    /// The truth at a point of the box where `zeros` are said to vanish. `None` if the box leaves
    /// the sign of another polynomial open, or belies one of them.
    pub fn holds_within(
        &self,
        variables: &[Var],
        sides: &[[BigRational; 2]],
        zeros: &[&Polynomial],
    ) -> Option<bool> {
        let precision = sides.iter().flatten().map(|x| x.denom().bits()).max().unwrap_or(0) + 16;
        let scaled = |x: &BigRational| (x.numer() << precision) / x.denom();
        let side = |[low, high]: &[BigRational; 2]| Enclosure {
            low: scaled(low) - 1,
            high: scaled(high) + 1,
        };
        let point: BTreeMap<Var, Enclosure> =
            variables.iter().copied().zip(sides.iter().map(side)).collect();
        let mut signs = BTreeMap::new();
        for atom in self.atoms() {
            let Self::Atom(polynomial, _) = atom else { return None };
            let sign = enclosure(polynomial, &point, precision).sign();
            let agreed = match (sign, zeros.contains(&polynomial)) {
                (None, true) => Ordering::Equal,
                (Some(sign), false) => sign,
                _ => return None,
            };
            signs.insert(polynomial, agreed);
        }
        Some(self.holds_given(&|polynomial| signs[polynomial]))
    }
}

/// Of a positive multiple.
fn enclosure(
    polynomial: &Polynomial,
    point: &BTreeMap<Var, Enclosure>,
    precision: u64,
) -> Enclosure {
    let mut sum = Enclosure { low: BigInt::ZERO, high: BigInt::ZERO };
    for (monomial, coefficient) in polynomial.integer_terms().1 {
        let start = Enclosure { low: &coefficient << precision, high: coefficient << precision };
        let factors =
            monomial.iter().flat_map(|(v, e)| std::iter::repeat_n(&point[v], *e as usize));
        let term = factors.fold(start, |term, x| term.combine(x, |a, b| (a * b) >> precision));
        sum = Enclosure { low: sum.low + term.low, high: sum.high + term.high };
    }
    sum
}
