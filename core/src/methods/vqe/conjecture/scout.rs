//! Lines along which the truth changes, in floating point. They only suggest walls.

use std::convert::Infallible;

use serde::{Deserialize, Serialize};

use super::{
    subject::{Part, Subject},
    wall::Crossing,
};
use crate::{
    Error,
    arith::{MPoly, Rat},
    cad::open::Sample,
    methods::vqe::{
        decision::{Approximation, Surface},
        scatter::{Evaluator, scattered},
    },
    random::Random,
    task::{Context, Flow, Work},
};

/// The first lines start from this many true points, and as many false ones.
const ORIGINS: usize = 24;
const LEAST_PROBES: usize = 200;
const MOST_PROBES: usize = 20_000;

/// After this many walls that could not be identified, the problem is not of a kind for this.
const MOST_FAILURES: usize = 6;

/// Climbs start from this many of the highest known points.
const CLIMBS: usize = 3;
const REMEMBERED: usize = 6;

/// The subject as a numerical search sees it.
pub(super) struct Eye<'a> {
    subject: &'a Subject,
    assumption: Evaluator,
    /// For each part of each claim.
    hills: Vec<Vec<Hill<'a>>>,
}

struct Hill<'a> {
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

impl<'a> Hill<'a> {
    fn new(part: &'a Part) -> Self {
        let (f, surface) =
            (Approximation::new(&part.instance.f), Surface::new(&part.variety.equations));
        Self { part, f, surface, recent: Vec::new() }
    }

    fn at(&self, y: &[f64]) -> Approximation {
        self.f.specialised(self.part.variety.dimension, y)
    }

    fn climbed(&self, f: &Approximation, start: &[f64]) -> Result<Vec<f64>, Vec<f64>> {
        let top = self.surface.climb(f, start.to_vec());
        if f.value(&top) > f.noise(&top) { Ok(top) } else { Err(top) }
    }

    fn search(&mut self, y: &[f64]) -> Option<Vec<f64>> {
        let f = self.at(y);
        let starts = self.recent.iter().chain(&self.part.variety.landmarks);
        let mut starts = Vec::from_iter(starts.map(|x| (f.value(x), x)));
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        // The highest points often crowd around wave number 0, away from a peak that is rising.
        let chosen = starts.iter().take(CLIMBS).map(|(_, x)| *x).chain(self.recent.first());
        let top = chosen.into_iter().find_map(|start| self.climbed(&f, start).ok())?;
        if starts.iter().all(|(_, x)| **x != top) {
            self.recent.insert(0, top.clone());
            self.recent.truncate(REMEMBERED);
        }
        Some(top)
    }
}

impl<'a> Eye<'a> {
    pub fn new(subject: &'a Subject) -> Self {
        let hills =
            subject.claims.iter().map(|claim| claim.parts().map(Hill::new).collect()).collect();
        Self {
            subject,
            assumption: Evaluator::new(&subject.assumption, &subject.parameters),
            hills,
        }
    }

    pub fn is_assumed(&self, y: &[Rat]) -> bool {
        self.assumption.holds(y)
    }

    /// Whether the subject seems to hold, and the assumption does.
    pub fn sees(&mut self, y: &[Rat]) -> bool {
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
        let mut hills = self.hills[claim].iter_mut().enumerate();
        hills.find_map(|(part, hill)| Some(Peak { part, x: hill.search(y)? }))
    }

    /// Follows a peak from `bad` towards `good` until it sinks to 0, and then any that is left.
    fn crossing(
        &mut self,
        claim: usize,
        good: &[f64],
        bad: &[f64],
        mut peak: Peak,
    ) -> (Peak, Vec<f64>) {
        const HALVINGS: usize = 34;
        const MOST_PEAKS: usize = 4;
        let at = |t: f64| Vec::from_iter(bad.iter().zip(good).map(|(b, g)| b + t * (g - b)));
        let mut low = 0.0;
        for _ in 0..MOST_PEAKS {
            let (hill, mut high) = (&self.hills[claim][peak.part], 1.0);
            for _ in 0..HALVINGS {
                let middle = (low + high) / 2.0;
                match hill.climbed(&hill.at(&at(middle)), &peak.x) {
                    Ok(x) => (low, peak.x) = (middle, x),
                    Err(_) => high = middle,
                }
            }
            let beyond = (low + 1e-4).min(1.0);
            let Some(next) = self.peak(claim, &at(beyond)) else { break };
            (low, peak) = (beyond, next);
        }
        (peak, at(low))
    }
}

