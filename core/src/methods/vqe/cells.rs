//! Steps 8 and 9: the answer, which is constant on each component between the boundary's walls.

use super::{
    Found, Posed, decision,
    fence::Fence,
    frame, inside,
    interior::WithBoundary,
    plane::{self, Confine},
    report,
};
use crate::{
    cad::open::{Arrangement, Describe, Projection},
    problem::Formula,
    task::{Contender, Context, Flow},
};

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
    if frame::is_promising(walls) {
        let solve = |c: &mut Context, posed: Posed, walls: &_| Ok(decomposed(c, posed, walls)?.0);
        let found = context.scoped("straight", |c| frame::solve(c, posed, walls, solve))?;
        if let Some(formula) = found {
            return Ok((formula, None));
        }
    }
    decomposed(context, posed, walls)
}

fn decomposed(context: &mut Context, posed: Posed, walls: &Arrangement) -> Flow<Found> {
    let (Posed { names, variety, assumption, .. }, order) = (posed, walls.best_order());
    let (walls, instance) = (walls.reordered(&order), &posed.instance.clone().reordered(&order));
    let posed = Posed { instance, ..posed };

    // Step 8: a point in each component.
    context.begin("sample_points");
    let confine = || Confine(WithBoundary::new(posed, &walls));
    let strip = plane::is_promising(&walls).then(|| context.run("strip", confine)).transpose()?;
    let fence = Fence::new(assumption, &instance.parameters, &walls.axes);
    let mut walls = walls.with(&fence.walls);
    let mut samples = match strip.as_deref() {
        Some(Some(strip)) => {
            // One projection serves the strip and, if that is not enough, the whole plane.
            walls = walls.with(&strip.walls);
            let projection = Projection::likely(context, &walls)?;
            match context.scoped("strip", |c| strip.solve(c, posed, &walls, &projection))? {
                Some(formula) => return Ok((formula, None)),
                None => projection.samples(context)?,
            }
        }
        _ => walls.likely_samples(context)?,
    };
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
