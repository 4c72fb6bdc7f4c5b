//! Parametric systems of equations.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::{
    arith::MPoly,
    methods::witness::Outermost,
    problem::{Formula, Quantifier, Relation, Var},
};

/// The polynomials have the unknowns as their first variables, and then the parameters.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct System {
    pub(super) unknowns: usize,
    /// Never empty: a problem without parameters gets one that does not occur.
    pub(super) parameters: Vec<Var>,
    pub(super) equations: Vec<MPoly>,
}

impl System {
    /// A conjunction of equations.
    pub(super) fn read(unknowns: &[Var], formula: &Formula) -> Option<Self> {
        let mut parameters: Vec<Var> =
            formula.free_variables().into_iter().filter(|v| !unknowns.contains(v)).collect();
        if parameters.is_empty() {
            parameters.push(Var::MAX);
        }
        let all = [unknowns, &parameters].concat();
        let mut equations = BTreeSet::new();
        let parts = match formula.nnf() {
            Formula::And(parts) => parts,
            one => vec![one],
        };
        for part in parts {
            match part {
                Formula::Const(value) => {
                    _ = equations.insert(MPoly::constant(all.len(), i64::from(!value)))
                }
                Formula::Atom(p, Relation::Eq) => {
                    _ = equations.insert(MPoly::from_problem(&p, &all).primitive())
                }
                _ => return None,
            }
        }
        let equations = equations.into_iter().filter(|g| !g.is_zero()).collect();
        Some(Self { unknowns: unknowns.len(), parameters, equations })
    }

    /// `exists X: equations`, and whether the formula is its negation.
    pub fn of_block(formula: &Formula) -> Option<(Self, bool)> {
        let Outermost { quantifier, variables, goal } = Outermost::of(formula)?;
        let system = Self::read(&variables, &goal)?;
        Some((system, quantifier == Quantifier::Forall))
    }

    /// Whether `auto` should consider the method: a linear equation is better substituted.
    pub fn is_nonlinear(&self) -> bool {
        let is_curved =
            |g: &MPoly| g.terms().any(|(e, _)| e[..self.unknowns].iter().sum::<u32>() > 1);
        self.equations.iter().all(is_curved)
    }

    pub(super) fn one(&self) -> MPoly {
        MPoly::constant(self.unknowns + self.parameters.len(), 1)
    }
}