fn rough(y: &[Rat]) -> Vec<f64> {
    y.iter().map(Rat::to_f64).collect()
}

/// `from + share * step`.
pub(super) fn moved(from: &[Rat], step: &[Rat], share: &Rat) -> Sample {
    from.iter().zip(step).map(|(x, step)| x + &(step * share)).collect()
}

/// A random step of about the point's own size. Some steps keep its proportions.
pub(super) fn stride(point: &[Rat], random: &mut Random) -> Sample {
    let largest = point.iter().map(Rat::magnitude).max().unwrap_or(0);
    let is_own = random.below(2) == 0;
    let step = |x: &Rat| {
        let size = if is_own { x.magnitude() } else { largest };
        Rat::dyadic(&(2 * random.within(-32..=31) + 1).into(), size - 6)
    };
    point.iter().map(step).collect()
}

/// Two points of the segment, `2^-halvings` of it apart, of which the first has the outcome of its
/// start and the second the other. So must the ends.
pub(super) fn halved(
    mut ends: [Sample; 2],
    halvings: usize,
    mut is_like_start: impl FnMut(&[Rat]) -> bool,
) -> [Sample; 2] {
    for _ in 0..halvings {
        let middle =
            Vec::from_iter(ends[0].iter().zip(&ends[1]).map(|(a, b)| (a + b) / &Rat::from(2)));
        let side = usize::from(!is_like_start(&middle));
        ends[side] = middle;
    }
    ends
}

/// Adds the walls on lines from the suspects, or from all over if there are none. Returns points
/// that seem true.
pub(super) fn add_walls(
    context: &mut Context,
    subject: &Subject,
    walls: &mut Vec<MPoly>,
    suspects: &[Sample],
) -> Flow<Vec<Sample>> {
    let drawn = context.run("segments", || Segments(subject.clone(), suspects.to_vec()))?;
    let ((segments, inside), mut failures, mut next) = (&*drawn, 0, 0);
    while next < segments.len() && failures < MOST_FAILURES {
        let scouted = context.run(&format!("scout/{next}"), || Scout {
            subject: subject.clone(),
            walls: walls.clone(),
            segments: segments[next..].to_vec(),
        })?;
        walls.extend_from_slice(&scouted.walls);
        next += scouted.walked;
        for (i, crossing) in scouted.crossings.iter().enumerate() {
            match context.scoped(&format!("wall{next}.{i}"), |c| crossing.wall(c))? {
                Some(found) if !walls.contains(&found) => walls.push(found),
                _ => failures += 1,
            }
        }
    }
    Ok(inside.clone())
}

#[derive(Serialize, Deserialize)]
pub(super) struct Segments(Subject, Vec<Sample>);

impl Work for Segments {
    const KIND: &str = "vqe.segments";
    type Output = (Vec<[Sample; 2]>, Vec<Sample>);

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Self(subject, suspects) = self;
        let mut eye = Eye::new(&subject);
        if suspects.is_empty() {
            return Ok(first_segments(&mut eye, random));
        }
        let starts = suspects.iter().cycle().take(2 * ORIGINS);
        let rays = Vec::from_iter(starts.filter_map(|y| ray(&mut eye, y, -9, random)));
        Ok((rays, Vec::from_iter(suspects.into_iter().filter(|y| eye.sees(y)))))
    }
}

