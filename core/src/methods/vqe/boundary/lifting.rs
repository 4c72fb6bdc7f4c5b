//! From images modulo primes to the factors of ψ(Y, 0).

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Degrees, oracle::Oracle};
use crate::{
    Error,
    arith::{MPoly, Prime},
    factor,
    lift::{self, Image, Line},
    methods::vqe::Instance,
    random::Random,
    task::Work,
};

/// What is known of one part of the [`Degrees`].
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Part {
    /// One for each prime so far.
    Images(Vec<Image>),
    /// Lifted, and confirmed by a fresh prime.
    Known(MPoly),
}

impl Part {
    pub fn known(&self) -> Option<&MPoly> {
        if let Self::Known(polynomial) = self { Some(polynomial) } else { None }
    }

    pub fn add(&mut self, image: Image) {
        if let Self::Images(images) = self {
            images.push(image);
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Lift {
    pub instance: Instance,
    pub degrees: Degrees,
    pub parts: Vec<Part>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Lifted {
    /// Those of ψ(Y, 0), with their multiplicities.
    Factors(Vec<(MPoly, usize)>),
    /// The parts that have just become known, by their numbers.
    Parts(Vec<(usize, MPoly)>),
}

impl Work for Lift {
    const KIND: &str = "vqe.lift";
    type Output = Lifted;

    fn run(self, random: &mut Random) -> Result<Lifted, Error> {
        let new = self.confirmed(random);
        let mut known = Vec::from_iter(self.parts.iter().map(Part::known));
        new.iter().for_each(|(i, part)| known[*i] = Some(part));
        let counted =
            known.iter().zip(&self.degrees.line.parts).filter(|(_, (times, _))| *times > 0);
        let jobs = counted.map(|(&p, &(times, _))| Some((p?, times as usize, random.fork())));
        let Some(jobs) = jobs.collect::<Option<Vec<_>>>() else { return Ok(Lifted::Parts(new)) };
        let split = |(part, count, mut random): (&MPoly, usize, Random)| {
            factor::irreducible(part, &mut random).into_iter().map(move |factor| (factor, count))
        };
        let mut factors: Vec<(MPoly, usize)> = jobs.into_par_iter().flat_map_iter(split).collect();
        factors.sort();
        Ok(Lifted::Factors(factors))
    }
}

impl Lift {
    /// The parts whose images lift to a polynomial that is right on a random line at a fresh prime.
    fn confirmed(&self, random: &mut Random) -> Vec<(usize, MPoly)> {
        let lifted = |(i, part): (usize, &Part)| match part {
            Part::Images(images) => Some((i, lift::polynomial(&Vec::from_iter(images))?)),
            Part::Known(_) => None,
        };
        let mut lifted = Vec::from_iter(self.parts.iter().enumerate().filter_map(lifted));
        if lifted.is_empty() {
            return lifted;
        }
        let prime = Prime::random(random);
        let line = Line::random(prime, self.instance.parameters.len(), random);
        let oracle = Oracle::new(&self.instance, prime, random);
        let Some(fresh) = self.degrees.restrict(&mut oracle.evaluator(), &line, random) else {
            return Vec::new();
        };
        lifted.retain(|(i, part)| {
            let along = line.restrict(prime, part);
            !along.is_zero() && along.monic().coefficients() == fresh[*i]
        });
        lifted
    }
}
