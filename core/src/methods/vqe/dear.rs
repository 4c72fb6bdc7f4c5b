//! Ways around a boundary whose decomposition would take minutes.

use super::{Found, Posed, almost, boundary::Boundary, conjecture, frame, report};
use crate::{
    cad::open::{Arrangement, Axis},
    problem::Formula,
    task::{Contender, Context, Flow},
};

/// With the boundary, if the paper's way found the answer.
type Answer = (Found, Option<Boundary>);

/// Races the paper's way, in better coordinates if there are any, against a proof of the walls.
pub(super) fn solve(
    context: &mut Context,
    posed: Posed,
    by_boundary: impl Fn(&mut Context) -> Flow<Answer> + Sync,
) -> Flow<Answer> {
    let by_boundary = |context: &mut Context| match context
        .scoped("sparse", |c| in_sparse_coordinates(c, posed))?
    {
        Some(formula) => Ok(((formula, None), None)),
        None => by_boundary(context),
    };
    let Posed { names, instance, assumption, .. } = posed;
    let by_proof = |context: &mut Context| {
        let found = context.scoped("walls", |c| conjecture::proved(c, instance, assumption))?;
        let Some(formula) = found else { return Ok(None) };
        context.begin("formula");
        report::publish(context, names, |names| report::formula(&formula, names));
        Ok(Some(((formula, None), None)))
    };
    // Each further dimension multiplies the boxes of a subdivision.
    let [whole, proof] = if instance.parameters.len() == 2 { [16, 48] } else { [48, 12] };
    let contenders = [
        Contender {
            name: "the boundary",
            weight: whole,
            attempt: Box::new(|c: &mut Context| by_boundary(c).map(Some)),
        },
        Contender { name: "a proof of the walls", weight: proof, attempt: Box::new(by_proof) },
    ];
    Ok(context.race("walls", &contenders)?.expect("the first answers or fails"))
}

/// Starts again if other coordinates make `f` sparser. The boundary may be even in those, which
/// halves its degree before it is interpolated.
pub(super) fn in_sparse_coordinates(context: &mut Context, posed: Posed) -> Flow<Option<Formula>> {
    let (n, d) = (posed.instance.dimension(), posed.instance.parameters.len());
    let coefficients = context.remember("coefficients", || {
        let all = posed.instance.coefficients(n..n + d).into_iter().map(|p| p.primitive());
        Arrangement::new(&vec![Axis::Plain; d], all)
    });
    frame::solve(context, posed, &coefficients, |context, sparse, _| {
        let (instance, assumption) = (sparse.instance.clone(), sparse.assumption.clone());
        Ok(almost(context, sparse.names, instance, assumption, false)?.0.formula)
    })
}
