//! A block of `exists` over a simplified conjunction, and the cases that a step makes of it.

use super::points::{Line, Point, Root};
use crate::simplify::factored::{Atom, Node, Poly, Ring, Signs, Theory, Vars, bit};

pub(super) struct Block<'a> {
    /// Each occurs in the body.
    pub variables: Vars,
    pub body: Node,
    /// What holds around the block.
    pub outer: &'a Theory<'a>,
    /// That, and the body's atoms.
    pub theory: Theory<'a>,
    pub polynomials: Vec<Poly>,
}

/// One of the cases of a step. The block holds exactly where that of some case does.
pub(super) struct Branch {
    pub body: Node,
    pub note: Option<Note>,
}

/// How a point of a case becomes one of the block.
#[derive(Clone)]
pub(super) enum Note {
    /// The variable takes any value that satisfies this quantifier-free condition.
    Solve(usize, Node),
    /// The variable takes a root of this order of its value.
    Root(usize, u32),
}

impl Branch {
    /// A case whose points are points of the block.
    pub fn plain(body: Node) -> Self {
        Self { body, note: None }
    }
}

impl<'a> Block<'a> {
    pub fn ring(&self) -> &'a Ring {
        self.outer.ring
    }

    pub fn line(&self, variable: usize) -> Line<'a> {
        Line { ring: self.ring(), variable }
    }

    /// The variables to eliminate now. Constants cost little, and go last.
    pub fn open(&self) -> Vars {
        Some(self.variables & !self.theory.constants())
            .filter(|&v| v != 0)
            .unwrap_or(self.variables)
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.conjuncts().iter().filter_map(Node::as_atom)
    }

    pub fn equations(&self) -> impl Iterator<Item = &Poly> {
        self.atoms().filter_map(Atom::equation)
    }

    pub fn without(&self, equation: &Poly) -> Node {
        let is_other = |part: &&Node| part.as_atom().and_then(Atom::equation) != Some(equation);
        Node::all(self.body.conjuncts().iter().filter(is_other).cloned())
    }

    /// The conjuncts that have the variable, and the others.
    pub fn around(&self, variable: usize) -> (Node, Node) {
        let parts = self.body.conjuncts().iter().cloned();
        let (own, rest): (Vec<_>, Vec<_>) = parts.partition(|p| p.variables() & bit(variable) != 0);
        (Node::all(own), Node::all(rest))
    }

    pub fn degree_in(&self, variable: usize) -> usize {
        self.polynomials.iter().map(|p| p.degree_in(variable)).max().unwrap_or(0)
    }

    /// The variable less the value has one of the signs.
    pub fn compared(&self, variable: usize, value: i64, signs: Signs) -> Node {
        let ring = self.ring();
        Node::atom([ring.intern(&(ring.unknown(variable) - &ring.number(value)))], signs)
    }

    /// The case in which the variable has this value.
    pub fn fixing(&self, variable: usize, value: i64) -> Branch {
        let equation = self.compared(variable, value, Signs::EQ);
        let root = Root { of: equation.polynomials().remove(0), slope: Signs::NE };
        let body = self.line(variable).put(&Point::At(root), &self.body);
        Branch { body, note: Some(Note::Solve(variable, equation)) }
    }

    /// Simplifies the cases and drops the false ones. Also their weight, in hundredths of the block's.
    pub fn weighed(&self, branches: Vec<Branch>) -> (u64, Vec<Branch>) {
        let simplified =
            |Branch { body, note }| Branch { body: self.outer.simplified(&body), note };
        let mut kept = Vec::new();
        for branch in branches.into_iter().map(simplified) {
            if branch.body.is(true) {
                return (0, vec![branch]);
            }
            kept.extend((!branch.body.is(false)).then_some(branch));
        }
        let weights = kept.iter().map(|branch| branch.body.weight());
        // Later cases are degenerate as a rule, and soon collapse.
        let weight = (weights.clone().sum::<u64>() + weights.max().unwrap_or(0)) / 2;
        (100 * weight / self.body.weight().max(1), kept)
    }
}
