//! Steps 8 and 9: the answer, which is constant on each component between the boundary's walls.

use super::{
    Instance, check::Variety, decision, fence::Fence, frame::Straighten, inside, plane, report,
};
use crate::{
    cad::open::{Arrangement, Describe},
    problem::{ExactPoint, Formula},
    task::{Contender, Context, Flow},
};

/// A claim whose hypotheses hold.
#[derive(Clone, Copy)]
pub(super) struct Posed<'a> {
    /// Stages report only if there are names.
    pub names: Option<&'a [String]>,
    pub instance: &'a Instance,
    pub variety: &'a Variety,
    pub assumption: &'a Formula,
}

/// The answer. A sentence comes with any point at which its claim fails.
pub(super) type Found = (Formula, Option<ExactPoint>);

pub(super) fn solve(context: &mut Context, posed: Posed, walls: &Arrangement) -> Flow<Found> {
    let whole = |c: &mut Context| straightened(c, posed, walls);
    if !inside::is_promising(walls) {
        return whole(context);
    }
    // Degrees do not tell which way is faster, and either may take for ever.
    let within = |c: &mut Context| Ok(inside::solve(c, posed, walls)?.map(|found| (found, None)));
    let contenders = [
        Contender {
            name: "the whole boundary",
            weight: 48,
            attempt: Box::new(|c: &mut Context| whole(c).map(Some)),
        },
        Contender { name: "an outer bound", weight: 24, attempt: Box::new(within) },
    ];
    Ok(context.race("cells", &contenders)?.expect("the first answers or fails"))
}

/// As [`decomposed`], in other coordinates if they make the boundary sparse.
fn straightened(context: &mut Context, posed: Posed, walls: &Arrangement) -> Flow<Found> {
    if Straighten::is_promising(walls)
        && let Some(frame) =
            &*context.run("straighten", || Straighten(posed.instance.clone(), walls.clone()))?
    {
        let names = posed.names.map(|names| frame.names(names));
        let (names, instance, assumption) =
            (names.as_deref(), &frame.instance, &Formula::Const(true));
        let straight = Posed { names, instance, assumption, ..posed };
        let (formula, _) =
            context.scoped("straight", |c| decomposed(c, straight, &frame.boundary))?;
        if let Some(formula) = frame.restored(&formula) {
            return Ok((formula, None));
        }
    }
    decomposed(context, posed, walls)
}

fn decomposed(context: &mut Context, posed: Posed, walls: &Arrangement) -> Flow<Found> {
    let (Posed { names, variety, assumption, .. }, order) = (posed, walls.best_order());
    let (walls, instance) = (walls.reordered(&order), &posed.instance.clone().reordered(&order));

    // Step 8: a point in each component.
    context.begin("sample_points");
    if plane::is_promising(&walls)
        && let Some(formula) = plane::solve(context, Posed { instance, ..posed }, &walls)?
    {
        return Ok((formula, None));
    }
    let fence = Fence::new(assumption, &instance.parameters, &walls.axes);
    let walls = walls.with(&fence.walls);
    let mut samples = walls.likely_samples(context)?;
    samples.retain(|sample| fence.contains(sample));
    report::publish(context, names, |n| report::sample_points(&samples, &walls, instance, n));

    // Step 9: the answer at each of those points.
    context.begin("decision");
    let verdicts = decision::decide(context, instance, variety, &walls, &samples)?;
    report::publish(context, names, |n| report::decision(&samples, &verdicts, instance, n));

    context.begin("formula");
    let truth = Vec::from_iter(verdicts.iter().map(|verdict| verdict.holds != instance.negated));
    let (parameters, fences) = (instance.parameters.clone(), fence.walls);
    let formula =
        context.run("describe", || Describe { walls, fences, samples, truth, parameters })?;
    report::publish(context, names, |names| report::formula(&formula, names));
    Ok((Formula::clone(&formula), verdicts.into_iter().next().and_then(|verdict| verdict.point)))
}
