//! The truth of a subject by numerical searches for peaks of `f`. It only suggests.

use std::convert::Infallible;

use super::{
    subject::{Part, Subject},
    wall::Crossing,
};
use crate::{
    arith::Rat,
    cad::open::Sample,
    methods::vqe::{
        decision::{Approximation, Surface},
        scatter::Evaluator,
    },
};

/// Climbs start from this many of the highest known points.
const CLIMBS: usize = 3;
const REMEMBERED: usize = 6;

/// The subject as a numerical search sees it.
pub(super) struct Estimate<'a> {
    pub subject: &'a Subject,
    assumption: Evaluator,
    /// For each part of each claim.
    searches: Vec<Vec<PeakSearch<'a>>>,
}

struct PeakSearch<'a> {
    part: &'a Part,
    f: Approximation,
    surface: Surface,
    recent: Vec<Vec<f64>>,
}

/// Where `f` of one part of a claim is positive.
struct Peak {
    part: usize,
    x: Vec<f64>,
}

impl<'a> PeakSearch<'a> {
    fn new(part: &'a Part) -> Self {
        let (f, surface) =
            (Approximation::new(&part.instance.f), Surface::new(&part.variety.equations));
        Self { part, f, surface, recent: Vec::new() }
    }

    fn at(&self, y: &[f64]) -> Approximation {
        self.f.specialised(self.part.variety.dimension, y)
    }

    fn climbed(&self, f: &Approximation, start: &[f64]) -> Option<Vec<f64>> {
        Some(self.surface.climb(f, start.to_vec())).filter(|top| f.value(top) > f.noise(top))
    }

    fn peak(&mut self, y: &[f64]) -> Option<Vec<f64>> {
        let f = self.at(y);
        let starts = self.recent.iter().chain(&self.part.variety.landmarks);
        let mut starts = Vec::from_iter(starts.map(|x| (f.value(x), x)));
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        // The highest points often crowd around wave number 0, away from a peak that is rising.
        let chosen = starts.iter().take(CLIMBS).map(|(_, x)| *x).chain(self.recent.first());
        let top = chosen.into_iter().find_map(|start| self.climbed(&f, start))?;
        if starts.iter().all(|(_, x)| **x != top) {
            self.recent.insert(0, top.clone());
            self.recent.truncate(REMEMBERED);
        }
        Some(top)
    }
}

impl<'a> Estimate<'a> {
    pub fn new(subject: &'a Subject) -> Self {
        let searches = subject
            .claims
            .iter()
            .map(|claim| claim.parts().map(PeakSearch::new).collect())
            .collect();
        Self {
            subject,
            assumption: Evaluator::new(&subject.assumption, &subject.parameters),
            searches,
        }
    }

    pub fn is_assumed(&self, y: &[Rat]) -> bool {
        self.assumption.holds(y)
    }

    /// Whether the subject seems to hold, and the assumption does.
    pub fn seems_true(&mut self, y: &[Rat]) -> bool {
        let subject = self.subject;
        self.is_assumed(y) && {
            let Ok(truth) = subject.truth(&[y.to_vec()], |claim, open| {
                let holds = |y: &Sample| self.peak(claim, &rough(y)).is_none();
                Ok::<_, Infallible>(open.iter().map(holds).collect())
            });
            truth[0]
        }
    }

    fn peak(&mut self, claim: usize, y: &[f64]) -> Option<Peak> {
        let mut searches = self.searches[claim].iter_mut().enumerate();
        searches.find_map(|(part, search)| Some(Peak { part, x: search.peak(y)? }))
    }

    /// Where a peak sinks to 0 between two parameters, if the claim seems to hold at just one.
    pub fn crossing(&mut self, claim: usize, ends: &[Vec<f64>; 2]) -> Option<Crossing> {
        const HALVINGS: usize = 34;
        const MOST_PEAKS: usize = 4;
        let (mut peak, good, bad) = match ends.each_ref().map(|y| self.peak(claim, y)) {
            [None, Some(peak)] => (peak, &ends[0], &ends[1]),
            [Some(peak), None] => (peak, &ends[1], &ends[0]),
            _ => return None,
        };
        let at = |t: f64| Vec::from_iter(bad.iter().zip(good).map(|(b, g)| b + t * (g - b)));
        let mut low = 0.0;
        // Where one peak has sunk, another may be left.
        for _ in 0..MOST_PEAKS {
            let (search, mut high) = (&self.searches[claim][peak.part], 1.0);
            for _ in 0..HALVINGS {
                let middle = (low + high) / 2.0;
                match search.climbed(&search.at(&at(middle)), &peak.x) {
                    Some(x) => (low, peak.x) = (middle, x),
                    None => high = middle,
                }
            }
            let beyond = (low + 1e-4).min(1.0);
            let Some(next) = self.peak(claim, &at(beyond)) else { break };
            (low, peak) = (beyond, next);
        }
        Some(Crossing {
            part: self.searches[claim][peak.part].part.clone(),
            x: peak.x,
            y: at(low),
            across: bad.iter().zip(good).map(|(b, g)| b - g).collect(),
        })
    }
}

pub(super) fn rough(y: &[Rat]) -> Vec<f64> {
    y.iter().map(Rat::to_f64).collect()
}
