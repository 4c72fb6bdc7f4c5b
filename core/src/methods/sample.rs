//! `sample`: a point in every connected component of a set.

use super::{Witness, auto, blank};
use crate::{
    Answer, Error, Kind, Method, Problem, Request,
    cad::full,
    plan::{Context, Flow},
    problem::Formula,
};

pub(super) fn answer(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    formula: &Formula,
) -> Flow<Answer> {
    if !matches!(request.method, Method::Auto | Method::Cad) {
        return Err(Error::refused("only the method cad takes sample").into());
    }
    if problem.expect.is_some() {
        return Err(Error::refused(
            "`expect` needs a formula as the answer, and sample gives points",
        )
        .into());
    }
    let mut answer = blank(request, problem, Kind::Sample, Method::Cad);
    let mut set = formula.clone();
    if !set.is_quantifier_free() {
        let solved =
            context.scoped("eliminate", |c| auto::solve(c, &problem.names, formula, true))?;
        (set, answer.certainty) = (solved.solution.formula, solved.solution.certainty);
    }
    let checked = |point| {
        if !set.holds_at(&problem.free, &point)? {
            return Err(Error::failed("a point failed its check, so the answer is withheld"));
        }
        Witness { variables: problem.free.clone(), point }.named(&problem.names)
    };
    let points = full::points(context, &set, &problem.free)?;
    answer.points = Some(points.into_iter().map(checked).collect::<Result<_, Error>>()?);
    Ok(answer)
}
