//! The polynomials that one step of a projection computes, in batches of tasks.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::resultant::{self, discriminant, resultant};
use crate::{
    Error,
    arith::MPoly,
    plan::{Context, Flow, Work, batches},
    random::Random,
};

/// In units of [`resultant::cost`]: a few tenths of a second.
const TASK_COST: f64 = 2e7;

/// Beyond this degree a polynomial in one variable is only made square-free.
const MOST_DEGREE_TO_FACTOR: usize = 120;

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Eliminant {
    /// A coefficient, which only has to be factored.
    Given(MPoly),
    Discriminant(MPoly),
    Resultant(MPoly, MPoly),
}

impl Eliminant {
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
        resultant::cost(p, q, variable).min(10.0 * products(p, q) * products(q, p)) + LEAST
    }
}

/// The factors of each eliminant: irreducible, or square-free where one variable occurs.
pub(super) fn factors(
    context: &mut Context,
    variable: usize,
    wanted: &[Eliminant],
) -> Flow<Vec<Vec<MPoly>>> {
    let runs = batches(wanted.iter().map(|eliminant| eliminant.cost(variable)), TASK_COST);
    let found = context.run_each(&format!("project/{variable}"), 0..runs.len(), |run| {
        Eliminate { variable, wanted: wanted[runs[run].clone()].to_vec() }
    })?;
    Ok(found.iter().flat_map(|run| run.iter().cloned()).collect())
}

#[derive(Serialize, Deserialize)]
pub(super) struct Eliminate {
    variable: usize,
    wanted: Vec<Eliminant>,
}

impl Work for Eliminate {
    const KIND: &str = "cad.eliminate";
    type Output = Vec<Vec<MPoly>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Self { variable, wanted } = self;
        let jobs: Vec<_> = wanted.into_iter().map(|job| (job, random.fork())).collect();
        let eliminants = jobs.into_par_iter().map(|(job, mut random)| match job {
            Eliminant::Given(p) => p,
            Eliminant::Discriminant(p) => discriminant(&p, variable, &mut random),
            Eliminant::Resultant(p, q) => resultant(&p, &q, variable, &mut random),
        });
        Ok(eliminants.map(|p| split(&p)).collect())
    }
}

fn split(polynomial: &MPoly) -> Vec<MPoly> {
    let Some(variable) = polynomial.sole_variable() else {
        return polynomial.factors().into_iter().map(|(factor, _)| factor).collect();
    };
    let parts = polynomial.to_univariate(variable).square_free_factors().into_iter();
    parts
        .flat_map(|part| {
            if part.0.degree() > MOST_DEGREE_TO_FACTOR { vec![part] } else { part.0.factors() }
        })
        .map(|(factor, _)| MPoly::from_univariate(&factor, polynomial.variable_count(), variable))
        .collect()
}
