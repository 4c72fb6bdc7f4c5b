//! Variant quantifier elimination (Hong and Safey El Din 2009, section 3).
//!
//! Input: `forall X: G(X) = 0 implies f(X, Y) <= 0`, or `< 0`, with `G` smooth and compact.
//! Output: a formula in `Y` that is equivalent to it outside a set of measure zero, as in the
//! paper, or everywhere.

mod boundary;
mod cells;
mod check;
pub(crate) mod conjecture;
mod dear;
mod decision;
mod exact;
mod fence;
mod frame;
mod germ;
mod inside;
mod instance;
mod interior;
mod outer;
mod plane;
mod polynomials;
mod proof;
mod report;
mod scatter;
pub(crate) mod shape;
mod symmetry;
#[cfg(test)]
mod tests;

use super::Solution;
use crate::{
    Certainty, Error, Guarantee,
    arith::Rat,
    cad::open::Sample,
    effort,
    problem::{ExactPoint, Formula},
    random::Random,
    task::{Context, Flow, Runner, runner},
};
use check::{Check, Variety};
use exact::Almost;
use frame::Straighten;
pub(crate) use instance::Instance;
use outer::Outer;
pub(crate) use scatter::scattered;

const STAGES: [&str; 6] =
    ["check", "groebner", "projection", "sample_points", "decision", "formula"];

/// What is asked of an answer.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    /// Whether it must be exact.
    pub exact: bool,
    /// Whether it should be anyway, where that costs little. The paper's algorithm stops short.
    pub exact_if_cheap: bool,
    /// It may be anything where this fails.
    pub assumption: &'a Formula,
}

/// A claim whose hypotheses hold.
#[derive(Clone, Copy)]
struct Posed<'a> {
    /// Stages report only if there are names.
    names: Option<&'a [String]>,
    instance: &'a Instance,
    variety: &'a Variety,
    /// A conjunction of inequalities, outside which the answer may be anything.
    assumption: &'a Formula,
}

/// The answer. A sentence comes with any point at which its claim fails.
type Found = (Formula, Option<ExactPoint>);

/// Refuses a formula of another shape, or whose equations are not smooth and compact.
pub(crate) fn solve(
    context: &mut Context,
    names: &[String],
    formula: &Formula,
    wanted: Wanted,
) -> Flow<Solution> {
    let instance = Instance::recognise(names, formula)?;
    let assumption = instance.usable(wanted.assumption, wanted.exact);
    let (almost, point) = almost(context, Some(names), instance, assumption, wanted.exact)?;
    let exact = match (almost.instance.parameters.is_empty(), wanted.exact) {
        (true, _) => Some(almost.formula.clone()),
        (_, true) => {
            context.begin("boundaries");
            Some(almost.sharpened(context)?)
        }
        (_, false) if !wanted.exact_if_cheap => None,
        (_, false) => almost
            .sharpened_cheaply(context)?
            .filter(|exact| exact.is_as_readable_as(&almost.formula)),
    };
    Ok(Solution {
        witness: point.and_then(|point| almost.instance.witness(point)),
        guarantee: if exact.is_some() { Guarantee::Exact } else { Guarantee::AlmostEquivalent },
        formula: exact.unwrap_or(almost.formula),
        certainty: Certainty::Probabilistic,
        is_short: true,
    })
}

/// Where a claim holds, exactly and within one task.
fn exactly(instance: &Instance, random: &mut Random) -> Result<Formula, Error> {
    let claim = Instance { negated: false, ..instance.clone() };
    Context::inline(random, |context| {
        let (almost, _) = almost(context, None, claim, Formula::Const(true), true)?;
        match instance.parameters.is_empty() {
            true => Ok(almost.formula),
            false => almost.sharpened(context),
        }
    })
}

/// The paper's algorithm. A sentence comes with any point at which its claim fails. Stages report
/// only if there are names.
fn almost(
    context: &mut Context,
    names: Option<&[String]>,
    instance: Instance,
    assumption: Formula,
    needs_boundary: bool,
) -> Flow<(Almost, Option<ExactPoint>)> {
    context.announce(&STAGES);

    context.begin("check");
    let variety = Variety::clone(&*context.run("hypotheses", || Check::new(&instance))?);
    report::publish(context, names, |_| report::check(&variety));

    // Steps 1 to 7: hypersurfaces outside which the answer is locally constant.
    context.begin("groebner");
    let degrees = boundary::survey(context, &instance, &variety)?;
    report::publish(context, names, |names| report::groebner(degrees.as_deref(), &instance, names));
    let posed = Posed { names, instance: &instance, variety: &variety, assumption: &assumption };
    let by_boundary = |context: &mut Context| {
        context.begin("projection");
        let boundary = boundary::interpolate(context, &instance, degrees.as_deref())?;
        let walls = &boundary.arrangement;
        report::publish(context, names, |names| report::projection(walls, &instance, names));

        // Steps 8 and 9: the answer at a point of each component between them.
        Ok((cells::solve(context, posed, walls)?, Some(boundary)))
    };
    let is_dear = !needs_boundary && degrees.as_ref().is_some_and(|own| own.is_dear());
    let ((formula, point), boundary) =
        if is_dear { dear::solve(context, posed, by_boundary)? } else { by_boundary(context)? };
    Ok((Almost { instance, variety, boundary, assumption, formula }, point))
}

/// A sample of a reordered arrangement, in the first order.
fn restored(sample: &[Rat], order: &[usize]) -> Sample {
    let mut restored = sample.to_vec();
    order.iter().zip(sample).for_each(|(&i, x)| restored[i] = x.clone());
    restored
}

/// The result of `body`, unless it fails or needs more than this effort.
fn bounded<T: Send>(units: u64, body: impl FnOnce() -> Result<T, Error> + Send) -> Option<T> {
    effort::alone(|| effort::within(units, body)).ok()?.ok()
}

pub(crate) fn runners() -> Vec<Runner> {
    let own =
        [runner::<Check>(), runner::<Straighten>(), runner::<plane::Confine>(), runner::<Outer>()];
    let parts = [
        boundary::runners(),
        decision::runners(),
        exact::runners(),
        inside::runners(),
        conjecture::runners(),
        proof::runners(),
    ];
    own.into_iter().chain(parts.into_iter().flatten()).collect()
}
