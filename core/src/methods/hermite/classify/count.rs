//! The number of solutions in a cell, by solving the system at a point of it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Posed;
use crate::{
    Error,
    arith::{MPoly, Rat, RealRoot},
    cad::open::Sample,
    random::Random,
    task::Work,
    zerodim,
};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Counter {
    pub posed: Posed,
    /// Irreducible, in the parameters.
    pub walls: Vec<MPoly>,
    /// The number of distinct complex solutions at generic parameters.
    pub complex: usize,
}

impl Counter {
    /// The count between the walls around a sample, and the point at which it was taken. That is
    /// the sample, unless the system has solutions there that it lacks nearby.
    pub fn at(&self, sample: &Sample, random: &mut Random) -> Result<(usize, Sample), Error> {
        let (n, tests) = (self.posed.system.unknowns, self.posed.tests());
        for attempt in 0..24 {
            let moved = |x: &Rat| {
                x + &Rat::dyadic(
                    &random.within(-attempt..=attempt).into(),
                    -(attempt * attempt + 2),
                )
            };
            let point = Vec::from_iter(sample.iter().map(moved));
            if point != *sample && self.walls.iter().any(|wall| is_crossed(wall, sample, &point)) {
                continue;
            }
            let at_point = |list: &[MPoly]| {
                Vec::from_iter(list.iter().map(|p| p.specialised(n, &point).resized(n)))
            };
            let found = zerodim::parametrise(
                n,
                &at_point(&self.posed.system.equations),
                &at_point(&tests),
                random,
            )?;
            if let Some(solutions) = found.filter(|found| found.polynomial.degree() == self.complex)
            {
                let is_admitted = |root: &RealRoot| {
                    let mut root = root.clone();
                    self.posed.admits((0..tests.len()).map(|i| solutions.sign(i, &mut root)))
                };
                return Ok((
                    solutions.real_roots().iter().filter(|root| is_admitted(root)).count(),
                    point,
                ));
            }
        }
        Err(Error::failed(
            "no point of a cell has the generic number of complex solutions, so the answer is withheld",
        ))
    }
}

fn is_crossed(wall: &MPoly, from: &[Rat], to: &[Rat]) -> bool {
    let roots = RealRoot::positive(&wall.on_segment(from, to).square_free_part());
    roots.first().is_some_and(|root| root.cmp_rational(&Rat::from(1)).is_le())
}

#[derive(Serialize, Deserialize)]
pub(super) struct Count(pub Counter, pub Vec<Sample>);

impl Work for Count {
    const KIND: &str = "classify.count";
    type Output = Vec<(usize, Sample)>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let jobs = Vec::from_iter(self.1.iter().map(|sample| (sample, random.fork())));
        jobs.into_par_iter().map(|(sample, mut random)| self.0.at(sample, &mut random)).collect()
    }
}
