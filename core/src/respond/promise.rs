//! How much an elimination promises: more than was asked for where that is cheap, and only a
//! conjecture for those who accept one.

use crate::{
    Accept, Guarantee, Method, Request,
    effort::MILLISECOND,
    methods::{EliminationGoal, hermite::Eliminated, vqe::conjecture},
    strategy,
    task::{Context, Flow, Stop},
};

/// A complete answer that costs less than this comes sooner than a thousand decisions.
const HEAD_START: u64 = 300 * MILLISECOND;

/// An exact answer costs several times as much as an almost equivalent one. Of 24 problems where it
/// was cheap, 23 had the other within half of this.
const SMALL: u64 = 8 * MILLISECOND;

/// What an exact answer may cost where it was not asked for. A simple answer is read as a limit,
/// whose ends matter, and behind a constant the exceptions are all that there is to know.
const CHEAP: u64 = 35 * MILLISECOND;
const CHEAP_IF_SIMPLE: u64 = 500 * MILLISECOND;

/// Of a simple answer's atoms together. Beyond it, lifting over their zeros seldom ends that soon.
const MOST_SIMPLE_DEGREE: usize = 6;

pub(super) const ONLY_TESTED: &str = "this formula is a conjecture: it agrees with exact decisions at \
    over 1,000 points, but is not proved, and neither is any verdict or value drawn from it";

/// [`strategy::eliminate`], unless a tested formula is accepted and there is one.
pub(super) fn eliminate(
    context: &mut Context,
    request: &Request,
    goal: &EliminationGoal,
) -> Flow<Eliminated> {
    let complete = |c: &mut Context| complete(c, request.method, goal);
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

fn complete(context: &mut Context, method: Method, goal: &EliminationGoal) -> Flow<Eliminated> {
    let eliminate = |c: &mut Context| strategy::eliminate(c, goal, method);
    if method != Method::Auto || goal.exact {
        return eliminate(context);
    }
    let at_once = context.attempt("at once", Some(SMALL), &|c| eliminate(c).map(Some))?;
    let is_small = at_once.is_some();
    let almost = match at_once.map_or_else(|| eliminate(context), Ok)? {
        Eliminated::Short(own) if own.guarantee != Guarantee::Exact => own,
        other => return Ok(other),
    };
    let budget = match almost.formula.total_degree() {
        0..=MOST_SIMPLE_DEGREE => CHEAP_IF_SIMPLE,
        _ if is_small => CHEAP,
        _ => return Ok(Eliminated::Short(almost)),
    };
    let exactly = |context: &mut Context| {
        let goal = EliminationGoal { exact: true, ..*goal };
        match context.scoped("sharpen", |c| strategy::solve(c, &goal)) {
            Err(Stop::Error(_)) => Ok(None),
            exact => Ok(Some(exact?).filter(|own| own.formula.is_as_readable_as(&almost.formula))),
        }
    };
    let exact = context.aside(|c| c.attempt("sharpen", Some(budget), &exactly))?;
    Ok(Eliminated::Short(exact.unwrap_or(almost)))
}
