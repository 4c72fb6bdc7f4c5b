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

/// A point is then about as seldom special as a prime is unlucky.
const RANDOM_BITS: i64 = 32;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Counter {
    pub posed: Posed,
    /// Irreducible, in the parameters.
    pub walls: Vec<MPoly>,
    /// The number of distinct complex solutions at generic parameters.
    pub complex: usize,
}

impl Counter {
    /// The count between the walls around a sample, and a point at which it holds. That is the
    /// sample, unless the system has solutions there that it lacks nearby.
    pub fn at(&self, sample: &Sample, random: &mut Random) -> Result<(usize, Sample), Error> {
        let (plain, system) = (self.near(sample, 0, random)?, &self.posed.system);
        // With no more equations than unknowns, an isolated solution is a limit of those nearby.
        if system.equations.len() <= system.unknowns || self.complex == 0 {
            return Ok(plain);
        }
        // Otherwise one may be at infinity just where another appears, which only a random point avoids.
        let generic = self.near(sample, RANDOM_BITS, random)?;
        Ok(if generic.0 == plain.0 { plain } else { generic })
    }

    /// The count at a point of the sample's cell that has the generic number of complex solutions,
    /// and at least this many random bits in each coordinate.
    fn near(
        &self,
        sample: &Sample,
        bits: i64,
        random: &mut Random,
    ) -> Result<(usize, Sample), Error> {
        const MOST_ATTEMPTS: i64 = 24;
        for attempt in 0..MOST_ATTEMPTS {
            let (reach, exponent) = (((attempt + 1) << bits) - 1, -(bits + attempt * attempt + 2));
            let moved = |x: &Rat| x + &Rat::dyadic(&random.within(-reach..=reach).into(), exponent);
            let point = Vec::from_iter(sample.iter().map(moved));
            let is_inside =
                point == *sample || !self.walls.iter().any(|wall| is_crossed(wall, sample, &point));
            if is_inside && let Some(count) = self.exactly_at(&point, random)? {
                return Ok((count, point));
            }
        }
        Err(Error::failed(
            "no point of a cell has the generic number of complex solutions, so the answer is \
             withheld",
        ))
    }

    /// `None` unless the number of complex solutions is the generic one.
    fn exactly_at(&self, point: &[Rat], random: &mut Random) -> Result<Option<usize>, Error> {
        let n = self.posed.system.unknowns;
        let at_point = |list: &[MPoly]| {
            Vec::from_iter(list.iter().map(|p| p.specialised(n, point).resized(n)))
        };
        let (equations, tests) =
            (at_point(&self.posed.system.equations), at_point(&self.posed.tests()));
        let found = zerodim::parametrise(n, &equations, &tests, random)?;
        Ok(found.filter(|found| found.polynomial.degree() == self.complex).map(|solutions| {
            let mut roots = solutions.real_roots();
            roots.retain_mut(|root| {
                self.posed.admits((0..tests.len()).map(|i| solutions.sign(i, root)))
            });
            roots.len()
        }))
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
