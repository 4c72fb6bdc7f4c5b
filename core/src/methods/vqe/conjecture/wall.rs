//! The irreducible polynomial that vanishes where one peak of `f` sinks to 0.
//!
//! Its restrictions to parallel [`lines`](super::lines) fix it. No other factor of the boundary is
//! ever computed.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{fixed::Fixed, lines::Lines, subject::Part};
use crate::{
    Error,
    arith::{MPoly, Rat, UPoly},
    methods::vqe::decision::Chart,
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};

/// A line takes about a second at this degree, and its cost goes with the fifth power.
const DEGREE_OF_A_TASK: f64 = 24.0;

/// At the parameters `y`, `f` has a peak of height 0 near `x`. It rises along `across`, which is short.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Crossing {
    pub part: Part,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub across: Vec<f64>,
}

impl Crossing {
    /// Whether the polynomial changes sign within this share of `across`.
    pub fn passes(&self, wall: &MPoly, share: f64) -> bool {
        let sign = |share: f64| {
            let moved = |(y, step): (&f64, &f64)| Rat::from_f64(y + share * step);
            let point = self.y.iter().zip(&self.across).map(moved);
            Some(wall.sign_at(&point.collect::<Option<Vec<Rat>>>()?))
        };
        sign(share) != sign(-share)
    }

    fn passing_factor(&self, p: &MPoly, share: f64) -> Option<MPoly> {
        p.factors().into_iter().map(|(factor, _)| factor).find(|p| self.passes(p, share))
    }

    /// A peak that stays at one rational point needs no search, and may be too flat for one.
    pub fn wall_of_still_peak(&self) -> Option<MPoly> {
        let x = Chart::new(&self.part.variety)?.point_near(&self.x, 3)?;
        self.passing_factor(&self.part.instance.f_above(&x), 1e-6)
    }

    pub fn wall(&self, context: &mut Context) -> Flow<Option<MPoly>> {
        // Wide lines have short numbers, but the peak may not live on all of them.
        for fineness in [6, 9, 13] {
            let found = context.scoped(&fineness.to_string(), |c| self.on_lines(c, fineness))?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn on_lines(&self, context: &mut Context, fineness: i64) -> Flow<Option<MPoly>> {
        let opened = context.run("first", || First(self.clone(), fineness))?;
        let Some((lines, first, peaks)) = &*opened else { return Ok(None) };
        let each = (DEGREE_OF_A_TASK / first.degree() as f64).powi(5).clamp(1.0, 1e3);
        let shares = Vec::from_iter(peaks.chunks(each as usize));
        let found = context.run_each("further", 0..shares.len(), |i| Further {
            lines: lines.clone(),
            first: first.clone(),
            peaks: shares[i].to_vec(),
        })?;
        let others = found.iter().map(|own| Option::clone(own)).collect::<Option<Vec<_>>>();
        let Some(others) = others else { return Ok(None) };
        let wall = context.run("fit", || Fit {
            crossing: self.clone(),
            lines: lines.clone(),
            restrictions: [vec![first.clone()], others.concat()].concat(),
        })?;
        Ok(Option::clone(&wall))
    }
}

/// With the fineness of the lines.
#[derive(Serialize, Deserialize)]
struct First(Crossing, i64);

impl Work for First {
    const KIND: &str = "vqe.first_line";
    type Output = Option<(Lines, UPoly, Vec<Fixed>)>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Self(Crossing { part, x, y, across }, fineness) = self;
        let lines = Lines::new(&part, &x, &y, &across, fineness, random);
        Ok(lines.and_then(|lines| lines.first().map(|(first, peaks)| (lines, first, peaks))))
    }
}

#[derive(Serialize, Deserialize)]
struct Further {
    lines: Lines,
    first: UPoly,
    peaks: Vec<Fixed>,
}

impl Work for Further {
    const KIND: &str = "vqe.further_lines";
    type Output = Option<Vec<UPoly>>;

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        Ok(self.peaks.par_iter().map(|peak| self.lines.further(&self.first, peak)).collect())
    }
}

#[derive(Serialize, Deserialize)]
struct Fit {
    crossing: Crossing,
    lines: Lines,
    restrictions: Vec<UPoly>,
}

impl Work for Fit {
    const KIND: &str = "vqe.fit_wall";
    type Output = Option<MPoly>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let whole = self.lines.wall(&self.restrictions, random);
        Ok(whole.and_then(|p| self.crossing.passing_factor(&p, 0.5)))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<First>(), runner::<Further>(), runner::<Fit>()]
}
