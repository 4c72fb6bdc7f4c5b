//! Linear facts about products that exclude a wrong candidate (Cimatti, Griggio, Irfan, Roveri and
//! Sebastiani, "Incremental linearization", 2018).

use super::{
    fraction::Fraction,
    relaxation::{Product, Relaxation},
    simplex::Column,
};
use crate::{
    effort,
    problem::Relation::{Eq, Ge, Gt, Le, Lt, Ne},
};

/// Adds clauses that the values break, if they get one of these products wrong. The most general
/// kind that does is used alone: signs, then order, then planes through points nearby.
pub(super) fn refine(relaxation: &mut Relaxation, products: &[Product], values: &[Fraction]) {
    let wrong = products.iter().filter(|p| values[p.value] != &values[p.left] * &values[p.right]);
    let wrong = Vec::from_iter(wrong);
    let origin = [Fraction::ZERO, Fraction::ZERO];
    let unsigned = Vec::from_iter(wrong.iter().filter(|p| breaks(p, &origin, values)));
    if !unsigned.is_empty() {
        return unsigned.into_iter().for_each(|product| plane(relaxation, product, &origin));
    }
    for product in wrong {
        effort::spend(100 * products.len() as u64);
        products.iter().any(|other| {
            order(relaxation, product, other, values) || order(relaxation, other, product, values)
        });
        plane(relaxation, product, &anchor(product, values));
    }
}

/// Squares are not negative.
pub(super) fn squares(relaxation: &mut Relaxation) {
    for product in relaxation.products.clone().iter().filter(|p| p.left == p.right) {
        let literal = relaxation.bound(product.value, Ge, &Fraction::ZERO);
        relaxation.add(vec![literal]);
    }
}

/// Whether `(x - a)(y - b)`, which is linear in `x`, `y` and their product, has the wrong sign.
fn breaks(product: &Product, [a, b]: &[Fraction; 2], values: &[Fraction]) -> bool {
    effort::spend(300);
    let (x, y) = (&values[product.left], &values[product.right]);
    let linear = &(&values[product.value] - &(b * x)) - &(a * &(y - b));
    linear.sign() as i8 != x.cmp(a) as i8 * y.cmp(b) as i8
}

/// A short point at which the values break [`plane`]. The values themselves are such a point, but
/// their lengths would double with each round.
fn anchor(product: &Product, values: &[Fraction]) -> [Fraction; 2] {
    let (x, y) = (&values[product.left], &values[product.right]);
    let corners = [0, 1, 2, 4, 8, 16, 32, 64].into_iter().flat_map(|bits| {
        let [xs, ys] = [x, y].map(|value| [value.floor(bits), value.ceiling(bits)]);
        [(0, 0), (1, 1), (0, 1), (1, 0)].map(|(i, j)| [xs[i].clone(), ys[j].clone()])
    });
    { corners }.find(|at| breaks(product, at, values)).unwrap_or_else(|| [x.clone(), y.clone()])
}

/// The rule of signs for `(x - a)(y - b)`: a tangent plane, or for a square a tangent or a secant.
fn plane(relaxation: &mut Relaxation, product: &Product, [a, b]: &[Fraction; 2]) {
    let &Product { value, left: x, right: y } = product;
    let linear = |relaxation: &mut Relaxation, relation| {
        let terms = vec![(value, Fraction::ONE), (x, -b), (y, -a)];
        relaxation.compare(terms, relation, -&(a * b))
    };
    if x == y && a == b {
        let tangent = linear(relaxation, Ge);
        relaxation.add(vec![tangent]);
    }
    for (left, right, sign) in [(Le, Le, Gt), (Ge, Ge, Gt), (Le, Ge, Lt), (Ge, Le, Lt)] {
        let unless = [relaxation.bound(x, left, a), relaxation.bound(y, right, b)];
        let clause = vec![unless[0], unless[1], linear(relaxation, sign)];
        relaxation.add(clause);
    }
    for (factor, at) in [(x, a), (y, b)] {
        let clause = vec![relaxation.bound(factor, Ne, at), linear(relaxation, Eq)];
        relaxation.add(clause);
    }
}

/// Factors that are no larger in size have a product that is no larger. Returns whether the values
/// break that, in which case it is added for their signs.
fn order(
    relaxation: &mut Relaxation,
    small: &Product,
    large: &Product,
    values: &[Fraction],
) -> bool {
    let size = |column: Column| values[column].abs();
    let is_comparable = (small.left == small.right) == (large.left == large.right);
    if !is_comparable || size(small.value) <= size(large.value) {
        return false;
    }
    let pairings = [[large.left, large.right], [large.right, large.left]];
    let pairings = pairings.map(|[x, y]| [(small.left, x), (small.right, y)]);
    let is_near = |pairs: &[(Column, Column); 2]| {
        pairs.iter().all(|&(a, b)| size(a) <= size(b))
            && (small.left == small.right || pairs.iter().any(|&(a, b)| size(a) == size(b)))
    };
    let Some(pairs) = pairings.into_iter().find(is_near) else { return false };
    let sign = |column: Column| Fraction::from(if values[column].sign().is_lt() { -1 } else { 1 });
    let mut clause = Vec::new();
    for (a, b) in pairs {
        clause.push(relaxation.compare(vec![(a, sign(a))], Lt, Fraction::ZERO));
        clause.push(relaxation.compare(vec![(a, sign(a)), (b, -&sign(b))], Gt, Fraction::ZERO));
    }
    let signed = |p: &Product| &sign(p.left) * &sign(p.right);
    let terms = vec![(small.value, signed(small)), (large.value, -&signed(large))];
    clause.push(relaxation.compare(terms, Le, Fraction::ZERO));
    relaxation.add(clause);
    true
}
