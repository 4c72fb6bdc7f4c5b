//! Parametric systems of equations.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::{
    arith::MPoly,
    ideal::Ideal,
    methods::witness::Outermost,
    problem::{Formula, Quantifier, Relation, Var},
};

const UNUSED_PARAMETER: Var = Var::MAX;

/// The polynomials have the unknowns as their first variables, and then the parameters.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct System {
    pub(super) unknowns: usize,
    /// Never empty: a problem without parameters gets one that does not occur.
    pub(super) parameters: Vec<Var>,
    pub(super) equations: Vec<MPoly>,
}

impl System {
    /// `exists X: equations`, and whether the formula is its negation.
    pub fn of_block(formula: &Formula) -> Option<(Self, bool)> {
        let Outermost { quantifier, variables, goal } = Outermost::of(formula)?;
        let mut system = Self::without_equations(&variables, goal.free_variables());
        let ring = [&variables[..], &system.parameters].concat();
        let equation = |part: &Formula| match part {
            Formula::Const(value) => Some(MPoly::constant(ring.len(), i64::from(!value))),
            Formula::Atom(p, Relation::Eq) => Some(MPoly::from_problem(p, &ring)),
            _ => None,
        };
        let equations: Option<Vec<MPoly>> = goal.nnf().conjuncts().iter().map(equation).collect();
        system.equations = Ideal::new(ring.len(), equations?).generators().to_vec();
        Some((system, quantifier == Quantifier::Forall))
    }

    /// Its parameters are the variables other than the unknowns.
    pub(super) fn without_equations(unknowns: &[Var], variables: BTreeSet<Var>) -> Self {
        let mut parameters =
            Vec::from_iter(variables.into_iter().filter(|v| !unknowns.contains(v)));
        if parameters.is_empty() {
            parameters.push(UNUSED_PARAMETER);
        }
        Self { unknowns: unknowns.len(), parameters, equations: Vec::new() }
    }

    pub(super) fn has_parameters(&self) -> bool {
        self.parameters != [UNUSED_PARAMETER]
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
