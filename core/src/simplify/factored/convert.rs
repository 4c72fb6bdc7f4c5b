//! Between a problem's formulas and factored ones.

use std::collections::BTreeMap;

use super::{Atom, Node, Ring, Signs, Vars, bit, members};
use crate::{
    arith::MPoly,
    problem::{Formula, Polynomial, Quantifier, Var},
};

/// The problem's variable for each of a ring's: free ones first, then from the outside in.
pub(in crate::simplify) struct Numbering {
    pub variables: Vec<Var>,
    places: BTreeMap<Var, usize>,
    pub free: Vars,
}

impl Numbering {
    /// `None` if there are more variables than a set holds.
    pub fn of(formula: &Formula) -> Option<Self> {
        fn bind(formula: &Formula, numbering: &mut Numbering) {
            if let Formula::Quantified(_, bound, _) = formula {
                bound.iter().for_each(|&variable| numbering.add(variable));
            }
            formula.parts().into_iter().for_each(|part| bind(part, numbering));
        }
        let mut numbering = Self { variables: Vec::new(), places: BTreeMap::new(), free: 0 };
        formula.free_variables().into_iter().for_each(|variable| numbering.add(variable));
        let free = numbering.variables.len();
        bind(formula, &mut numbering);
        (numbering.variables.len() <= Vars::BITS as usize)
            .then(|| Self { free: (0..free).map(bit).sum(), ..numbering })
    }

    fn add(&mut self, variable: Var) {
        self.places.entry(variable).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        });
    }

    /// From negation normal form, with free variables in `scope`. `None` if there is a root atom,
    /// or a variable is bound within its own scope.
    pub fn import(&self, ring: &Ring, formula: &Formula, scope: Vars) -> Option<Node> {
        let each = |parts: &[Formula]| -> Option<Vec<Node>> {
            parts.iter().map(|part| self.import(ring, part, scope)).collect()
        };
        Some(match formula {
            Formula::Const(truth) => Node::Const(*truth),
            Formula::Atom(p, relation) => {
                let p = ring.intern(&MPoly::from_problem(p, &self.variables));
                Node::atom([p], Signs::of_relation(*relation))
            }
            Formula::And(parts) => Node::all(each(parts)?),
            Formula::Or(parts) => Node::any(each(parts)?),
            Formula::Quantified(quantifier, bound, body) => {
                let bound = bound.iter().fold(0, |all, v| all | bit(self.places[v]));
                let body = self.import(ring, body, scope | bound).filter(|_| scope & bound == 0)?;
                match quantifier {
                    Quantifier::Exists => Node::exists(bound, body),
                    Quantifier::Forall => !Node::exists(bound, !body),
                }
            }
            Formula::Root { .. } | Formula::Not(_) | Formula::Iff(..) => return None,
        })
    }

    /// In negation normal form.
    pub fn export(&self, node: &Node) -> Formula {
        self.signed(node, true)
    }

    pub fn names(&self, variables: Vars) -> Vec<Var> {
        members(variables).map(|v| self.variables[v]).collect()
    }

    fn signed(&self, node: &Node, positive: bool) -> Formula {
        match node {
            Node::Const(truth) => Formula::Const(*truth == positive),
            Node::Atom(atom) => {
                let signs = if positive { atom.signs } else { !atom.signs };
                Formula::Atom(self.product(atom), signs.relation())
            }
            Node::All(parts) => {
                Formula::joined(positive, parts.iter().map(|part| self.signed(part, positive)))
            }
            Node::Not(inner) => self.signed(inner, !positive),
            Node::Exists(bound, body) => Formula::Quantified(
                if positive { Quantifier::Exists } else { Quantifier::Forall },
                self.names(*bound),
                Box::new(self.signed(body, positive)),
            ),
        }
    }

    fn product(&self, atom: &Atom) -> Polynomial {
        let first = atom.factors[0].value.clone();
        atom.factors[1..].iter().fold(first, |p, f| p * &f.value).to_problem(&self.variables)
    }
}
