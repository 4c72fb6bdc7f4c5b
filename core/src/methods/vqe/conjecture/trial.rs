//! The test that a conjecture must stand: a numerical search, and then exact decisions.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{
    estimate::Estimate,
    scout::{halved, moved, stride},
    subject::Subject,
};
use crate::{
    Error,
    arith::{MPoly, Rat},
    cad::open::Sample,
    methods::vqe::scatter::{Evaluator, scattered},
    problem::Formula,
    random::Random,
    task::{Context, Flow, Work},
};

/// A batch has this many pairs of points across the formula's boundary, and as many other points.
const PAIRS: usize = 13;
const OTHERS: usize = 24;
const BATCHES: usize = 20;
pub(super) const DECIDED_POINTS: usize = BATCHES * (2 * PAIRS + OTHERS);

/// The search looks at this many times as many points, and decides those that seem wrong.
const SEARCH_FACTOR: usize = 2;

/// The points of a pair are about 1/256 of a step apart, and a step is about their own size.
const HALVINGS: usize = 8;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Trial {
    pub subject: Subject,
    pub formula: Formula,
    pub walls: Vec<MPoly>,
    /// Points in and near the true set.
    pub seeds: Vec<Sample>,
}

impl Trial {
    pub fn new(subject: &Subject, formula: &Formula, walls: &[MPoly], seeds: Vec<Sample>) -> Self {
        Self { subject: subject.clone(), formula: formula.clone(), walls: walls.to_vec(), seeds }
    }

    /// `None` if the formula stands. There are no points if it has no boundary to test.
    pub fn counterexamples(&self, context: &mut Context) -> Flow<Option<Vec<Sample>>> {
        // Most wrong formulas fail in the first wave.
        self.waves(context, &[("search", 0..2), ("search", 2..BATCHES), ("test", 0..BATCHES)])
    }

    /// The same by a short numerical search alone.
    pub fn plain_counterexamples(&self, context: &mut Context) -> Flow<Option<Vec<Sample>>> {
        self.waves(context, &[("search", 0..4)])
    }

    fn waves(
        &self,
        context: &mut Context,
        waves: &[(&str, Range<usize>)],
    ) -> Flow<Option<Vec<Sample>>> {
        for (name, wave) in waves.iter().cloned() {
            let batch = |_| Batch { trial: self.clone(), is_search: name == "search" };
            let batches = context.run_each(name, wave, batch)?;
            let found =
                Vec::from_iter(batches.iter().flat_map(|own| own.iter().flatten().cloned()));
            if !found.is_empty() || batches.iter().any(|own| own.is_none()) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Points under the assumption and off the walls, unless too few can be found.
    fn points(
        &self,
        estimate: &Estimate,
        formula: &Evaluator,
        random: &mut Random,
    ) -> Option<Vec<Sample>> {
        const MOST_TRIES: usize = 20_000;
        let is_fit = |y: &Sample| {
            y.iter().all(|x| x.sign().is_ne())
                && estimate.is_assumed(y)
                && self.walls.iter().all(|p| p.sign_at(y).is_ne())
        };
        let (mut near, mut others) = (Vec::new(), Vec::new());
        for attempt in 0..MOST_TRIES {
            let seed = self.seeds.get(random.below(self.seeds.len() as u64) as usize)?;
            let share = Rat::dyadic(&random.within(32..=255).into(), random.within(-8..=-4));
            let (step, start) = (stride(seed, random), formula.holds(seed));
            let end = moved(seed, &step, &share);
            if near.len() < 2 * PAIRS && formula.holds(&end) != start {
                let pair = halved([seed.clone(), end], HALVINGS, |y| formula.holds(y) == start);
                let pair = pair.map(|y| rounded(&y, attempt));
                if pair.iter().all(|y| is_fit(y) && !near.contains(y))
                    && formula.holds(&pair[0]) != formula.holds(&pair[1])
                {
                    near.extend(pair);
                }
            } else if others.len() < OTHERS {
                let y = match others.len() % 4 {
                    0 => moved(seed, &step, &(share / &Rat::from(8))),
                    1 => end,
                    _ => scattered(seed.len(), random),
                };
                others.extend(Some(rounded(&y, attempt)).filter(is_fit));
            } else if near.len() == 2 * PAIRS {
                return Some([near, others].concat());
            }
        }
        None
    }
}

/// Within 1/256 of the point's size, or nearer if many attempts have failed. One short denominator
/// makes a decision many times faster, and a prime in it keeps the point off thin parts.
fn rounded(point: &[Rat], attempt: usize) -> Sample {
    const PRIMES: [i64; 8] = [257, 263, 269, 271, 277, 281, 283, 293];
    let power = (attempt / 500) as i64 - point.iter().map(Rat::magnitude).max().unwrap_or(0);
    let scale = Rat::dyadic(&PRIMES[attempt % PRIMES.len()].into(), power);
    point.iter().map(|x| Rat::from((x * &scale).floor()) / &scale).collect()
}

#[derive(Serialize, Deserialize)]
pub(super) struct Batch {
    trial: Trial,
    is_search: bool,
}

impl Work for Batch {
    const KIND: &str = "vqe.trial";
    /// The points at which the formula is wrong. `None` if there were too few to try.
    type Output = Option<Vec<Sample>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Trial { subject, formula, .. } = &self.trial;
        let (mut estimate, formula) =
            (Estimate::new(subject), Evaluator::new(formula, &subject.parameters));
        let mut points = Vec::new();
        for _ in 0..if self.is_search { SEARCH_FACTOR } else { 1 } {
            let Some(more) = self.trial.points(&estimate, &formula, random) else {
                return Ok(None);
            };
            points.extend(more);
        }
        points.retain(|y| !self.is_search || estimate.seems_true(y) != formula.holds(y));
        let truth = subject.decided(&points, random)?;
        let wrong = points.into_iter().zip(truth).filter(|(y, truth)| formula.holds(y) != *truth);
        Ok(Some(wrong.map(|(y, _)| y).collect()))
    }
}
