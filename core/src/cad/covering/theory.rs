//! Conjunctions of constraints, for a solver that learns clauses.

use std::collections::BTreeSet;

use super::{
    Order,
    pause::unpaused,
    sample::Sample,
    tree::{Compiler, Node},
};
use crate::problem::{ExactPoint, Polynomial, Relation, Var};

/// Keeps its projections from one call to the next, even from one that ran out of effort.
#[derive(Default)]
pub(crate) struct Theory {
    pub order: Order,
    sample: Sample,
}

impl Theory {
    /// A point over `variables` at which all constraints hold, or else the indices, ascending, of a
    /// few that have none. `variables` must list those of the constraints.
    pub fn solve(
        &mut self,
        constraints: &[(&Polynomial, Relation)],
        variables: &[Var],
    ) -> Result<ExactPoint, Vec<usize>> {
        let used: BTreeSet<Var> = constraints.iter().flat_map(|(p, _)| p.variables()).collect();
        let atoms = constraints.iter().map(|&(p, relation)| (p, relation == Relation::Eq));
        let levels = self.order.levels(atoms, &[used.into_iter().collect()]);
        self.sample.restart();
        let mut compiler = Compiler::new(&mut self.sample.pool, &levels, 0);
        let parts: Vec<Node> =
            constraints.iter().map(|&(p, relation)| compiler.product(p, relation)).collect();
        if let Some(index) = parts.iter().position(|part| matches!(part, Node::Const(false))) {
            return Err(vec![index]);
        }
        let (node, width) = (compiler.join(true, parts), compiler.width());
        match unpaused(self.sample.refute(&node, levels.len())) {
            None => Ok(self.sample.point.over(variables, &levels, width)),
            Some(reason) => Err(reason.atoms.into_iter().collect()),
        }
    }
}
