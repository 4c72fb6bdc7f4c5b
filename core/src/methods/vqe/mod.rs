//! Variant quantifier elimination (Hong and Safey El Din 2009, section 3).
//!
//! Input: `forall X: G(X) = 0 implies f(X, Y) <= 0`, or `< 0`, with `G` smooth and compact.
//! Output: a formula in `Y` that is equivalent to it outside a set of measure zero.

mod boundary;
mod check;
mod decision;
mod frame;
mod instance;
mod report;
pub(crate) mod shape;
mod symmetry;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::Solution;
use crate::{
    Certainty, Error, Guarantee,
    cad::open::{self, Arrangement, Sample},
    problem::{Formula, Var},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};
use check::{Check, Variety};
use frame::Straighten;
pub(crate) use instance::Instance;

const STAGES: [&str; 6] =
    ["check", "groebner", "projection", "sample_points", "decision", "formula"];

/// Refuses a formula of another shape, or whose equations are not smooth and compact.
pub(crate) fn solve(context: &mut Context, names: &[String], formula: &Formula) -> Flow<Solution> {
    let instance = Instance::recognise(names, formula)?;
    context.announce(&STAGES);

    context.begin("check");
    let variety = context.run("hypotheses", || Check::new(&instance))?;
    context.report(|| report::check(&variety));

    // Steps 1 to 7: hypersurfaces outside which the answer is locally constant.
    context.begin("groebner");
    let shape = boundary::shape(context, &instance, &variety)?;
    context.report(|| report::groebner(shape.as_deref(), &instance, names));
    context.begin("projection");
    let boundary = boundary::interpolate(context, &instance, shape.as_deref())?;
    context.report(|| report::projection(&boundary, &instance, names));

    if Straighten::is_promising(&boundary)
        && let Some(frame) =
            &*context.run("straighten", || Straighten(instance.clone(), boundary.clone()))?
    {
        let straight = |c: &mut Context| {
            between(c, &frame.names(names), &frame.instance, &variety, &frame.boundary)
        };
        let solution = context.scoped("straight", straight)?;
        if let Some(formula) = frame.restored(&solution.formula) {
            return Ok(Solution { formula, ..solution });
        }
    }
    between(context, names, &instance, &variety, &boundary)
}

/// The answer, which is constant on each component between the boundary's hypersurfaces.
fn between(
    context: &mut Context,
    names: &[String],
    instance: &Instance,
    variety: &Variety,
    boundary: &Arrangement,
) -> Flow<Solution> {
    let order = boundary.best_order();
    let (boundary, instance) = (boundary.reordered(&order), instance.clone().reordered(&order));

    // Step 8: a point in each component.
    context.begin("sample_points");
    let samples = boundary.samples(context)?;
    context.report(|| report::sample_points(&samples, &boundary, &instance, names));

    // Step 9: the answer at each of those points.
    context.begin("decision");
    let verdicts = decision::decide(context, &instance, variety, &boundary, &samples)?;
    context.report(|| report::decision(&samples, &verdicts, &instance, names));

    context.begin("formula");
    let truth: Vec<bool> =
        verdicts.iter().map(|verdict| verdict.holds != instance.negated).collect();
    let variables = instance.parameters.clone();
    let formula = context.run("describe", || Describe { boundary, samples, truth, variables })?;
    context.report(|| report::formula(&formula, names));

    let is_decision = instance.parameters.is_empty();
    let point = verdicts.into_iter().next().and_then(|verdict| verdict.point);
    Ok(Solution {
        formula: Formula::clone(&formula),
        witness: point.and_then(|point| instance.witness(point)),
        guarantee: if is_decision { Guarantee::Exact } else { Guarantee::AlmostEquivalent },
        certainty: Certainty::Probabilistic,
        is_short: true,
    })
}

#[derive(Serialize, Deserialize)]
struct Describe {
    boundary: Arrangement,
    samples: Vec<Sample>,
    truth: Vec<bool>,
    variables: Vec<Var>,
}

impl Work for Describe {
    const KIND: &str = "vqe.describe";
    type Output = Formula;

    fn run(self, random: &mut Random) -> Result<Formula, Error> {
        open::describe(&self.boundary, &self.samples, &self.truth, &self.variables, random)
    }
}

pub(crate) fn runners() -> Vec<Runner> {
    let own = [runner::<Check>(), runner::<Straighten>(), runner::<Describe>()];
    own.into_iter().chain(boundary::runners()).chain(decision::runners()).collect()
}
