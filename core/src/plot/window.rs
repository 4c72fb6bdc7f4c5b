//! Choosing the part of the plane to show.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::figure::{Column, Figure, Label, UP};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot},
    cad::{
        line,
        open::step::{self, Shadow},
    },
    random::Stream,
    task::Context,
};

/// A projection within both bounds takes some hundredths of a second.
const MOST_DEGREE_TO_PROJECT: usize = 60;
const MOST_PROJECTION_COST: f64 = 1e7;

/// An interval that floating point can divide into pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    pub fn new(low: f64, high: f64) -> Option<Self> {
        let size = low.abs().max(high.abs());
        (size < 1e30 && high - low > (size * 1e-12).max(1e-30)).then_some(Self { low, high })
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// Around the values, with this share of their spread on each side.
    pub(super) fn around(values: impl IntoIterator<Item = f64>, margin: f64) -> Self {
        let ends = |(low, high): (f64, f64), x: f64| (low.min(x), high.max(x));
        let (low, high) = values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), ends);
        let padded = |pad: f64| Self::new(low - pad, high + pad);
        let fitted = padded((high - low) * margin).or_else(|| padded(low.abs().max(2.0)));
        fitted.unwrap_or(Self { low: -2.0, high: 2.0 })
    }
}

/// Gives ranges of about one width the same, so that circles are round.
pub(super) fn squared(ranges: [Range; 2]) -> [Range; 2] {
    let width = ranges[0].width().max(ranges[1].width());
    let widened = |r: Range| Range {
        low: r.low - (width - r.width()) / 2.0,
        high: r.high + (width - r.width()) / 2.0,
    };
    if ranges.iter().all(|range| 2.0 * range.width() >= width) {
        ranges.map(widened)
    } else {
        ranges
    }
}

pub(super) fn fit_line(figure: &Figure) -> Range {
    let mut column = figure.column(Rat::default());
    let labels = figure.labels(&column);
    let matters =
        |&i: &usize| labels.on[i] != labels.between[i] || labels.on[i] != labels.between[i + 1];
    let ends: Vec<usize> = (0..column.roots.len()).filter(matters).collect();
    Range::around(ends.into_iter().map(|i| approximate(&mut column.roots[i])), 0.3)
}

fn approximate(root: &mut RealRoot) -> f64 {
    root.refine_to(110);
    root.low().to_f64()
}

/// The places along the horizontal axis at which columns change their shape.
pub(super) struct Landmarks {
    /// Ascending.
    places: Vec<f64>,
    /// One before each place, and one after the last.
    samples: Vec<Rat>,
    /// The places that are known to be rational. A wall may stand upright there.
    exact: Vec<Rat>,
}

impl Landmarks {
    pub fn of(figure: &Figure) -> Result<Self, Error> {
        Ok(Self::projected(figure)?.unwrap_or_else(|| Self::searched(figure)))
    }

    /// `None` if that would take long.
    fn projected(figure: &Figure) -> Result<Option<Self>, Error> {
        if figure.walls.iter().map(MPoly::total_degree).sum::<usize>() > MOST_DEGREE_TO_PROJECT {
            return Ok(None);
        }
        let projection =
            Context::inline(&mut Stream::new(0, "plot").for_proved_result(), |context| {
                let shadow = Shadow::new(&step::factors(context, &figure.walls)?, UP);
                (shadow.cost < MOST_PROJECTION_COST).then(|| shadow.factors(context)).transpose()
            })?;
        let Some(projection) = projection else { return Ok(None) };
        let mut roots = line::sections(projection.iter().map(|p| p.to_univariate(0)));
        let samples = line::sectors(&roots);
        let exact =
            roots.iter().filter(|root| root.precision().is_none()).map(RealRoot::low).collect();
        Ok(Some(Self { places: roots.iter_mut().map(approximate).collect(), samples, exact }))
    }

    /// From columns at geometrically growing distances from the origin.
    fn searched(figure: &Figure) -> Self {
        let right =
            (-11..5).flat_map(|octave| [9, 11, 13, 15].map(|x| Rat::dyadic(&Int::from(x), octave)));
        let mut ladder: Vec<Rat> = right.flat_map(|x| [-&x, x]).collect();
        ladder.sort();
        let columns: Vec<Column> = ladder.into_par_iter().map(|x| figure.column(x)).collect();
        let runs: Vec<&[Column]> = columns.chunk_by(|a, b| a.shape == b.shape).collect();
        let outer = |pair: &[&[Column]]| {
            let (left, right) = (pair[0][pair[0].len() - 1].x.to_f64(), pair[1][0].x.to_f64());
            if left.abs() > right.abs() { left } else { right }
        };
        let samples = runs.iter().map(|run| run[run.len() / 2].x.clone()).collect();
        Self { places: runs.windows(2).map(outer).collect(), samples, exact: Vec::new() }
    }

    /// Columns without which a sweep could miss a cell.
    pub fn columns(&self) -> Vec<Rat> {
        [&self.samples[..], &self.exact].concat()
    }

    /// The extent of whatever differs from the surroundings, or else all the places of interest.
    pub fn fit(&self, figure: &Figure) -> Range {
        let met = |x: &Rat| figure.labels(&figure.column(x.clone())).between.into_iter().collect();
        let met: Vec<BTreeSet<Label>> = self.samples.par_iter().map(met).collect();
        let differs = |labels: &BTreeSet<Label>| labels.len() > 1 || *labels != met[0];
        if let (Some(first @ 1..), Some(last)) =
            (met.iter().position(differs), met.iter().rposition(differs))
            && last < self.places.len()
        {
            return Range::around([self.places[first - 1], self.places[last]], 0.15);
        }
        let on_axis = |wall: &MPoly| wall.coefficient(UP, 0).to_univariate(0).square_free_part();
        let crossings = figure.walls.iter().flat_map(|wall| RealRoot::all(&on_axis(wall)));
        let crossings = crossings.map(|mut root| approximate(&mut root));
        Range::around(self.places.iter().copied().chain(crossings).chain([0.0]), 0.4)
    }
}
