//! The choice of a method, for each part of a formula.
//!
//! A block of quantifiers goes down this list until something answers it:
//!
//! 1. Substitute linear equations.
//! 2. Decompose, if that takes only milliseconds: it is proved, and its formulas are the shortest.
//! 3. Split it into disjuncts or independent conjuncts.
//! 4. Try the special methods.
//! 5. Decompose with moderate effort. Failing that, decide a sentence in many variables by sampling.
//! 6. Substitute virtually for variables of degree 1 or 2, or eliminate inner quantifiers first.
//! 7. Decompose to the end.

mod candidates;
mod chooser;
mod substitute;
#[cfg(test)]
mod tests;
mod variant;

use super::{Solution, Solved, cad};
use crate::{
    Guarantee,
    cad::full::Effort,
    problem::Formula,
    simplify,
    task::{Context, Flow, Runner, runner},
};
use chooser::Chooser;
use substitute::Substitute;

/// With `exact` the formula is right on boundaries too.
pub(crate) fn solve(
    context: &mut Context,
    names: &[String],
    formula: &Formula,
    exact: bool,
) -> Flow<Solved> {
    // Without a quantifier there is nothing to gain by dropping boundaries.
    let exact = exact || formula.is_quantifier_free();
    let mut chooser = Chooser::new(names, exact, false);
    let solution = chooser.whole(context, &simplify::pruned(&formula.nnf()))?;
    if chooser.notes.is_empty() {
        chooser.note("cad ran because no quantifier was left to eliminate");
    }
    if matches!(solution.formula, Formula::Const(_)) && solution.guarantee != Guarantee::Exact {
        chooser.note("exceptions of measure zero are left out; the option `exact` shows them");
    }
    Ok(Solved { solution, method: chooser.method, notes: chooser.notes })
}

/// One decomposition for a formula that was put together from pieces, if it is small enough.
fn shortened(context: &mut Context, solution: Solution, exact: bool) -> Flow<Solution> {
    if matches!(solution.formula, Formula::Const(_)) {
        return Ok(solution);
    }
    let formula = simplify::pruned(&solution.formula);
    let short =
        context.scoped("shorten", |c| cad::attempt(c, &formula, exact, Effort::MODERATE))?;
    Ok(match short.filter(|short| short.formula.atoms().len() <= formula.atoms().len()) {
        Some(Solution { formula, guarantee, .. }) => {
            Solution { formula, guarantee: guarantee.min(solution.guarantee), ..solution }
        }
        None => Solution { formula, ..solution },
    })
}

pub(crate) fn runners() -> Vec<Runner> {
    vec![runner::<Substitute>()]
}
