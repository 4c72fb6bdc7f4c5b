//! Any formula, by cylindrical algebraic coverings.

use serde::{Deserialize, Serialize};

use super::{EliminationGoal, Solution, cad};
use crate::{
    Error, Guarantee,
    cad::covering::{self, Order, Question},
    effort,
    problem::Formula,
    random::Random,
    task::{Context, Flow, Work},
};

/// A formula that has `root` atoms or is longer is worth a try by another method.
const MOST_SHORT_ATOMS: usize = 30;

/// The effort that goes into shortening, for each atom and in all.
const SHORTENING: (u64, u64) = (20 * effort::MILLISECOND, 1_200 * effort::MILLISECOND);

pub(crate) fn solve(context: &mut Context, goal: &EliminationGoal, order: Order) -> Flow<Solution> {
    let EliminationGoal { formula, exact, assumption, .. } = *goal;
    let shown = cad::shown(formula);
    let found =
        covering::solve(context, &Question { formula, assumption, exact, order, shown: &shown })?;
    let is_short =
        found.formula.atoms().len() <= MOST_SHORT_ATOMS && !found.formula.has_root_atom();
    Ok(Solution { is_short, ..cad::solution(found, formula, shown, exact) })
}

/// A shorter form of a goal without quantifiers, if one is found soon.
pub(crate) fn shorten(context: &mut Context, goal: &EliminationGoal) -> Flow<Option<Solution>> {
    let EliminationGoal { formula, exact, assumption, .. } = *goal;
    context.begin("formula");
    let task = || Shorten { formula: formula.clone(), assumption: assumption.clone(), exact };
    let guarantee = if exact { Guarantee::Exact } else { Guarantee::AlmostEquivalent };
    let solution = |short| Solution { guarantee, is_short: true, ..Solution::exactly(short) };
    Ok(Option::clone(&*context.run("shorten", task)?).map(solution))
}

#[derive(Serialize, Deserialize)]
pub(super) struct Shorten {
    formula: Formula,
    assumption: Formula,
    exact: bool,
}

impl Work for Shorten {
    const KIND: &str = "covering.shorten";
    type Output = Option<Formula>;

    fn run(self, _: &mut Random) -> Result<Option<Formula>, Error> {
        let units = SHORTENING.1.min(SHORTENING.0 * self.formula.atoms().len() as u64);
        Ok(effort::alone(|| {
            covering::shortened(&self.formula, &self.assumption, self.exact, units)
        }))
    }
}
