//! The rows that search for a solution of a sentence.

use super::combinators::Strategy;
use crate::{
    Error, Method,
    methods::{
        EliminationGoal, Solution,
        hermite::Eliminated,
        search::{self, Shape},
    },
    search::Engine,
    task::{Context, Flow},
};

/// The numbers of variables and of atoms, or zeros for a formula of another shape.
fn size(goal: &EliminationGoal) -> (usize, usize) {
    Shape::of(goal.formula).map_or((0, 0), |shape| (shape.variables.len(), shape.atoms))
}

pub(super) fn is_searchable(goal: &EliminationGoal) -> bool {
    matches!(size(goal), (1.., _))
}

/// Too many variables to decompose, and too many atoms for critical points.
pub(super) fn is_large(goal: &EliminationGoal) -> bool {
    matches!(size(goal), (13.., 13..) | (101.., _))
}

/// So large that even simplifying it, with an exponent of every variable in every term, takes
/// longer than most searches.
pub(super) fn is_vast(goal: &EliminationGoal) -> bool {
    matches!(size(goal), (41.., 41..) | (301.., _))
}

/// The engines alone, which refuse other shapes.
pub(super) fn only<'a>(
    context: &mut Context,
    goal: &EliminationGoal<'a>,
    engines: &Strategy<EliminationGoal<'a>, Eliminated>,
) -> Flow<Option<Eliminated>> {
    let message = "the method search needs a sentence with no free variable and no root atom, \
                   whose quantifiers are all `exists` or all `forall`";
    Shape::of(goal.formula).ok_or_else(|| Error::refused(message))?;
    engines.run(context, goal)
}

pub(super) fn by<T: From<Solution>>(
    context: &mut Context,
    goal: &EliminationGoal,
    engine: Engine,
) -> Flow<Option<T>> {
    context.uses(Method::Search);
    Ok(search::solve(context, goal.formula, engine)?.map(T::from))
}

impl From<Solution> for Eliminated {
    fn from(solution: Solution) -> Self {
        Self::Short(solution)
    }
}
