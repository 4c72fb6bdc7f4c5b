//! Conditions on the parameters, as walls of an arrangement and as a test of its samples.

use std::collections::BTreeSet;

use super::{Instance, polynomials::factors_of, scatter::Evaluator};
use crate::{
    arith::{MPoly, Rat},
    cad::open::{Arrangement, Axis},
    problem::{Formula, Relation, Var},
};

impl Instance {
    /// The inequalities of an assumption that are about these parameters alone. Assuming less is
    /// always sound. An exact answer must be worked out on the edge of a closed assumption too,
    /// which is quick only where that is flat.
    pub(super) fn usable(&self, assumption: &Formula, exact: bool) -> Formula {
        let is_usable = |part: &&Formula| match part {
            Formula::Atom(p, relation)
                if p.variables().iter().all(|v| self.parameters.contains(v)) =>
            {
                match relation {
                    Relation::Lt | Relation::Gt => true,
                    Relation::Le | Relation::Ge => !exact || p.degree() == 1,
                    Relation::Eq | Relation::Ne => false,
                }
            }
            _ => false,
        };
        Formula::all(assumption.nnf().conjuncts().iter().filter(is_usable).cloned())
    }
}

/// A set of parameters, together with its mirror images across the symmetric axes.
pub(super) struct Fence {
    /// In the variables of the arrangement. Between them the test has one outcome.
    pub walls: Vec<MPoly>,
    evaluator: Evaluator,
    mirrors: Vec<usize>,
}

impl Fence {
    pub fn new(formula: &Formula, parameters: &[Var], axes: &[Axis]) -> Self {
        let factors = factors_of(formula, parameters);
        let walls =
            BTreeSet::from_iter(factors.iter().flat_map(|p| Arrangement::in_variables(axes, p)));
        let is_odd = |i: usize| factors.iter().any(|p| p.terms().any(|(e, _)| e[i] % 2 == 1));
        Self {
            walls: walls.into_iter().collect(),
            evaluator: Evaluator::new(formula, parameters),
            mirrors: (0..axes.len()).filter(|&i| axes[i] == Axis::Symmetric && is_odd(i)).collect(),
        }
    }

    pub fn contains(&self, sample: &[Rat]) -> bool {
        (0..1_usize << self.mirrors.len()).any(|flips| {
            let mut image = sample.to_vec();
            for (_, &i) in self.mirrors.iter().enumerate().filter(|(bit, _)| flips >> bit & 1 == 1)
            {
                image[i] = -&image[i];
            }
            self.evaluator.holds(&image)
        })
    }
}
