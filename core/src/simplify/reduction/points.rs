//! Virtual substitution (Weispfenning 1997; Košta 2016), for a variable of degree at most 2.
//!
//! If a formula holds for some value, it holds at minus infinity, at a root of one of its atoms or
//! just right of one. Each such point is put in formally, which leaves polynomial conditions.

use crate::simplify::factored::{Atom, Node, Poly, Ring, Signed, Signs, Theory, bit};

/// A root of a polynomial of degree 1 or 2 in the variable, whose leading coefficient is not zero.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Root {
    pub of: Poly,
    /// The signs that the derivative may have there. Just one, for degree 2: a double root counts
    /// as either.
    pub slope: Signs,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Point {
    /// With this sign.
    Infinity(Signs),
    At(Root),
    /// An infinitesimal of this sign away.
    Beside(Root, Signs),
}

/// The line of one variable.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub ring: &'a Ring,
    pub variable: usize,
}

impl Line<'_> {
    /// The roots of a polynomial at which the derivative has one of the signs, each with the
    /// condition under which it exists.
    pub fn roots(&self, p: &Poly, slopes: Signs) -> Vec<(Root, Node)> {
        let root = |slope: Signs| Root { of: p.clone(), slope };
        let lead = self.ring.lead(p, self.variable);
        if p.degree_in(self.variable) == 1 {
            return vec![(root(slopes), Node::atom([lead], slopes))];
        }
        let [c, b, a] = [0, 1, 2].map(|power| p.value.coefficient(self.variable, power));
        let discriminant = self.ring.intern(&(&b * &b - &(a * &c * &self.ring.number(4))));
        let curved = Node::atom([lead.clone()], Signs::NE);
        let mut roots = Vec::new();
        for slope in [Signs::GT, Signs::LT].into_iter().filter(|slope| slope.meets(slopes)) {
            // One of the two is enough for a double root.
            let real = if roots.is_empty() { Signs::GE } else { Signs::GT };
            let real = Node::atom([discriminant.clone()], real);
            roots.push((root(slope), Node::all([curved.clone(), real])));
        }
        let rest = self.reductum(p);
        if !lead.is_constant() && rest.poly.has(self.variable) {
            for (root, guard) in self.roots(&rest.poly, slopes * rest.sign) {
                roots.push((root, Node::all([!curved.clone(), guard])));
            }
        }
        roots
    }

    /// It is the zero polynomial in the variable.
    pub fn vanishes(&self, p: &Poly) -> Node {
        let coefficient = |power| self.ring.coefficient(p, self.variable, power);
        Node::all((0..=p.degree_in(self.variable)).map(|i| Node::atom([coefficient(i)], Signs::EQ)))
    }

    /// Points that suffice for a quantifier-free formula that holds with the theory, when the line
    /// is walked in this direction. Each comes with its guard, and the part of the formula that
    /// matters there: where an atom of just one disjunct begins to hold, that disjunct must.
    pub fn test_points(
        &self,
        body: &Node,
        theory: &Theory,
        way: Signs,
    ) -> Vec<(Point, Node, Node)> {
        let mut found = vec![(Point::Infinity(-way), Node::Const(true), body.clone())];
        let conjuncts = body.conjuncts();
        for (i, conjunct) in conjuncts.iter().enumerate() {
            for option in conjunct.disjuncts().unwrap_or_else(|| vec![conjunct.clone()]) {
                let mut points = Vec::new();
                option.each_atom(true, &mut |atom, signs| {
                    points.extend(self.entries(atom, signs, way))
                });
                for (point, guard) in points {
                    let parts = conjuncts[..i].iter().chain([&option]).chain(&conjuncts[i + 1..]);
                    let part = Node::all(parts.cloned());
                    match found.iter_mut().find(|known| known.0 == point && known.1 == guard) {
                        Some(known) if known.2 != part => known.2 = body.clone(),
                        None if !theory.refutes(&guard) => found.push((point, guard, part)),
                        _ => {}
                    }
                }
            }
        }
        found
    }

    /// Where an atom can begin to hold.
    fn entries(&self, atom: &Atom, signs: Signs, way: Signs) -> Vec<(Point, Node)> {
        let is_plain = atom.sole().is_some() && !signs.is_symmetric();
        let slopes = if is_plain { (signs & Signs::NE) * way } else { Signs::NE };
        let point =
            |root| if signs.has_zero() { Point::At(root) } else { Point::Beside(root, way) };
        let factors = atom.factors.iter().filter(|p| p.has(self.variable));
        factors
            .flat_map(|p| self.roots(p, slopes))
            .map(|(root, guard)| (point(root), guard))
            .collect()
    }

    /// Equivalent to the formula at the point, where that exists.
    pub fn put(&self, point: &Point, node: &Node) -> Node {
        node.replacing(bit(self.variable), &mut |atom| match point {
            Point::At(root) if root.of.degree_in(self.variable) == 1 => {
                let values = atom.factors.iter().flat_map(|p| {
                    let (rest, lead) = self.ring.remainder(p, &root.of, self.variable);
                    [rest].into_iter().chain(lead.filter(|_| !atom.signs.is_symmetric()))
                });
                Node::atom(values, atom.signs)
            }
            _ => self.product(point, &atom.factors, atom.signs),
        })
    }

    fn product(&self, point: &Point, factors: &[Poly], signs: Signs) -> Node {
        let Some(i) = factors.iter().position(|p| p.has(self.variable)) else {
            return Node::atom(factors.iter().map(Poly::signed), signs);
        };
        let own = |signs: Signs| self.sign(point, &factors[i].signed(), signs);
        let others = [&factors[..i], &factors[i + 1..]].concat();
        if others.is_empty() {
            return own(signs);
        }
        // Weak signs cover a factor that vanishes, since the rest is then on one side or the other.
        let case = |side: Signs| {
            let own = own(side | signs & Signs::EQ);
            Node::all([own, self.product(point, &others, signs * side)])
        };
        let zero = if signs == Signs::EQ { own(signs) } else { Node::Const(false) };
        Node::any([case(Signs::GT), case(Signs::LT), zero])
    }

    fn sign(&self, point: &Point, p: &Signed, signs: Signs) -> Node {
        let degree = p.poly.degree_in(self.variable);
        if degree == 0 {
            return Node::atom([p.clone()], signs);
        }
        let (p, signs) = (&p.poly, signs * p.sign);
        // Away from a root, the first term of the expansion that does not vanish decides.
        let (first, later) = match point {
            Point::At(root) => return self.at(root, p, signs),
            _ if signs == Signs::EQ => return self.vanishes(p),
            _ if signs.has_zero() || signs == Signs::NE => {
                return !self.sign(point, &p.signed(), !signs);
            }
            Point::Infinity(side) => {
                let lead = self.ring.lead(p, self.variable).times(side.power(degree));
                let first = [signs, signs | Signs::EQ].map(|s| Node::atom([lead.clone()], s));
                (first, self.reductum(p))
            }
            Point::Beside(root, side) => (
                [signs, signs | Signs::EQ].map(|s| self.at(root, p, s)),
                self.ring.intern(&p.value.derivative(self.variable)).times(*side),
            ),
        };
        let [strict, weak] = first;
        if strict == weak {
            return strict;
        }
        match self.sign(point, &later, signs) {
            Node::Const(true) => weak,
            later => Node::any([strict, Node::all([weak, later])]),
        }
    }

    fn at(&self, root: &Root, p: &Poly, signs: Signs) -> Node {
        let (ring, variable) = (self.ring, self.variable);
        let (rest, scale) = ring.remainder(p, &root.of, variable);
        if !rest.poly.has(variable) {
            return Node::atom([rest].into_iter().chain(scale), signs);
        }
        if !signs.has_zero() {
            return !self.at(root, p, !signs);
        }
        // At the root, `2a (A + B x)` is `u + B sqrt(D)` times the slope, whose norm is `4a n`.
        let [c, b, a] = [0, 1, 2].map(|power| root.of.value.coefficient(variable, power));
        let [low, high] = [0, 1].map(|power| rest.poly.value.coefficient(variable, power));
        let (a_low, b_high) = (&a * &low, &b * &high);
        let u = ring.intern(&(&a_low + &a_low - &b_high));
        let n = ring.intern(&((a_low - &b_high) * &low + &(&c * &high * &high)));
        let (w, lead) = (ring.intern(&high).times(root.slope), ring.intern(&a));
        if signs == Signs::EQ {
            return Node::all([Node::atom([n], Signs::EQ), Node::atom([u, w], Signs::LE)]);
        }
        let scale = scale.is_none().then(|| lead.clone());
        let case = |part: Signed, norm: Signs| {
            let own = Node::atom([part].into_iter().chain(scale.clone()), signs * rest.sign);
            Node::all([own, Node::atom([lead.clone(), n.clone()], norm)])
        };
        Node::any([case(u, Signs::GE), case(w, Signs::LE)])
    }

    fn reductum(&self, p: &Poly) -> Signed {
        self.ring.intern(&(&p.value - &p.value.leading_part(self.variable, 0)))
    }
}
