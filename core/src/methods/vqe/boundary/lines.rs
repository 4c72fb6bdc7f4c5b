//! Every part of the monic ψ's constant term, from its restrictions to parallel lines.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Degrees, oracle::Oracle};
use crate::{
    Error,
    lift::{Image, Line, Pencil},
    methods::vqe::Instance,
    random::Random,
    task::Work,
};

/// Each part of the [`Degrees`] on one line, made monic.
pub(super) type Restriction = Vec<Vec<u32>>;

#[derive(Serialize, Deserialize)]
pub(super) struct Restrict {
    pub instance: Instance,
    pub degrees: Degrees,
    pub pencil: Pencil,
    pub lines: Range<usize>,
}

impl Work for Restrict {
    const KIND: &str = "vqe.restrict";
    /// `None` if the prime or a line was unlucky.
    type Output = Option<Vec<Restriction>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let oracle = Oracle::new(&self.instance, self.pencil.prime, random);
        let offsets = Pencil::offset_stream(self.instance.parameters.len());
        let own = offsets.take(self.lines.end).skip(self.lines.start);
        let lines: Vec<(Line, Random)> =
            own.map(|o| (self.pencil.line(&o), random.fork())).collect();
        let restrictions = lines.into_par_iter().map_init(
            || oracle.evaluator(),
            |evaluator, (line, mut random)| self.degrees.restrict(evaluator, &line, &mut random),
        );
        Ok(restrictions.collect())
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Interpolate {
    pub degrees: Degrees,
    pub pencil: Pencil,
    pub lines: Option<Vec<Restriction>>,
}

impl Work for Interpolate {
    const KIND: &str = "vqe.interpolate";
    /// One image for each part, unless the prime was unlucky.
    type Output = Option<Vec<Image>>;

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        let Some(lines) = self.lines else { return Ok(None) };
        let image = |(i, &(_, degree)): (usize, &(i32, usize))| {
            self.pencil.interpolate(degree, lines.iter().map(|line| line[i].clone()))
        };
        Ok(self.degrees.line.parts.iter().enumerate().map(image).collect())
    }
}
