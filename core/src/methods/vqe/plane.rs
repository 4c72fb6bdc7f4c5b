//! Steps 8 and 9 in two parameters, where the answer is a proved outer bound.
//!
//! Only the strip of the plane that holds the bound is decomposed, and only the cells within it are
//! decided. If one of those is false, the whole plane is decomposed after all.

use serde::{Deserialize, Serialize};

use super::{
    Posed, bounded,
    decision::{self, Question},
    fence::Fence,
    interior::{Interior, WithBoundary},
    report,
};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, UPoly},
    cad::open::{Arrangement, Projection, Sample},
    effort,
    problem::Formula,
    random::Random,
    task::{Context, Flow, Work},
};

/// A boundary of lower degree is decomposed in less time than the bound may take.
const LEAST_DEGREE: usize = 24;
const EFFORT: u64 = 300 * effort::MILLISECOND;

/// Random parameters at which a numerical search first tries to refute the bound.
const PROBES: usize = 256;

pub(super) fn is_promising(boundary: &Arrangement) -> bool {
    boundary.axes.len() == 2 && boundary.highest_degree() >= LEAST_DEGREE
}

/// Finds the strip, unless the bound is unbounded or is seen not to be the answer.
#[derive(Serialize, Deserialize)]
pub(super) struct Confine(pub WithBoundary);

#[derive(Serialize, Deserialize)]
pub(super) struct Strip {
    /// The bound's interior.
    formula: Formula,
    /// Its walls and the assumption's.
    pub walls: Vec<MPoly>,
    /// Under the assumption, the first variable is smaller than two to this power there.
    reach: i64,
    /// A point in each of the bound's own cells outside it, for users to see the claim fail at.
    outside: Vec<Sample>,
}

impl Strip {
    /// The answer, unless a cell within the bound is false. The walls must include the strip's own.
    pub fn solve(
        &self,
        context: &mut Context,
        posed: Posed,
        walls: &Arrangement,
        projection: &Projection,
    ) -> Flow<Option<Formula>> {
        let Posed { names, instance, variety, assumption } = posed;
        let region = Formula::all([self.formula.clone(), assumption.clone()]);
        let region = Fence::new(&region, &instance.parameters, &walls.axes);
        let mut samples = projection.samples_within(context, Some(self.reach))?;
        samples.retain(|sample| region.contains(sample));
        let inside = samples.len();
        samples.extend_from_slice(&self.outside);

        context.begin("decision");
        let verdicts = decision::decide(context, instance, variety, walls, &samples)?;
        context.begin("sample_points");
        if verdicts[..inside].iter().any(|verdict| !verdict.holds) {
            return Ok(None);
        }
        report::publish(context, names, |n| report::sample_points(&samples, walls, instance, n));
        context.begin("decision");
        report::publish(context, names, |n| report::decision(&samples, &verdicts, instance, n));
        context.begin("formula");
        let answer = instance.answer(self.formula.clone());
        report::publish(context, names, |names| report::formula(&answer, names));
        Ok(Some(answer))
    }
}

impl Work for Confine {
    const KIND: &str = "vqe.confine";
    type Output = Option<Strip>;

    fn run(self, random: &mut Random) -> Result<Option<Strip>, Error> {
        Ok(bounded(EFFORT, || self.strip(random)).flatten())
    }
}

impl Confine {
    fn strip(self, random: &mut Random) -> Result<Option<Strip>, Error> {
        let Some(interior) = self.0.interior(random)? else { return Ok(None) };
        let Interior { formula, assumed, region, walls } = interior;
        let WithBoundary { instance, variety, boundary, .. } = &self.0;
        let (axes, question) = (&boundary.axes, Question::new(instance, variety));
        for reach in [0, 1, 2, 4, 8] {
            let end = Rat::dyadic(&Int::from(1), reach);
            let ends = [&end, &-&end].map(|x| MPoly::from_univariate(&UPoly::with_root(x), 2, 0));
            let samples = Context::inline(random, |context| walls.with(&ends).samples(context))?;
            let (inside, mut outside): (Vec<Sample>, _) =
                samples.into_iter().partition(|sample| region.contains(sample));
            if inside.iter().any(|y| Arrangement::variables_at(axes, y)[0].abs() > end) {
                continue;
            }
            let size = inside.iter().flatten().map(Rat::abs).max().unwrap_or_default();
            let coordinate = |_| &size * &Rat::new(random.within(-200..=200).into(), 101.into());
            let probes = Vec::from_iter((0..2 * PROBES).map(coordinate));
            for probe in probes.chunks(2).filter(|probe| region.contains(probe)) {
                if question.counterexample(probe, random)?.is_some() {
                    return Ok(None);
                }
            }
            let is_clear = |y: &Sample| {
                let values = Arrangement::variables_at(axes, y);
                boundary.polynomials.iter().all(|p| p.sign_at(&values).is_ne())
            };
            outside.retain(|y| assumed.contains(y) && is_clear(y));
            return Ok(Some(Strip { formula, walls: walls.polynomials, reach, outside }));
        }
        Ok(None)
    }
}