/// Walks along segments, up to the first that crosses an unknown wall of a moving peak.
#[derive(Serialize, Deserialize)]
pub(super) struct Scout {
    subject: Subject,
    /// In true coordinates.
    walls: Vec<MPoly>,
    segments: Vec<[Sample; 2]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Scouted {
    /// The new ones, of peaks that stay still.
    walls: Vec<MPoly>,
    walked: usize,
    crossings: Vec<Crossing>,
}

impl Work for Scout {
    const KIND: &str = "vqe.scout";
    type Output = Scouted;

    fn run(self, _: &mut Random) -> Result<Scouted, Error> {
        let Self { subject, mut walls, segments } = self;
        let (mut eye, known) = (Eye::new(&subject), walls.len());
        let (mut walked, mut crossings) = (0, Vec::new());
        while walked < segments.len() && crossings.is_empty() {
            let ends = segments[walked].clone();
            walked += 1;
            let start = eye.sees(&ends[0]);
            let ends = halved(ends, 9, |y| eye.sees(y) == start);
            if walls.iter().any(|wall| wall.sign_at(&ends[0]) != wall.sign_at(&ends[1])) {
                continue;
            }
            // Beside a wall the search sees too little, so the peak is followed from further off.
            let step = moved(&ends[1], &ends[0], &Rat::from(-1));
            let ends = [-2, 3].map(|share| rough(&moved(&ends[0], &step, &Rat::from(share))));
            for claim in 0..subject.claims.len() {
                let (peak, good, bad) = match ends.each_ref().map(|y| eye.peak(claim, y)) {
                    [None, Some(peak)] => (peak, &ends[0], &ends[1]),
                    [Some(peak), None] => (peak, &ends[1], &ends[0]),
                    _ => continue,
                };
                let (Peak { part, x }, y) = eye.crossing(claim, good, bad, peak);
                let across = Vec::from_iter(bad.iter().zip(good).map(|(b, g)| b - g));
                let crossing = Crossing { part: eye.hills[claim][part].part.clone(), x, y, across };
                if !walls.iter().any(|known| crossing.passes(known, 0.1)) {
                    match crossing.wall_of_still_peak() {
                        Some(wall) => walls.push(wall),
                        None => crossings.push(crossing),
                    }
                }
            }
        }
        Ok(Scouted { walls: walls.split_off(known), walked, crossings })
    }
}

/// Segments whose ends seem to differ, and the true points that they start from.
fn first_segments(eye: &mut Eye, random: &mut Random) -> (Vec<[Sample; 2]>, Vec<Sample>) {
    let (d, mut found) = (eye.subject.parameters.len(), [Vec::new(), Vec::new()]);
    for probe in 0..MOST_PROBES {
        let y = scattered(d, random);
        let own: &mut Vec<Sample> = &mut found[usize::from(eye.sees(&y))];
        own.extend((own.len() < ORIGINS).then_some(y));
        let fewer = found.iter().map(Vec::len).min().unwrap_or(0);
        if fewer == ORIGINS || probe >= LEAST_PROBES * (ORIGINS + 1) / (fewer + 1) && fewer > 0 {
            break;
        }
    }
    let [outside, inside] = found;
    let rarer = if inside.len() <= outside.len() { &inside } else { &outside };
    let mut segments = Vec::from_iter(
        rarer.iter().cycle().take(2 * ORIGINS).filter_map(|y| ray(eye, y, -2, random)),
    );
    segments.extend(inside.iter().zip(outside).map(|(a, b)| [a.clone(), b]));
    (segments, inside)
}

/// The first of ever longer steps in a random direction that changes the truth.
fn ray(eye: &mut Eye, from: &[Rat], first: i64, random: &mut Random) -> Option<[Sample; 2]> {
    let (start, step, mut last) = (eye.sees(from), stride(from, random), from.to_vec());
    for power in first..8 {
        let next = moved(from, &step, &Rat::dyadic(&1.into(), power));
        if eye.sees(&next) != start {
            return Some([last, next]);
        }
        last = next;
    }
    None
}
