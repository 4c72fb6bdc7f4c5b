//! The answer before its proof: a formula that is found from a few walls, and then tested.
//!
//! Few factors of the boundary bound the answer, and the others are what makes it dear.
//!
//! 1. Walk along lines until the truth changes ([`scout`]).
//! 2. Where no known wall explains a change, find the one polynomial that does ([`wall`]).
//! 3. Decide a sample of each cell between the walls, and describe the true ones.
//! 4. Test the formula ([`trial`]). A counterexample starts new lines.
//!
//! No test shows that the walls are all there are, so the certainty is only `tested`, unless a
//! [`proof`](super::proof) takes the place of the last step.

mod estimate;
mod fixed;
mod lines;
mod scout;
mod subject;
#[cfg(test)]
mod tests;
mod trial;
mod wall;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Instance, decision, fence::Fence, proof::Thesis};
use crate::{
    Certainty, Error, Guarantee,
    arith::{Int, MPoly, Rat},
    cad::open::{Arrangement, Axis, Describe, Sample, segment},
    methods::Solution,
    problem::Formula,
    random::Random,
    syntax,
    task::{Context, Flow, Runner, Stop, Work, runner},
};
use scout::{Scout, Segments};
pub(crate) use subject::Subject;
use subject::{Part, Prepare};
use trial::Trial;

/// Every round but the last finds a wall that the others missed.
const MOST_ROUNDS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Test,
    /// A proof takes the planes of the parameters for walls. It cannot get past any other wall of a
    /// germ, at which the divided conditions have a singular zero.
    Proof,
}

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
    let found = match rounds(context, prepare, Purpose::Test, Trial::counterexamples) {
        Err(Stop::Error(_)) => None,
        other => other?,
    };
    let Some((formula, rounds)) = found else { return Ok(None) };
    context.report(|| {
        json!({
            "formula": syntax::print(&formula, names),
            "certainty": Certainty::Tested,
            "rounds": rounds,
            "decided_points": trial::DECIDED_POINTS,
        })
    });
    Ok(Some(Solution {
        guarantee: Guarantee::AlmostEquivalent,
        certainty: Certainty::Tested,
        ..Solution::exactly(formula)
    }))
}

/// The answer for one claim, from walls that are proved to be all. `None` if no proof is found.
pub(super) fn proved(
    context: &mut Context,
    instance: &Instance,
    assumption: &Formula,
) -> Flow<Option<Formula>> {
    /// A true set that reaches further is likely to be unbounded.
    const MOST_SCALE: i64 = 64;
    let doubts = |trial: &Trial, context: &mut Context| {
        if let Some(wrong) = trial.plain_counterexamples(context)? {
            return Ok(Some(wrong));
        }
        let reach = trial.seeds.iter().flatten().map(|x| x.abs().to_f64()).fold(0.0, f64::max);
        let scale = (0..).map(|k| 1 << k).find(|&s| s as f64 > 1.2 * reach || s == MOST_SCALE);
        let Part { instance, variety, .. } = trial.subject.claims[0].whole.clone();
        let (axes, walls) = (trial.subject.axes(), trial.walls.clone());
        let (assumption, scale) = (assumption.clone(), scale.unwrap_or(MOST_SCALE));
        context.begin("proof");
        let doubts =
            Thesis { instance, variety, axes, walls, assumption, scale }.doubts(context)?;
        context.begin("conjecture");
        Ok(doubts)
    };
    context.begin("conjecture");
    // The scale comes from true points, so they must be those of the claim and not of its negation.
    let claim = Instance { negated: false, ..instance.clone() };
    let found = rounds(context, Prepare::of(&claim, assumption), Purpose::Proof, doubts)?;
    Ok(found.map(|(formula, _)| instance.answer(formula)))
}

/// The first formula about which there are no `doubts`, and the number of rounds. Doubts are points
/// to start new lines from.
fn rounds(
    context: &mut Context,
    prepare: Prepare,
    purpose: Purpose,
    doubts: impl Fn(&Trial, &mut Context) -> Flow<Option<Vec<Sample>>>,
) -> Flow<Option<(Formula, usize)>> {
    let subject = context.run("prepare", || prepare)?;
    let (mut walls, mut seeds, mut suspects) = (subject.stated_walls(), Vec::new(), Vec::new());
    if purpose == Purpose::Proof {
        let d = subject.parameters.len();
        let planes = (0..d).map(|i| MPoly::variable(d, i));
        walls.extend(Vec::from_iter(planes.filter(|plane| !walls.contains(plane))));
    }
    for round in 0..MOST_ROUNDS {
        let known = walls.len();
        let scout = |c: &mut Context| scout::add_walls(c, &subject, &mut walls, &suspects, purpose);
        let Some(inside) = context.scoped(&format!("lines{round}"), scout)? else { break };
        seeds.extend(inside);
        if walls.len() == known && (round > 0 || walls.is_empty()) {
            break;
        }
        let outcome = context.scoped(&format!("round{round}"), |context| {
            let (formula, inside) = described(context, &subject, &walls)?;
            let Some(formula) = formula else { return Ok(Err(inside)) };
            let trial = Trial::new(&subject, &formula, &walls, [&seeds[..], &inside].concat());
            Ok::<_, Stop>(doubts(&trial, context)?.map_or(Ok(formula), Err))
        })?;
        match outcome {
            Err(found) if found.is_empty() => break,
            Err(found) => suspects = found,
            Ok(formula) => return Ok(Some((formula, round + 1))),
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
    let polynomials = walls.iter().flat_map(|p| Arrangement::in_variables(&axes, p));
    let unordered = Arrangement::new(&axes, polynomials);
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
    let (fences, parameters) = (fence.walls, subject.parameters.clone());
    match context.run("describe", || Describe {
        walls: boundary,
        fences,
        samples,
        truth,
        parameters,
    }) {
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
                segment::are_joined(polynomials, &from, &to)
            };
            (3..).map(|k| k * k).map(attempt).find(is_joined).expect("a cell is open")
        };
        Ok(self.1.iter().map(&mut nudged).collect())
    }
}

pub(super) fn runners() -> Vec<Runner> {
    let own = [runner::<Prepare>(), runner::<Segments>(), runner::<Scout>(), runner::<Nudge>()];
    own.into_iter().chain([runner::<trial::Batch>()]).chain(wall::runners()).collect()
}
