//! The rows that search for a solution of a sentence.

use super::combinators::Strategy;
use crate::{
    Error, Method,
    methods::{
        Goal, Solution,
        hermite::Eliminated,
        search::{self, Shape},
    },
    search::Engine,
    task::{Context, Flow},
};

fn has_more_than(size: usize, goal: &Goal) -> bool {
    Shape::of(goal.formula).is_some_and(|shape| shape.variables.len().min(shape.atoms) > size)
}

pub(super) fn is_searchable(goal: &Goal) -> bool {
    has_more_than(0, goal)
}

/// Too many variables to decompose, and too many atoms for critical points.
pub(super) fn is_large(goal: &Goal) -> bool {
    has_more_than(12, goal)
}

/// So large that even simplifying it takes longer than most searches.
pub(super) fn is_vast(goal: &Goal) -> bool {
    has_more_than(40, goal)
}

/// The engines alone, which refuse other shapes.
pub(super) fn only<'a>(
    context: &mut Context,
    goal: &Goal<'a>,
    engines: &Strategy<Goal<'a>, Eliminated>,
) -> Flow<Option<Eliminated>> {
    let message = "the method search needs a sentence with no free variable and no root atom, \
                   whose quantifiers are all `exists` or all `forall`";
    Shape::of(goal.formula).ok_or_else(|| Error::refused(message))?;
    engines.run(context, goal)
}

pub(super) fn by<T: From<Solution>>(
    context: &mut Context,
    goal: &Goal,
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
