//! The polynomials that one step of a projection computes, in batches of tasks.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::resultant::{self, Algorithm, Image, discriminant, resultant};
use crate::{
    Error,
    arith::MPoly,
    factor,
    random::{Random, Stream},
    share::Share,
    task::{Context, Flow, Work, batches},
};

/// In units of [`resultant::cost`]: a few tenths of a second.
const TASK_COST: f64 = 2e7;

/// A modular resultant that costs more is spread over tasks by its primes, about a second each.
const SHARE_COST: f64 = 6e8;

/// Beyond this degree a polynomial in one variable is only made square-free.
const MOST_DEGREE_TO_FACTOR: usize = 120;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Eliminant {
    /// A coefficient, which only has to be factored.
    Given(MPoly),
    Discriminant(MPoly),
    Resultant(MPoly, MPoly),
}

impl Eliminant {
    /// The two polynomials whose resultant it needs.
    fn operands(&self, variable: usize) -> Option<(MPoly, MPoly)> {
        match self {
            Self::Given(_) => None,
            Self::Discriminant(p) => Some((p.clone(), p.derivative(variable))),
            Self::Resultant(p, q) => Some((p.clone(), q.clone())),
        }
    }

    pub fn variable_count(&self) -> usize {
        let (Self::Given(p) | Self::Discriminant(p) | Self::Resultant(p, _)) = self;
        p.variable_count()
    }

    /// Its [`factors`], computed on the spot.
    pub fn factors(&self, variable: usize) -> Vec<MPoly> {
        let random = &mut Stream::new(0, "eliminant").for_proved_result();
        match self {
            Self::Given(p) => split(p, random),
            Self::Discriminant(p) => split(&discriminant(p, variable, random), random),
            Self::Resultant(p, q) => split(&resultant(p, q, variable, random), random),
        }
    }

    /// In units of [`resultant::cost`].
    pub fn cost(&self, variable: usize) -> f64 {
        // However small, a resultant has to be set up and factored.
        const LEAST: f64 = 2e3;
        let (p, q) = match self {
            Self::Given(_) => return 0.0,
            Self::Discriminant(p) if p.degree(variable) == 1 => return 0.0,
            Self::Discriminant(p) => (p, p),
            Self::Resultant(p, q) => (p, q),
        };
        // Few terms in many variables fill little of the grid that `resultant::cost` counts.
        let products =
            |a: &MPoly, b: &MPoly| (a.coefficients().len() as f64).powi(b.degree(variable) as i32);
        let sparse = 10.0 * products(p, q) * products(q, p);
        // For the smallest, sizing the grid takes longer than the resultant.
        LEAST
            + if sparse < LEAST / 4.0 {
                sparse
            } else {
                resultant::cost(p, q, variable).min(sparse)
            }
    }
}

/// The factors of each eliminant: irreducible, or square-free where one variable occurs.
pub(super) fn factors(
    context: &mut Context,
    variable: usize,
    wanted: &[Eliminant],
) -> Flow<Vec<Vec<MPoly>>> {
    let costs: Vec<f64> = wanted.iter().map(|eliminant| eliminant.cost(variable)).collect();
    let operands = |i: usize| {
        let operands = wanted[i].operands(variable);
        operands.filter(|(a, b)| Algorithm::best(a, b, variable) == Algorithm::Modular)
    };
    let large = (0..wanted.len()).filter(|&i| costs[i] > SHARE_COST && operands(i).is_some());
    let shares: Vec<(usize, Share)> =
        large.flat_map(|i| Share::of(costs[i], SHARE_COST).map(move |share| (i, share))).collect();
    let images = context.run_each(&format!("primes/{variable}"), 0..shares.len(), |task| {
        let (i, share) = shares[task];
        Images { variable, operands: operands(i).expect("only resultants are shared"), share }
    })?;
    let runs = batches(costs.iter().copied(), TASK_COST);
    let found = context.run_each(&format!("project/{variable}"), 0..runs.len(), |run| {
        let own = |i: usize| shares.iter().zip(&images).filter(move |((owner, _), _)| *owner == i);
        let job = |i: usize| {
            (wanted[i].clone(), own(i).flat_map(|(_, images)| images.iter().cloned()).collect())
        };
        Eliminate { variable, wanted: runs[run].clone().map(job).collect() }
    })?;
    Ok(found.iter().flat_map(|run| run.iter().cloned()).collect())
}

#[derive(Serialize, Deserialize)]
pub(super) struct Images {
    variable: usize,
    operands: (MPoly, MPoly),
    share: Share,
}

impl Work for Images {
    const KIND: &str = "cad.images";
    type Output = Vec<Image>;

    fn run(self, random: &mut Random) -> Result<Vec<Image>, Error> {
        Ok(resultant::images(&self.operands.0, &self.operands.1, self.variable, self.share, random))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Eliminate {
    variable: usize,
    /// Each with the images of its resultant, if other tasks have made them.
    wanted: Vec<(Eliminant, Vec<Image>)>,
}

impl Work for Eliminate {
    const KIND: &str = "cad.eliminate";
    type Output = Vec<Vec<MPoly>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Self { variable, wanted } = self;
        let jobs: Vec<_> = wanted.into_iter().map(|job| (job, random.fork())).collect();
        let eliminant = |job: Eliminant, images: Vec<Image>, random: &mut Random| match job {
            Eliminant::Given(p) => p,
            Eliminant::Discriminant(p) if images.is_empty() => discriminant(&p, variable, random),
            Eliminant::Resultant(p, q) if images.is_empty() => resultant(&p, &q, variable, random),
            Eliminant::Discriminant(p) => {
                let with_lead =
                    resultant::from_images(&p, &p.derivative(variable), variable, &images);
                resultant::without_lead(&with_lead, &p, variable)
            }
            Eliminant::Resultant(p, q) => resultant::from_images(&p, &q, variable, &images),
        };
        let factors =
            |((job, images), mut random)| split(&eliminant(job, images, &mut random), &mut random);
        Ok(jobs.into_par_iter().map(factors).collect())
    }
}

fn split(polynomial: &MPoly, random: &mut Random) -> Vec<MPoly> {
    if polynomial.total_degree() == 1 {
        return vec![polynomial.primitive()];
    }
    let Some(variable) = polynomial.sole_variable() else {
        return factor::irreducible(polynomial, random);
    };
    let parts = factor::square_free(&polynomial.to_univariate(variable), random).into_iter();
    parts
        .flat_map(|part| {
            if part.0.degree() > MOST_DEGREE_TO_FACTOR { vec![part] } else { part.0.factors() }
        })
        .map(|(factor, _)| MPoly::from_univariate(&factor, polynomial.variable_count(), variable))
        .collect()
}
