//! Steps on one variable that need no equation.

use num_integer::Integer;

use super::{
    block::{Block, Branch, Note},
    points::Point,
};
use crate::simplify::factored::{Atom, Node, Poly, Signs, bit, members};

impl Block<'_> {
    /// The open variables that occur in no quantified conjunct, with the conjuncts that have each
    /// and those that do not.
    fn exposed(&self) -> impl Iterator<Item = (usize, Node, Node)> {
        let parts = members(self.open()).map(|v| (v, self.around(v)));
        parts.filter(|(_, (own, _))| own.bound() == 0).map(|(v, (own, rest))| (v, own, rest))
    }

    /// Drops the conjuncts of a variable if they all hold far out, whatever its degree.
    pub fn by_infinity(&self) -> Option<Vec<Branch>> {
        let pinned = self.equations().fold(0, |all, equation| all | equation.variables);
        let is_loose = |v: usize| pinned & bit(v) == 0 && !self.theory.is_bounded(v);
        self.exposed().filter(|(v, ..)| is_loose(*v)).find_map(|(variable, own, rest)| {
            let far = |side: Signs| self.line(variable).put(&Point::Infinity(side), &own);
            let holds = |side: Signs| self.outer.refutes(&!far(side));
            (holds(Signs::GT) || holds(Signs::LT)).then(|| {
                vec![Branch { body: rest, note: Some(Note::Solve(variable, own.clone())) }]
            })
        })
    }

    /// Where the other conditions on a variable are open, a disequation can fail only by vanishing
    /// for every value.
    pub fn by_density(&self) -> Option<Vec<Branch>> {
        self.exposed().find_map(|(variable, own, rest)| {
            let (mut is_open, line) = (true, self.line(variable));
            own.each_atom(true, &mut |atom, signs| {
                is_open &= atom.variables() & bit(variable) == 0 || !signs.has_zero();
            });
            let loosened = |part: &Node| match part.as_atom() {
                Some(atom) if atom.signs == Signs::NE => {
                    Node::all(atom.factors.iter().map(|p| !line.vanishes(p)))
                }
                _ => part.clone(),
            };
            let loose = is_open.then(|| Node::all(own.conjuncts().iter().map(loosened)))?;
            // `x != 0` is worth more as a fact than it costs.
            let is_heavy = |part: &Node| part.weight() > 2 && loosened(part) != *part;
            own.conjuncts().iter().any(is_heavy).then(|| {
                let note = Some(Note::Solve(variable, own.clone()));
                vec![Branch { body: Node::all([loose, rest]), note }]
            })
        })
    }

    /// A variable that occurs only to multiples of some power stands for that power instead. Atoms
    /// may also have the variable itself as a factor, if its sign is known.
    pub fn by_degree_shift(&self) -> Option<Vec<Branch>> {
        members(self.open()).find_map(|variable| {
            let signs = self.theory.signs_of_variable(variable);
            let is_bare = |p: &Poly| p.terms.len() == 1 && signs.is_within(Signs::GE);
            let others = self.polynomials.iter().filter(|p| p.has(variable) && !is_bare(p));
            let is_nonzero = |p: &Poly| p.terms.len() == 1 && self.only_vanishing_matters(p);
            let terms = others.filter(|p| !is_nonzero(p)).flat_map(|p| &p.terms);
            let order = terms.fold(0, |order, term| order.gcd(&term.degree_in(variable))) as u32;
            let lowered = |p: &Poly| match p.has(variable) && p.terms.len() > 1 {
                true => self.ring().intern(&p.value.map_exponents(self.ring().count, |mut e| {
                    e[variable] /= order;
                    e
                })),
                false => p.signed(),
            };
            (order > 1).then(|| {
                let change =
                    &mut |atom: &Atom| Node::atom(atom.factors.iter().map(lowered), atom.signs);
                let is_signed = order % 2 == 1 && !signs.is_within(Signs::GE);
                let range =
                    self.compared(variable, 0, if is_signed { Signs::ANY } else { Signs::GE });
                let body = Node::all([self.body.replacing(bit(variable), change), range]);
                vec![Branch { body, note: Some(Note::Root(variable, order)) }]
            })
        })
    }

    fn only_vanishing_matters(&self, p: &Poly) -> bool {
        let mut is_so = true;
        self.body.each_atom(true, &mut |atom, _| {
            is_so &= atom.signs.is_symmetric() || !atom.factors.contains(p);
        });
        is_so
    }

    /// If a variable lies between linear bounds and is in just one more inequality, that holds
    /// somewhere only if it does at a bound or where its derivative vanishes.
    pub fn by_extremum(&self) -> Option<Vec<Branch>> {
        self.exposed().find_map(|(variable, own, _)| {
            let atoms: Vec<&Atom> =
                own.conjuncts().iter().map(Node::as_atom).collect::<Option<_>>()?;
            let side = |atom: &Atom| {
                let p = atom.sole().filter(|p| p.degree_in(variable) == 1)?;
                let slope =
                    Some(self.ring().lead(p, variable)).filter(|slope| slope.is_constant())?;
                Some(atom.signs * slope.sign).filter(|&s| s == Signs::GE || s == Signs::LE)
            };
            let (bounds, curved): (Vec<&Atom>, Vec<&Atom>) =
                atoms.iter().partition(|a| side(a).is_some());
            let [curved] = curved[..] else { return None };
            let p = curved.factors.iter().fold(self.ring().number(1), |p, f| p * &f.value);
            let slope = self.ring().intern(&p.derivative(variable));
            let lead = self.ring().lead(&slope.poly, variable).times(slope.sign);
            let is_coercive = p.degree(variable).is_multiple_of(2)
                && lead.is_constant()
                && !curved.signs.meets(lead.sign);
            let has = |wanted: Signs| bounds.iter().any(|bound| side(bound) == Some(wanted));
            let is_compact = is_coercive || has(Signs::GE) && has(Signs::LE);
            let critical = Node::atom([slope], Signs::EQ);
            let helps = (2..=3).contains(&p.degree(variable)) && !curved.signs.is_symmetric();
            (helps && is_compact && !self.theory.refutes(&!critical.clone())).then(|| {
                let cases = [critical].into_iter().chain(bounds.iter().map(|b| b.with(Signs::EQ)));
                cases.map(|case| Branch::plain(Node::all([case, self.body.clone()]))).collect()
            })
        })
    }

    /// The variables that virtual substitution can eliminate, each with a rough measure of the work.
    pub fn substitutable(&self) -> Vec<(u64, usize)> {
        let fit = self.exposed().filter(|(v, ..)| self.degree_in(*v) <= 2);
        let measured = |(variable, own, _): (usize, Node, Node)| {
            let all = own.polynomials().into_iter().filter(|p| p.has(variable));
            let sum: u64 = all.map(|p| p.weight() * p.degree_in(variable).pow(3) as u64).sum();
            (sum.saturating_mul(sum), variable)
        };
        fit.map(measured).collect()
    }

    /// One case for each test point, from the side that has fewer.
    pub fn substituting(&self, variable: usize) -> Vec<Branch> {
        let (line, (own, rest)) = (self.line(variable), self.around(variable));
        let [left, right] =
            [Signs::GT, Signs::LT].map(|way| line.test_points(&own, &self.theory, way));
        let points = if right.len() < left.len() { right } else { left };
        let case = |(point, guard, part): (Point, Node, Node)| Branch {
            body: Node::all([guard, line.put(&point, &part), rest.clone()]),
            note: Some(Note::Solve(variable, own.clone())),
        };
        points.into_iter().map(case).collect()
    }
}
