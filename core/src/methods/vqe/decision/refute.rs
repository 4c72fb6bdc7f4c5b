//! Counterexamples that a numerical search suggests and exact arithmetic confirms.

use super::{
    Question, Violation,
    chart::Chart,
    critical,
    numeric::{Approximation, Surface},
};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, UPoly},
    random::Random,
    zerodim,
};

/// Climbs from this many of the highest starting points.
const CLIMBS: usize = 3;

/// Neighbouring samples tend to fail at the same places, so this many recent ones are tried again.
const REMEMBERED: usize = 8;

pub(super) struct Refuter<'a> {
    question: &'a Question,
    surface: Surface,
    chart: Option<Chart>,
    recent: Vec<Vec<f64>>,
}

impl<'a> Refuter<'a> {
    pub fn new(question: &'a Question) -> Self {
        let variety = &question.variety;
        Self {
            question,
            surface: Surface::new(&variety.equations),
            chart: Chart::new(variety),
            recent: Vec::new(),
        }
    }

    /// `None` proves nothing.
    pub fn refute(&mut self, f: &MPoly, random: &mut Random) -> Result<Option<Violation>, Error> {
        let rough = Approximation::new(f);
        let starts = self.recent.iter().chain(&self.question.variety.landmarks);
        let mut starts: Vec<(f64, &Vec<f64>)> = starts.map(|x| (rough.value(x), x)).collect();
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (position, &(height, start)) in starts.iter().take(CLIMBS).enumerate() {
            let top = self.surface.climb(&rough, start.clone());
            let least = if self.question.strict { -rough.noise(&top) } else { rough.noise(&top) };
            if rough.value(&top) >= least
                && let Some(violation) = self.confirm(f, &top, random)?
            {
                if position > 0 || rough.value(&top) > height {
                    self.recent.insert(0, top);
                    self.recent.truncate(REMEMBERED);
                }
                return Ok(Some(violation));
            }
        }
        Ok(None)
    }

    /// Tries exact points of the variety near `x`, the simplest first.
    fn confirm(
        &self,
        f: &MPoly,
        x: &[f64],
        random: &mut Random,
    ) -> Result<Option<Violation>, Error> {
        for bits in [2, 6, 16, 40] {
            let violation = match &self.chart {
                Some(chart) => {
                    let violates =
                        |point: &Vec<Rat>| self.question.is_violated_by(f.sign_at(point));
                    chart.point_near(x, bits).filter(violates).map(Violation::At)
                }
                None => self.on_slice(f, x, bits, random)?,
            };
            if violation.is_some() {
                return Ok(violation);
            }
        }
        Ok(None)
    }

    /// Rounds the free coordinates, and solves for the others.
    fn on_slice(
        &self,
        f: &MPoly,
        x: &[f64],
        bits: u32,
        random: &mut Random,
    ) -> Result<Option<Violation>, Error> {
        let slack = Rat::dyadic(&Int::from(1), -i64::from(bits) - 2);
        let fixed = |i: usize| {
            let near = Rat::from_f64(x[i]).unwrap_or_default();
            let value = Rat::simplest_between(&(&near - &slack), &(&near + &slack));
            MPoly::from_univariate(&UPoly::with_root(&value), x.len(), i)
        };
        let slice = self.surface.free_coordinates(x).into_iter().map(fixed);
        let system: Vec<MPoly> =
            self.question.variety.equations.iter().cloned().chain(slice).collect();
        let points = zerodim::solve(x.len(), &system, std::slice::from_ref(f), random)?;
        Ok(points.and_then(|points| critical::among(self.question, points)))
    }
}
