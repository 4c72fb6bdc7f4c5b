//! Looks for a witness without a projection, by lifting along random paths of small numbers.
//!
//! This finds the rational points that a decomposition passes by, such as (1, 1) on a circle, and
//! settles many sentences whose projection would be long. It can only prove that a point exists.

use super::{
    Question,
    lifting::{Lifter, Shared},
    projection::Projection,
    stack::Cell,
};
use crate::{
    arith::Rat,
    cad::matrix::Node,
    problem::{ExactPoint, Quantifier, Var},
    random::Random,
    task::{Context, Flow},
};

/// Bounds that keep a fruitless search to a millisecond or two.
const PATHS: i64 = 60;
const CELLS: i64 = 2_000;

/// A witness for a question with one block of quantifiers, rational if one turns up.
pub(super) fn guess(context: &mut Context, question: &Question) -> Flow<Option<ExactPoint>> {
    let question = Question { projected: false, ..question.clone() };
    let Some(projection) = Projection::new(context, &question, f64::INFINITY)? else {
        return Ok(None);
    };
    let goal = projection.levels[0].quantifier == Some(Quantifier::Exists);
    let (shared, mut random) = (Shared::new(&projection, true, CELLS), context.random("paths"));
    let mut found = None;
    for path in 0..PATHS {
        let mut walk =
            Walk { goal, size: 1 + path / 10, shown: &question.shown, random: &mut random };
        let (mut lifter, tree) = shared.start();
        match walk.up(&mut lifter, tree, found.is_none()) {
            Some(point @ ExactPoint::Rational(_)) => return Ok(Some(point)),
            other => found = found.or(other),
        }
    }
    Ok(found)
}

struct Walk<'a> {
    goal: bool,
    /// Bounds the numerators of the random numbers.
    size: i64,
    shown: &'a [Var],
    random: &'a mut Random,
}

impl Walk<'_> {
    fn up(
        &mut self,
        lifter: &mut Lifter,
        tree: &Node,
        may_be_irrational: bool,
    ) -> Option<ExactPoint> {
        if let Node::Const(truth) = tree {
            return (*truth == self.goal).then(|| lifter.witness(self.shown));
        }
        let mut cells = lifter.cells(tree).ok()?;
        cells.retain(|cell| may_be_irrational || cell.root.as_rational().is_some());
        if !lifter.is_last() && !cells.is_empty() {
            let first = self.random.below(cells.len() as u64) as usize;
            cells.rotate_left(first);
            let (top, bottom) = (
                self.random.within(-self.size..=self.size),
                self.random.within(1..=self.size.min(3)),
            );
            cells.insert(
                usize::from(self.random.below(4) == 0),
                Cell::at(Rat::new(top.into(), bottom.into())),
            );
        }
        let (cell, rest) = cells.iter().find_map(|cell| {
            let rest = lifter.at(cell, |lifter| lifter.rest(tree, cell));
            (rest != Node::Const(!self.goal)).then_some((cell, rest))
        })?;
        // One irrational coordinate is cheap, whereas a tower of them is not.
        let may_be_irrational = may_be_irrational && cell.root.as_rational().is_some();
        lifter.at(cell, |lifter| self.up(lifter, &rest, may_be_irrational))
    }
}
