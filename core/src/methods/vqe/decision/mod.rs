//! Step 9: the claim at each sample, decided exactly.
//!
//! Three rounds, each dearer than the last and each left with fewer samples: refute by a numerical
//! search whose finds are verified, join samples that provably share a component, and decide one
//! sample of each remaining group.

mod chart;
mod critical;
mod link;
mod numeric;
mod refute;

use serde::{Deserialize, Serialize};

pub(super) use numeric::{Approximation, Surface, landmarks};

use super::{Instance, check::Variety};
use crate::{
    Error,
    arith::{MPoly, Rat, RealRoot},
    cad::open::{Arrangement, Sample},
    problem::{ExactPoint, Number},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::Parametrisation,
};
pub(super) use chart::{Chart, Factor};
use refute::Refuter;

/// Enough to share among machines, and few enough that resending the problem stays cheap.
const MOST_TASKS: usize = 32;

/// Whether the claim holds at one sample.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Verdict {
    pub holds: bool,
    /// Where it fails, for display: fractions, or decimals that end in an ellipsis.
    pub witness: Option<Vec<String>>,
    /// The same point exactly, kept only where there are no parameters.
    pub point: Option<ExactPoint>,
    /// The sample that was decided in its place.
    pub same_as: Option<usize>,
}

/// Evidence against the claim.
enum Violation {
    At(Vec<Rat>),
    AtRoot(Parametrisation, RealRoot),
    /// The maximum of f is exactly 0, on a set that was not sampled.
    Unlocated,
}

/// The claim, with what is needed to decide it at any sample.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Question {
    variety: Variety,
    f: MPoly,
    strict: bool,
}

impl Question {
    pub fn new(instance: &Instance, variety: &Variety) -> Self {
        Self { variety: variety.clone(), f: instance.f.clone(), strict: instance.strict }
    }

    /// Whether the claim holds at each sample, decided on the spot.
    pub fn holds(&self, samples: &[Sample], random: &mut Random) -> Result<Vec<bool>, Error> {
        let (mut refuter, chart) = (Refuter::new(self), self.decomposable_chart());
        let decide = |sample: &Sample| {
            let f = self.f_at(sample);
            Ok(self.variety.is_empty
                || refuter.refute(&f, random)?.is_none()
                    && self.violation(chart.as_ref(), &f, random)?.is_none())
        };
        samples.iter().map(decide).collect()
    }

    /// A rational point of the variety at which the claim fails, if a numerical search finds one.
    pub fn counterexample(
        &self,
        sample: &[Rat],
        random: &mut Random,
    ) -> Result<Option<Vec<Rat>>, Error> {
        Ok(match Refuter::new(self).refute(&self.f_at(sample), random)? {
            Some(Violation::At(point)) => Some(point),
            _ => None,
        })
    }

    /// A decomposition of the chart is doubly exponential in its dimension, and sees only open sets.
    fn decomposable_chart(&self) -> Option<Chart> {
        const MOST_DIMENSION: usize = 2;
        Chart::new(&self.variety).filter(|c| !self.strict && c.dimension() <= MOST_DIMENSION)
    }

    fn violation(
        &self,
        chart: Option<&Chart>,
        f: &MPoly,
        random: &mut Random,
    ) -> Result<Option<Violation>, Error> {
        match chart {
            Some(chart) => Ok(chart.positive_point(f, random)?.map(Violation::At)),
            None => critical::violation(self, f, random),
        }
    }

    /// A positive multiple of f at a sample, in the unknowns alone.
    fn f_at(&self, sample: &[Rat]) -> MPoly {
        self.f.specialised(self.variety.dimension, sample).resized(self.variety.dimension)
    }

    fn is_violated_by(&self, sign: std::cmp::Ordering) -> bool {
        sign.is_gt() || self.strict && sign.is_eq()
    }

