//! Intervals that come to cover the line over the sample, and the samples in their gaps.

use serde::{Deserialize, Serialize};

use super::{
    cell::{Bound, Interval},
    chart::{Cut, Region},
    line::{Line, Mark},
    sample::{Choice, Frame, Sample},
};
use crate::{cad::point::Root, effort};

/// The first and last position of a part of a line. The mark of rank `r` is at `2r + 1`, and what
/// lies between marks is at the even positions.
type Span = (usize, usize);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Cover {
    pub intervals: Vec<Interval>,
    /// Along a parameter: what holds above each interval that is not just passed over.
    pub regions: Vec<Region>,
    /// Along a quantified variable: an interval that settles the quantifier.
    pub settling: Option<Interval>,
    /// The sample above which the search has paused.
    pub pending: Option<Box<Frame>>,
    /// Whether single points may be left out.
    is_generic: bool,
    /// Whether to shun simple samples, which often lie on sections that bound nothing.
    is_scattered: bool,
}

/// A part of the line that is not covered, with the bounds of the intervals beside it.
pub(super) struct Gap {
    span: Span,
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
}

impl Gap {
    /// Its bounds, each with whether it belongs to the gap.
    pub fn ends(&self) -> [Option<(Bound, bool)>; 2] {
        [self.lower.zip(Some(self.span.0 % 2 == 1)), self.upper.zip(Some(self.span.1 % 2 == 1))]
    }

    pub fn is_point(&self) -> bool {
        self.span.0 == self.span.1 && self.span.0 % 2 == 1
    }
}

impl Cover {
    pub fn of_parameter(exact: bool) -> Self {
        Self { is_generic: !exact, is_scattered: true, ..Self::default() }
    }

    /// Where an interval ends, unless that is the end of the line.
    pub fn end(&self, sample: &mut Sample, index: usize) -> Option<Cut> {
        let interval = &self.intervals[index];
        interval.upper.map(|end| sample.cut(end, self.has_ends(interval)[1]))
    }

    /// The last position of an interval.
    pub fn reach(&self, line: &Line, index: usize) -> usize {
        self.span(line, &self.intervals[index]).1
    }

    /// Takes a part of the line as covered. It has each end whose flag is set.
    pub fn pass_over(&mut self, ends: [Option<(Bound, bool)>; 2]) {
        self.intervals.push(Interval::known(ends));
    }

    fn has_ends(&self, interval: &Interval) -> [bool; 2] {
        interval.has_ends.map(|has| has || self.is_generic)
    }

    fn span(&self, line: &Line, interval: &Interval) -> Span {
        let inset = self.has_ends(interval).map(|has| usize::from(!has));
        let position = |bound: Bound| 2 * line.rank(bound.mark) + 1;
        (
            interval.lower.map_or(0, |bound| position(bound) + inset[0]),
            interval.upper.map_or(2 * line.len(), |bound| position(bound) - inset[1]),
        )
    }

    /// Ascending.
    fn spans(&self, line: &Line) -> Vec<(Span, usize)> {
        effort::spend(40 * self.intervals.len() as u64);
        let spans = self.intervals.iter().map(|interval| self.span(line, interval));
        let mut spans: Vec<(Span, usize)> = spans.zip(0..).collect();
        spans.sort_unstable();
        spans
    }

    pub fn gaps(&self, line: &Line) -> Vec<Gap> {
        let (mut gaps, mut next, mut lower) = (Vec::new(), 0, None);
        for ((from, to), index) in self.spans(line) {
            let interval = &self.intervals[index];
            if from > next {
                gaps.push(Gap { span: (next, from - 1), lower, upper: interval.lower });
            }
            if to >= next {
                (next, lower) = (to + 1, interval.upper);
            }
        }
        let last = 2 * line.len();
        gaps.extend((next <= last).then_some(Gap { span: (next, last), lower, upper: None }));
        gaps
    }

    /// A sample that is not covered. Single points come last, as an interval may yet take them in.
    pub fn next(&self, sample: &mut Sample) -> Option<Choice> {
        let gaps = self.gaps(sample.line());
        let size = |bound: Option<Bound>| {
            bound.map_or(f64::INFINITY, |b| sample.line().value(b.mark).low().to_f64().abs())
        };
        let distance = |gap: &Gap| size(gap.lower).min(size(gap.upper));
        let wide = gaps.iter().rev().filter(|gap| !gap.is_point());
        if let Some(gap) = wide.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            let [left, right] = [gap.lower, gap.upper].map(|bound| bound.map(|b| b.mark));
            return Some(sample.choice_in_gap(left, right, self.is_scattered));
        }
        let degree = |mark: Mark| match sample.line().value(mark) {
            root if root.as_rational().is_some() => 0,
            Root::Plain(root) => root.polynomial().degree(),
            Root::Tower(_) => usize::MAX,
        };
        let bounds = gaps.iter().flat_map(|gap| [gap.lower, gap.upper]).flatten();
        let best = bounds.min_by_key(|bound| (degree(bound.mark), sample.pool.weight(bound.id)))?;
        // The polynomials of the base line come factored.
        if sample.dimension() > 0 {
            sample.line_and_point().0.reduce(best.mark);
        }
        Some(Choice { mark: best.mark, alone: Some(best.id) })
    }

    /// The indices of intervals that cover the line, ascending, and are cheap to project. There
    /// must be no gap.
    pub fn chain(&self, sample: &Sample) -> Vec<usize> {
        let spans = self.spans(sample.line());
        effort::spend((spans.len() * spans.len()) as u64);
        let cost = |interval: &Interval| {
            let all = interval.polynomials().chain(interval.reason.needs.keys().copied());
            let weight: u64 = all.map(|id| sample.pool.weight(id)).sum();
            1 + weight + interval.reason.atoms.len() as u64
        };
        // For each span: the least cost of a chain that ends in it, and the span before.
        let mut best: Vec<Option<(u64, Option<usize>)>> = Vec::new();
        for &((from, to), index) in &spans {
            let before = best.iter().enumerate().filter_map(|(i, known)| {
                let end = spans[i].0.1;
                (end + 1 >= from && end < to).then_some((known.as_ref()?.0, Some(i)))
            });
            let start = if from == 0 { Some((0, None)) } else { before.min() };
            best.push(start.map(|(sum, before)| (sum + cost(&self.intervals[index]), before)));
        }
        let ends = (0..spans.len()).filter(|&i| spans[i].0.1 == 2 * sample.line().len());
        let (_, last) = ends.filter_map(|i| Some((best[i]?.0, i))).min().expect("there is no gap");
        let backwards = std::iter::successors(Some(last), |&i| best[i]?.1);
        let mut chain: Vec<usize> = backwards.map(|i| spans[i].1).collect();
        chain.reverse();
        chain
    }
}
