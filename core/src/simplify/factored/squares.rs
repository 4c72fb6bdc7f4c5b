//! Polynomials that are never negative, found by completing squares.

use super::{Node, Poly, Ring, Signed, Signs, members};

/// Squares are completed in polynomials up to this length. Each variable can double the degree.
const MOST_TERMS: usize = 150;

impl Ring {
    /// If the irreducible polynomial is seen never to be negative: where it vanishes, in terms of
    /// simpler ones. It cannot be never positive, since its first term is positive.
    pub(super) fn zeros(&self, p: &Poly) -> Option<Node> {
        let find = || self.zeros_of_monomials(p).or_else(|| self.zeros_of_square(p));
        p.zeros.get_or_init(|| if may_be_square(p) { find() } else { None }).clone()
    }

    fn zeros_of_monomials(&self, p: &Poly) -> Option<Node> {
        let is_even = |powers: &[(usize, u32)]| powers.iter().all(|power| power.1 % 2 == 0);
        let vanishes = |powers: &[(usize, u32)]| {
            let zero = |&(v, _): &(usize, u32)| self.intern(&self.unknown(v));
            Node::any(powers.iter().map(|power| Node::atom([zero(power)], Signs::EQ)))
        };
        (p.terms.iter().all(|term| term.coefficient.low > 0.0 && is_even(&term.powers)))
            .then(|| Node::all(p.terms.iter().map(|term| vanishes(&term.powers))))
    }

    /// `4a (a v^2 + b v + c) = (2a v + b)^2 + (4ac - b^2)`.
    fn zeros_of_square(&self, p: &Poly) -> Option<Node> {
        if p.variables.count_ones() == 1 {
            return p.roots().is_empty().then_some(Node::Const(false));
        }
        if p.terms.len() > MOST_TERMS {
            return None;
        }
        let quadratic = members(p.variables).filter(|&v| p.degree_in(v) == 2);
        let v = quadratic.min_by_key(|&v| self.lead(p, v).poly.weight())?;
        let [c, b, a] = [0, 1, 2].map(|power| p.value.coefficient(v, power));
        let flat = self.zeros_of_product(&self.intern(&a))?;
        let rest = self.intern(&(&a * &c * &self.number(4) - &(&b * &b)));
        let vertex = Node::atom([self.intern(&p.value.derivative(v))], Signs::EQ);
        let curved = Node::all([vertex, self.zeros_of_product(&rest)?]);
        if flat.is(false) {
            return Some(curved);
        }
        // Where `a` vanishes, so do `b` and the rest.
        let constant = self.zeros_of_product(&self.intern(&c))?;
        Some(Node::all([curved, Node::any([!flat, constant])]))
    }

    fn zeros_of_product(&self, p: &Signed) -> Option<Node> {
        match p.sign {
            Signs::EQ => return Some(Node::Const(true)),
            Signs::LT => return None,
            _ => {}
        }
        let of_factor = |(factor, power): (Poly, usize)| match power % 2 {
            0 => Some(Node::atom([factor.signed()], Signs::EQ)),
            _ => self.zeros(&factor),
        };
        let parts: Option<Vec<Node>> = self.factors(&p.poly).into_iter().map(of_factor).collect();
        parts.map(Node::any)
    }
}

/// A quick test that most polynomials fail: even degrees, and no negative value at a few points.
fn may_be_square(p: &Poly) -> bool {
    let value = |seed: usize| -> f64 {
        let coordinate =
            |v: usize| ((v + 3) * (v + 5 * seed + 1) * (seed + 2) % 23) as f64 / 5.0 - 2.3;
        let power = |&(v, e): &(usize, u32)| (0..e).fold(1.0, |x, _| x * coordinate(v));
        let terms = p.terms.iter();
        terms.map(|t| t.coefficient.high * t.powers.iter().map(power).product::<f64>()).sum()
    };
    members(p.variables).all(|v| p.degree_in(v).is_multiple_of(2) && p.degree_in(v) <= 64)
        && (0..12).all(|seed| value(seed) > -1e-6)
}
