//! Steps that solve an equation for a variable.

use super::{
    block::{Block, Branch, Note},
    points::Point,
};
use crate::simplify::factored::{Node, Poly, Signs, Vars, bit, members};

/// An equation of degree 1 or 2 in a variable, which holds wherever the block's body does.
pub(super) struct Pivot {
    pub equation: Poly,
    pub variable: usize,
    /// Whether the leading coefficient is known not to vanish.
    pub is_regular: bool,
    /// A rough measure of the polynomials after the step.
    pub estimate: u64,
}

impl Block<'_> {
    /// The variables for which an equation may be solved.
    fn unknowns(&self, equation: &Poly) -> Vars {
        let is_in_constants = equation.variables & !self.theory.constants() == 0;
        equation.variables & if is_in_constants { self.variables } else { self.open() }
    }

    fn pivot(&self, equation: &Poly, variable: usize) -> Option<Pivot> {
        let lead = self.ring().lead(equation, variable);
        let flat = self.theory.simplified(&Node::atom([lead.clone()], Signs::EQ));
        let degree = equation.degree_in(variable);
        let (below, above) = (lead.poly.terms.len() as u64, equation.terms.len() as u64);
        let after = |p: &Poly| {
            let top = p.degree_in(variable) / degree;
            let terms = p.terms.iter().map(|term| {
                let power = (term.degree_in(variable) / degree) as u32;
                let padding = below.saturating_pow(top as u32 - power);
                padding.saturating_mul((above - below).saturating_pow(power)).min(1 << 20)
            });
            let terms = terms.sum::<u64>().min(1 << 20);
            let is_surd = p.terms.iter().any(|term| term.degree_in(variable) % degree != 0);
            let grown = (p.degree() + top * equation.degree()) as u64;
            if is_surd { (terms * terms + above) * grown } else { terms * grown }
        };
        let others = self.polynomials.iter().filter(|&p| p != equation);
        let estimate = others.map(|p| if p.has(variable) { after(p) } else { p.weight() }).sum();
        let (equation, is_regular) = (equation.clone(), flat.is(false));
        (!flat.is(true)).then_some(Pivot { equation, variable, is_regular, estimate })
    }

    /// The body's equations that have this degree in some variable.
    pub fn pivots(&self, degree: usize) -> Vec<Pivot> {
        let pairs = self.equations().flat_map(|e| members(self.unknowns(e)).map(move |v| (e, v)));
        pairs
            .filter(|(e, v)| e.degree_in(*v) == degree)
            .filter_map(|(e, v)| self.pivot(e, v))
            .collect()
    }

    /// Linear equations that follow from two of higher degree by Euclid's algorithm, as the line
    /// through the common points of two circles does.
    pub fn derived_pivots(&self) -> Vec<Pivot> {
        const MOST_DEGREE: usize = 6;
        const MOST_PRODUCT: usize = 2_500;
        let remainder = |p: &Poly, q: &Poly, v: usize| {
            let (mut p, mut q) = (p.clone(), q.clone());
            while q.degree_in(v) > 1 && p.terms.len() * q.terms.len() <= MOST_PRODUCT {
                (q, p) = (self.ring().remainder(&p, &q, v).0.poly, q);
            }
            (q.degree_in(v) == 1).then_some(q)
        };
        let mut pivots = Vec::new();
        for v in members(self.open()) {
            let is_curved = |e: &&Poly| (2..=MOST_DEGREE).contains(&e.degree_in(v));
            let mut curved: Vec<&Poly> = self.equations().filter(is_curved).collect();
            curved.sort_by_key(|&e| (e.degree_in(v), e));
            for (i, q) in curved.iter().enumerate().take(3) {
                let linear = curved[i + 1..].iter().take(3).filter_map(|p| remainder(p, q, v));
                pivots.extend(linear.filter_map(|equation| self.pivot(&equation, v)));
            }
        }
        pivots
    }

    /// Whether solving can only help: degrees do not grow, or nothing else has the variable.
    pub fn is_free_gain(&self, pivot: &Pivot) -> bool {
        let Pivot { equation, variable, .. } = pivot;
        let is_alone = self.without(equation).variables() & bit(*variable) == 0;
        is_alone
            || equation.degree() == 1
            || equation.variables & !self.theory.constants() == 0 && pivot.is_regular
    }

    /// One case for each root, and one in which the equation vanishes for every value.
    pub fn solving(&self, pivot: &Pivot) -> Vec<Branch> {
        let Pivot { equation, variable, .. } = pivot;
        let (line, rest) = (self.line(*variable), self.without(equation));
        let holds = Node::atom([equation.signed()], Signs::EQ);
        if rest.variables() & bit(*variable) == 0 {
            let guards = line.roots(equation, Signs::NE).into_iter().map(|root| root.1);
            let body = Node::all([Node::any(guards.chain([line.vanishes(equation)])), rest]);
            return vec![Branch { body, note: Some(Note::Solve(*variable, holds)) }];
        }
        let derivative = self.ring().intern(&equation.value.derivative(*variable));
        let mut branches = Vec::new();
        for (root, guard) in line.roots(equation, Signs::NE) {
            if self.theory.refutes(&guard) {
                continue;
            }
            let is_curved = root.of.degree_in(*variable) == 2;
            let sides = if is_curved { root.slope | Signs::EQ } else { Signs::ANY };
            let side = Node::atom([derivative.clone()], sides);
            if self.theory.refutes(&side) {
                continue;
            }
            let note = Some(Note::Solve(*variable, Node::all([holds.clone(), side])));
            branches
                .push(Branch { body: Node::all([guard, line.put(&Point::At(root), &rest)]), note });
        }
        if !pivot.is_regular {
            branches.push(Branch::plain(Node::all([line.vanishes(equation), rest])));
        }
        branches
    }
}
