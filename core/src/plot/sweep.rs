//! From columns to areas and curves. Coordinates run from 0 to 1 across the window.

use rayon::prelude::*;

use super::{
    figure::{Column, Figure, Label, Labels, is_held},
    window::Range,
};
use crate::arith::Rat;

const FIRST_COLUMNS: usize = 96;
/// A curve may stray this far from a chord: about a fifth of a pixel.
const TOLERANCE: f64 = 3e-4;
/// Heights are cut off this far outside the window.
const OUTSIDE: f64 = 2.0;

pub(super) type Path = Vec<[f64; 2]>;

#[derive(Default)]
pub(super) struct Drawing {
    /// Closed paths, each with the number of its formula.
    pub areas: Vec<(usize, Path)>,
    /// Each with whether a formula holds on it.
    pub curves: Vec<(bool, Path)>,
}

/// A column with the places of its roots.
struct Measured {
    column: Column,
    across: f64,
    heights: Vec<f64>,
}

struct Sweep<'a> {
    figure: &'a Figure,
    ranges: [Range; 2],
}

/// The places of the roots on a line, and what holds between and at them.
pub(super) fn line(figure: &Figure, range: Range) -> (Vec<f64>, Labels) {
    let Measured { column, heights, .. } =
        Sweep { figure, ranges: [range; 2] }.measure(Rat::default());
    (heights, figure.labels(&column))
}

/// `needed` are columns to draw in any case.
pub(super) fn plane(figure: &Figure, ranges: [Range; 2], needed: &[Rat]) -> Drawing {
    let (sweep, across) = (Sweep { figure, ranges }, ranges[0]);
    // A power of two as the step keeps the numbers short.
    let step = (across.width() / FIRST_COLUMNS as f64).log2().floor().exp2();
    let steps = (across.low / step).floor() as i64..=(across.high / step).ceil() as i64;
    let mut xs: Vec<Rat> = steps.filter_map(|i| Rat::from_f64(i as f64 * step)).collect();
    xs.extend(needed.iter().filter(|x| (across.low..across.high).contains(&x.to_f64())).cloned());
    xs.sort();
    xs.dedup();
    let first: Vec<Measured> = xs.into_par_iter().map(|x| sweep.measure(x)).collect();
    // Large formulas get fewer halvings, and so blunter cusps.
    let depth = 16_u32.saturating_sub(figure.terms().max(1).ilog2()).clamp(2, 12);
    let more: Vec<Vec<Measured>> =
        first.par_windows(2).map(|pair| sweep.columns_between(&pair[0], &pair[1], depth)).collect();
    let more = more.into_iter().chain([Vec::new()]);
    let all: Vec<Measured> =
        first.into_iter().zip(more).flat_map(|(one, rest)| [one].into_iter().chain(rest)).collect();

    let strips: Vec<&[Measured]> = all.chunk_by(|a, b| a.column.shape == b.column.shape).collect();
    let labels: Vec<Labels> =
        strips.par_iter().map(|strip| figure.labels(&strip[strip.len() / 2].column)).collect();
    let mut drawing = Drawing::default();
    strips.iter().zip(&labels).for_each(|(strip, labels)| drawing.add_strip(strip, labels));
    for (strips, labels) in strips.windows(2).zip(labels.windows(2)) {
        let is_line = [0, 1].map(|i| strips[i].len() == 1);
        drawing.add_seam([&strips[0][strips[0].len() - 1], &strips[1][0]], labels, is_line);
    }
    drawing
}

impl Sweep<'_> {
    fn measure(&self, x: Rat) -> Measured {
        let [across, up] = self.ranges;
        let mut column = self.figure.column(x);
        let heights = column.roots.iter_mut().map(|root| {
            root.refine_to(16 - up.width().log2() as i64);
            ((root.low().to_f64() - up.low) / up.width()).clamp(-OUTSIDE, 1.0 + OUTSIDE)
        });
        Measured {
            heights: heights.collect(),
            across: (column.x.to_f64() - across.low) / across.width(),
            column,
        }
    }

    /// The columns that are needed strictly between two.
    fn columns_between(&self, left: &Measured, right: &Measured, depth: u32) -> Vec<Measured> {
        let is_alike = left.column.shape == right.column.shape;
        if depth == 0 || is_alike && left.heights.is_empty() {
            return Vec::new();
        }
        let middle = self.measure((&left.column.x + &right.column.x) / &Rat::from(2));
        let is_straight = |((a, b), m): ((&f64, &f64), &f64)| {
            let is_hidden = a.max(*b).max(*m) < 0.0 || a.min(*b).min(*m) > 1.0;
            let run = right.across - left.across;
            // The distance from the chord, which is less than the error in height if it is steep.
            let is_monotone = (m - a) * (b - m) >= 0.0;
            let slant = if is_monotone { run / run.hypot(b - a) } else { 1.0 };
            is_hidden || ((a + b) / 2.0 - m).abs() * slant.max(0.05) < TOLERANCE
        };
        if is_alike
            && middle.column.shape == left.column.shape
            && left.heights.iter().zip(&right.heights).zip(&middle.heights).all(is_straight)
        {
            return vec![middle];
        }
        let (mut all, after) = (
            self.columns_between(left, &middle, depth - 1),
            self.columns_between(&middle, right, depth - 1),
        );
        all.push(middle);
        all.extend(after);
        all
    }
}

impl Measured {
    /// The foot of a gap, counted from the one below every root. The gap after the last is its top.
    fn foot(&self, gap: usize) -> [f64; 2] {
        let height = gap
            .checked_sub(1)
            .map_or(-OUTSIDE, |i| self.heights.get(i).copied().unwrap_or(1.0 + OUTSIDE));
        [self.across, height]
    }
}

impl Drawing {
    fn add_strip(&mut self, strip: &[Measured], Labels { between, on }: &Labels) {
        let foot = |gap: usize| strip.iter().map(move |column| column.foot(gap));
        let mut gap = 0;
        for run in between.chunk_by(|a, b| a == b) {
            self.areas.extend(
                run[0].map(|label| (label, foot(gap).chain(foot(gap + run.len()).rev()).collect())),
            );
            gap += run.len();
        }
        for (root, (own, sides)) in on.iter().zip(between.windows(2)).enumerate() {
            if sides != [*own; 2] {
                self.curves.push((is_held(*own), foot(root + 1).collect()));
            }
        }
    }

    /// Upright boundaries. A strip that `is_line` has one column, on which the boundary lies.
    fn add_seam(&mut self, columns: [&Measured; 2], labels: &[Labels], is_line: [bool; 2]) {
        let mut cuts =
            [&columns[0].heights[..], &columns[1].heights, &[-OUTSIDE, 1.0 + OUTSIDE]].concat();
        cuts.sort_by(f64::total_cmp);
        for ends in cuts.windows(2).filter(|ends| ends[0] < ends[1]) {
            let label = |i: usize| -> Label {
                labels[i].between[columns[i]
                    .heights
                    .partition_point(|&height| height < (ends[0] + ends[1]) / 2.0)]
            };
            if label(0) != label(1) {
                let holds = (0..2).any(|i| is_line[i] && is_held(label(i)));
                self.curves.push((
                    holds,
                    ends.iter().map(|&height| [columns[0].across, height]).collect(),
                ));
            }
        }
    }
}
