//! Ending an elimination at a conjecture, for those who accept one.

use crate::{
    Accept, Method, Request,
    effort::MILLISECOND,
    methods::{Goal, hermite::Eliminated, vqe::conjecture},
    strategy,
    task::{Context, Flow},
};

/// A complete answer that costs less than this comes sooner than a thousand decisions.
const HEAD_START: u64 = 300 * MILLISECOND;

pub(super) const WARNING: &str = "this formula is a conjecture: it agrees with exact decisions at \
    over 1,000 points, but is not proved, and neither is any verdict or value drawn from it";

/// [`strategy::eliminate`], unless a tested formula is accepted and there is one.
pub(super) fn eliminate(context: &mut Context, request: &Request, goal: &Goal) -> Flow<Eliminated> {
    let complete = |c: &mut Context| strategy::eliminate(c, goal, request.method);
    if request.accept != Accept::Tested
        || goal.exact
        || ![Method::Auto, Method::Vqe].contains(&request.method)
    {
        return complete(context);
    }
    if request.method == Method::Auto
        && let Some(found) =
            context.attempt("early", Some(HEAD_START), &|c| complete(c).map(Some))?
    {
        return Ok(found);
    }
    let guess = |c: &mut Context| conjecture::solve(c, goal.names, goal.formula, goal.assumption);
    let Some(solution) = context.attempt("conjecture", None, &guess)? else {
        context.note("no conjecture was found that stands the test, so the answer is complete");
        return complete(context);
    };
    context.uses(Method::Vqe);
    context.relies_on(solution.certainty);
    Ok(Eliminated::Short(solution))
}