    fn verdict(&self, violation: Option<Violation>) -> Verdict {
        let n = self.variety.dimension;
        let (holds, wants_point) = (violation.is_none(), self.f.variable_count() == n);
        let (witness, point) = match violation {
            None | Some(Violation::Unlocated) => (None, None),
            Some(Violation::At(point)) => (
                Some(point.iter().map(Rat::to_string).collect()),
                wants_point.then(|| ExactPoint::Rational(point.iter().map(Into::into).collect())),
            ),
            Some(Violation::AtRoot(points, mut root)) => {
                let decimal = |x: &Rat| format!("{}…", Number::from_rational(&x.into()).decimal);
                let witness = points.approximate(n, &mut root, 160).iter().map(decimal).collect();
                (Some(witness), wants_point.then(|| points.point(n, &root)))
            }
        };
        Verdict { holds, witness, point, same_as: None }
    }
}

pub(super) fn decide(
    context: &mut Context,
    instance: &Instance,
    variety: &Variety,
    boundary: &Arrangement,
    samples: &[Sample],
) -> Flow<Vec<Verdict>> {
    let question = Question::new(instance, variety);
    if variety.is_empty {
        return Ok(vec![question.verdict(None); samples.len()]);
    }
    let shares = in_shares(samples, 192);
    let searched = context.run_each("search", 0..shares.len(), |share| Search {
        question: question.clone(),
        boundary: boundary.clone(),
        samples: shares[share].to_vec(),
    })?;
    let (mut verdicts, signs): (Vec<Option<Verdict>>, Vec<u64>) =
        searched.iter().flat_map(|share| share.iter().cloned()).unzip();

    let refuted: Vec<bool> = verdicts.iter().map(Option::is_some).collect();
    let leaders = link::leaders(context, boundary, samples, &signs, &refuted)?;

    let open: Vec<usize> = (0..samples.len()).filter(|&i| leaders[i] == i && !refuted[i]).collect();
    let shares =
        in_shares(&open, if variety.dimension <= variety.equations.len() + 1 { 16 } else { 1 });
    let decided = context.run_each("decide", 0..shares.len(), |share| Decide {
        question: question.clone(),
        samples: shares[share].iter().map(|&i| samples[i].clone()).collect(),
    })?;
    for (&i, verdict) in open.iter().zip(decided.iter().flat_map(|share| share.iter())) {
        verdicts[i] = Some(verdict.clone());
    }
    let verdict = |(i, &leader): (usize, &usize)| {
        let found = verdicts[leader].as_ref().expect("every leader is refuted or decided");
        if i == leader {
            found.clone()
        } else {
            Verdict { holds: found.holds, witness: None, point: None, same_as: Some(leader) }
        }
    };
    Ok(leaders.iter().enumerate().map(verdict).collect())
}

/// Even shares for tasks, of at most `size` items unless that makes too many.
fn in_shares<T>(items: &[T], size: usize) -> Vec<&[T]> {
    let tasks = items.len().div_ceil(size).clamp(1, MOST_TASKS);
    items.chunks(items.len().div_ceil(tasks).max(1)).collect()
}

#[derive(Serialize, Deserialize)]
struct Search {
    question: Question,
    boundary: Arrangement,
    samples: Vec<Sample>,
}

impl Work for Search {
    const KIND: &str = "vqe.search";
    /// For each sample, a refutation if one was found, and a digest of the boundary's signs.
    type Output = Vec<(Option<Verdict>, u64)>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let mut refuter = Refuter::new(&self.question);
        let signs = link::sign_digests(&self.boundary, &self.samples);
        let search = |(sample, signs): (&Sample, u64)| {
            let violation = refuter.refute(&self.question.f_at(sample), random)?;
            Ok((violation.map(|found| self.question.verdict(Some(found))), signs))
        };
        self.samples.iter().zip(signs).map(search).collect()
    }
}

#[derive(Serialize, Deserialize)]
struct Decide {
    question: Question,
    samples: Vec<Sample>,
}

impl Work for Decide {
    const KIND: &str = "vqe.decide";
    type Output = Vec<Verdict>;

    fn run(self, random: &mut Random) -> Result<Vec<Verdict>, Error> {
        let (question, chart) = (&self.question, self.question.decomposable_chart());
        let decide = |sample: &Sample| {
            Ok(question.verdict(question.violation(
                chart.as_ref(),
                &question.f_at(sample),
                random,
            )?))
        };
        self.samples.iter().map(decide).collect()
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Search>(), runner::<link::Link>(), runner::<Decide>()]
}
