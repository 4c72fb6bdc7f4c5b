//! Cells that random lines meet, where a decomposition is out of reach.

use serde::{Deserialize, Serialize};

use super::Counter;
use crate::{
    Error,
    arith::{Int, Rat, UPoly},
    cad::{line, open::Sample},
    random::Random,
    task::Work,
};

const LINES: usize = 24;

/// Each line after the first few goes through a point with the most solutions so far, since cells
/// with more tend to lie beside it.
#[derive(Serialize, Deserialize)]
pub(super) struct Explore(pub Counter);

impl Work for Explore {
    const KIND: &str = "classify.explore";
    type Output = Vec<(usize, Sample)>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let (Self(counter), mut found): (_, Self::Output) = (self, Vec::new());
        for round in 0..LINES {
            let scale = random.within(-8..=0);
            let mut coordinate = |_| Rat::dyadic(&Int::from(random.within(-31..=31)), scale);
            let mut draw =
                || Vec::from_iter(counter.posed.parameters().iter().map(&mut coordinate));
            let best = found.iter().max_by_key(|own| own.0).filter(|_| round % 2 == 1);
            let (from, to) = (best.map_or_else(&mut draw, |own| own.1.clone()), draw());
            let fibres =
                Vec::from_iter(counter.walls.iter().map(|wall| wall.on_segment(&from, &to)));
            if fibres.iter().any(|fibre| fibre.is_zero()) {
                continue;
            }
            for t in line::sectors(&line::sections(fibres.iter().map(UPoly::square_free_part))) {
                let point = Vec::from_iter(from.iter().zip(&to).map(|(a, b)| (b - a) * &t + a));
                if counter.posed.is_assumed(&point) {
                    found.push(counter.at(&point, random)?);
                }
            }
        }
        Ok(super::simplest(&found))
    }
}
