//! The answer before its proof: a formula that is found from a few walls, and then tested.
//!
//! Few factors of the boundary bound the answer, and the others are what makes it dear.
//!
//! 1. Walk along lines until the truth changes ([`scout`]).
//! 2. Where no known wall explains a change, find the one polynomial that does ([`wall`]).
//! 3. Decide a sample of each cell between the walls, and describe the true ones.
//! 4. Test the formula ([`trial`]). A counterexample starts new lines.
//!
//! Nothing here proves that the walls are all there are, so the certainty is only `tested`.

mod fixed;
mod scout;
mod subject;
#[cfg(test)]
mod tests;
mod trial;
mod wall;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Describe, decision, fence::Fence};
use crate::{
    Certainty, Error, Guarantee,
    arith::{Int, MPoly, Rat},
    cad::open::{Arrangement, Axis, Sample, step},
    methods::Solution,
    problem::Formula,
    random::Random,
    syntax,
    task::{Context, Flow, Runner, Stop, Work, runner},
};
use scout::Scout;
use subject::Prepare;
pub(crate) use subject::Subject;
use trial::Trial;

/// Every round but the last finds a wall that the others missed.
const MOST_ROUNDS: usize = 8;

/// A tested formula for one with parameters. `None` if its quantifiers are not all of the shape of
/// Variant QE, if it seems constant, or if no conjecture stands the test.
pub(crate) fn solve(
    context: &mut Context,
    names: &[String],
    formula: &Formula,
    assumption: &Formula,
) -> Flow<Option<Solution>> {
    let Some(prepare) = Prepare::new(names, formula, assumption) else { return Ok(None) };
    context.begin("conjecture");
    let formula = match rounds(context, names, prepare) {
        Err(Stop::Error(_)) => None,
        other => other?,
    };
    Ok(formula.map(|formula| Solution {
        guarantee: Guarantee::AlmostEquivalent,
        certainty: Certainty::Tested,
        ..Solution::exactly(formula)
    }))
}

fn rounds(context: &mut Context, names: &[String], prepare: Prepare) -> Flow<Option<Formula>> {
    let subject = context.run("prepare", || prepare)?;
    let (mut walls, mut seeds, mut suspects) = (subject.stated_walls(), Vec::new(), Vec::new());
    for round in 0..MOST_ROUNDS {
        let scouted = context.run(&format!("scout/{round}"), || Scout {
            subject: Subject::clone(&subject),
            walls: walls.clone(),
            suspects: suspects.clone(),
        })?;
        if scouted.walls.is_empty() && (round > 0 || walls.is_empty()) {
            break;
        }
        walls.extend(scouted.walls.iter().cloned());
        seeds.extend(scouted.inside.iter().cloned());
        let outcome = context.scoped(&format!("round{round}"), |context| {
            let (formula, inside) = described(context, &subject, &walls)?;
            let Some(formula) = formula else { return Ok(Err(inside)) };
            let trial = Trial::new(&subject, &formula, &walls, [&seeds[..], &inside].concat());
            Ok::<_, Stop>(trial.counterexamples(context)?.map_or(Ok(formula), Err))
        })?;
        match outcome {
            Err(found) if found.is_empty() => break,
            Err(found) => suspects = found,
            Ok(formula) => {
                context.report(|| {
                    json!({
                        "formula": syntax::print(&formula, names),
                        "certainty": Certainty::Tested,
                        "rounds": round + 1,
                        "decided_points": trial::DECIDED_POINTS,
                    })
                });
                return Ok(Some(formula));
            }
        }
    }
    Ok(None)
}

/// The formula of the true cells between the walls, and a point in each. There is no formula if
/// the cells show that a wall is missing.
fn described(
    context: &mut Context,
    subject: &Subject,
    walls: &[MPoly],
) -> Flow<(Option<Formula>, Vec<Sample>)> {
    let axes = subject.axes();
    let polynomials =
        Vec::from_iter(walls.iter().flat_map(|p| Arrangement::in_variables(&axes, p)));
    let unordered = Arrangement { axes, polynomials: Vec::new() }.with(&polynomials);
    let order = unordered.best_order();
    let (boundary, subject) = (unordered.reordered(&order), subject.reordered(&order));
    let fence = Fence::new(&subject.assumption, &subject.parameters, &boundary.axes);
    let mut samples = boundary.samples(context)?;
    samples.retain(|sample| fence.contains(sample));
    let generic = context.run("nudge", || Nudge(boundary.clone(), samples.clone()))?;
    let truth = subject.truth(&generic, |index, open| {
        let claim = &subject.claims[index].whole;
        let decide =
            |c: &mut Context| decision::decide(c, &claim.instance, &claim.variety, &boundary, open);
        let verdicts = context.scoped(&format!("claim{index}"), decide)?;
        Ok::<_, Stop>(verdicts.iter().map(|verdict| verdict.holds).collect())
    })?;
    let inside = generic.iter().zip(&truth).filter(|(_, truth)| **truth);
    let inside = inside.map(|(sample, _)| super::restored(sample, &order)).collect();
    let (fences, variables) = (fence.walls, subject.parameters.clone());
    match context.run("describe", || Describe { boundary, fences, samples, truth, variables }) {
        Err(Stop::Error(_)) => Ok((None, inside)),
        formula => Ok((Some(Formula::clone(&*formula?)), inside)),
    }
}

/// Moves samples within their components, off simple numbers, at which a factor that is not among
/// the walls may vanish.
#[derive(Serialize, Deserialize)]
struct Nudge(Arrangement, Vec<Sample>);

impl Work for Nudge {
    const KIND: &str = "vqe.nudge";
    type Output = Vec<Sample>;

    fn run(self, random: &mut Random) -> Result<Vec<Sample>, Error> {
        let Arrangement { axes, polynomials } = &self.0;
        let mut nudged = |sample: &Sample| {
            let attempt = |bits: i64| {
                let moved = |(x, axis): (&Rat, &Axis)| {
                    let step = Rat::dyadic(&Int::from(2 * random.within(8..=31) + 1), -bits);
                    if axis.is_squared() { x + &(x * &step) } else { x + &step }
                };
                Vec::from_iter(sample.iter().zip(axes).map(moved))
            };
            let is_joined = |moved: &Sample| {
                let [from, to] = [sample, moved].map(|y| Arrangement::variables_at(axes, y));
                step::are_joined(polynomials, &from, &to)
            };
            (3..).map(|k| k * k).map(attempt).find(is_joined).expect("a cell is open")
        };
        Ok(self.1.iter().map(&mut nudged).collect())
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Prepare>(), runner::<Scout>(), runner::<Nudge>(), runner::<trial::Batch>()]
}
