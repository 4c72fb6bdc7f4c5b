//! Pictures of answers.
//!
//! A vertical line meets the boundary at roots that are isolated exactly, and the formula is decided
//! exactly between them. Lines are added until the curves between them are straight to the eye.

pub(crate) mod cloud;
mod figure;
mod raster;
mod slice;
mod svg;
mod sweep;
#[cfg(test)]
mod tests;
mod window;

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::{Answer, Certainty, DecidedPoint, Error, Guarantee, Preview, problem::Command, syntax};
use figure::Figure;
use raster::Raster;
use slice::{Slice, Subject};
use window::Range;

/// What to draw. The default is the first two parameters without a value, in a window that fits the
/// region.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plot {
    /// The parameter of the horizontal axis, and then any for the vertical one.
    pub axes: Vec<String>,
    /// The least and the greatest value on each axis in turn.
    pub window: Vec<f64>,
    /// Exact values for the other parameters. One that has none is 1/2, unless the picture would
    /// then be empty.
    pub values: BTreeMap<String, String>,
}

impl Answer {
    /// An SVG image of the formula or the regions. The work is bounded.
    pub fn plot(&self, plot: &Plot) -> Result<String, Error> {
        let layers: Vec<(String, &str)> = match (&self.formula, &self.regions) {
            (Some(formula), _) => vec![("holds".to_owned(), formula)],
            (_, Some(regions)) => {
                let name = |n: usize| format!("{n} real solution{}", if n == 1 { "" } else { "s" });
                regions.iter().map(|region| (name(region.solutions), &*region.formula)).collect()
            }
            _ => return Err(Error::refused("only a formula or regions can be plotted")),
        };
        let formulas = layers.iter().map(|&(_, formula)| formula).collect();
        let subject = Subject::new(&self.free_variables, formulas, self.assumption.as_deref());
        let slice = Slice::of(plot, &subject, &BTreeMap::new())?;
        let is_tested = self.certainty == Certainty::Tested;
        let frame = svg::Frame {
            subject: if is_tested { "A conjecture" } else { "The answer" },
            axes: &slice.axes,
            legend: layers.iter().map(|(name, _)| name.as_str()).collect(),
            slice: slice.captions(&subject),
            is_exact: self.guarantee == Guarantee::Exact,
            is_assumed: subject.assumption.is_some(),
            caveats: Vec::from_iter(is_tested.then(|| CONJECTURE.to_owned())),
            marks: Vec::new(),
        };
        draw(frame, &subject, &slice.values, plot.ranges(slice.axes.len())?)
    }
}

const CONJECTURE: &str = "The region is a conjecture: tested, not proved.";

impl Preview {
    /// An SVG image of the points and any formula, marked as a preview. Parameters without a value
    /// take those of the latest point.
    pub fn plot(&self, plot: &Plot) -> Result<String, Error> {
        let Some(latest) = self.points.last() else {
            return Err(Error::refused("the preview has no points yet"));
        };
        let formulas = Vec::from_iter(self.formula.as_deref());
        // An assumption that has kept its quantifiers cannot be drawn. There is then no formula.
        let is_drawable = |text: &&str| {
            let command = syntax::expand_formula(text).map(|problem| problem.command);
            matches!(command, Ok(Command::Formula(formula)) if formula.is_quantifier_free())
        };
        let assumption =
            self.assumption.as_deref().filter(|text| self.formula.is_some() || is_drawable(text));
        let subject = Subject::new(&self.free_variables, formulas, assumption);
        let slice = Slice::of(plot, &subject, &latest.at)?;
        let Slice { axes, values } = &slice;
        let number =
            |point: &DecidedPoint, name: &String| point.at.get(name)?.parse::<BigRational>().ok();
        let is_in_slice = |point: &&DecidedPoint| {
            values.iter().all(|(name, value)| number(point, name).as_ref() == Some(value))
        };
        let mark = |point: &DecidedPoint| {
            let place = |i: usize| axes.get(i).and_then(|name| number(point, name)?.to_f64());
            ([0, 1].map(|i| place(i).unwrap_or_default()), point.truth)
        };
        let marks = Vec::from_iter(self.points.iter().filter(is_in_slice).map(mark));
        let around =
            || cloud::window(&marks[..marks.len().min(cloud::SETTLED)])[..axes.len()].to_vec();
        let ranges = plot.ranges(axes.len())?.or_else(|| self.formula.is_none().then(around));
        let points =
            format!("Preview: {} decided points. Dots are true, crosses false.", marks.len());
        let frame = svg::Frame {
            subject: "A preview",
            axes,
            legend: Vec::from_iter(self.formula.as_ref().map(|_| "seems to hold")),
            slice: slice.captions(&subject),
            is_exact: false,
            is_assumed: subject.assumption.is_some(),
            caveats: [points]
                .into_iter()
                .chain(self.formula.as_ref().map(|_| CONJECTURE.into()))
                .collect(),
            marks,
        };
        draw(frame, &subject, values, ranges)
    }
}

fn draw(
    mut frame: svg::Frame,
    subject: &Subject,
    values: &BTreeMap<String, BigRational>,
    given: Option<Vec<Range>>,
) -> Result<String, Error> {
    let (axes, formulas, assumption) =
        (frame.axes, &subject.formulas, subject.assumption.as_deref());
    let figure = match Figure::new(formulas, assumption, axes, values) {
        Ok(figure) => figure,
        Err(too_large) => {
            let raster = Raster::new(formulas, assumption, axes, values).ok_or(too_large)?;
            frame.is_exact = false;
            frame.caveats.push("Drawn from points, between which small parts may hide.".to_owned());
            return Ok(match given.unwrap_or_else(|| raster.fit()[..axes.len()].to_vec())[..] {
                [across, up] => svg::plane(&frame, [across, up], &raster.plane([across, up])),
                ref ranges => svg::line(&frame, ranges[0], &raster.line(ranges[0])),
            });
        }
    };
    if axes.len() == 1 {
        let range = given.map_or_else(|| window::fit_line(&figure), |ranges| ranges[0]);
        return Ok(svg::line(&frame, range, &sweep::line(&figure, range)));
    }
    let landmarks = window::Landmarks::of(&figure)?;
    let ranges = match given {
        Some(ranges) => [ranges[0], ranges[1]],
        None => {
            let turned =
                Figure::new(formulas, assumption, &[axes[1].clone(), axes[0].clone()], values)?;
            window::squared([landmarks.fit(&figure), window::Landmarks::of(&turned)?.fit(&turned)])
        }
    };
    Ok(svg::plane(&frame, ranges, &sweep::plane(&figure, ranges, &landmarks.columns())))
}

impl Plot {
    fn ranges(&self, axes: usize) -> Result<Option<Vec<Range>>, Error> {
        if self.window.is_empty() {
            return Ok(None);
        }
        let ranges: Option<Vec<Range>> =
            self.window.chunks_exact(2).map(|ends| Range::new(ends[0], ends[1])).collect();
        ranges.filter(|_| self.window.len() == 2 * axes).map(Some).ok_or_else(|| {
            Error::refused(
                "the window needs a least and a greater value for each axis, below 1e30 in size and \
                 differing within 12 digits",
            )
        })
    }
}
