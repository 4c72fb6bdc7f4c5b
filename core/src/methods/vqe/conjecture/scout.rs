//! Lines along which the truth changes, in floating point. They only suggest walls.

use serde::{Deserialize, Serialize};

use super::{
    Purpose,
    estimate::{Estimate, rough},
    subject::Subject,
    wall::Crossing,
};
use crate::{
    Error,
    arith::{MPoly, Rat},
    cad::open::Sample,
    methods::vqe::scatter::scattered,
    random::Random,
    task::{Context, Flow, Work},
};

/// The first lines start from this many true points, and as many false ones.
const ORIGINS: usize = 24;
const LEAST_PROBES: usize = 200;
const MOST_PROBES: usize = 20_000;

/// After this many walls that could not be identified, the problem is not of a kind for this.
const MOST_FAILURES: usize = 6;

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
/// that seem true, or `None` at a wall that the purpose has no use for.
pub(super) fn add_walls(
    context: &mut Context,
    subject: &Subject,
    walls: &mut Vec<MPoly>,
    suspects: &[Sample],
    purpose: Purpose,
) -> Flow<Option<Vec<Sample>>> {
    let drawn = context.run("segments", || Segments(subject.clone(), suspects.to_vec()))?;
    let ((segments, inside), mut failures, mut next) = (&*drawn, 0, 0);
    while next < segments.len() && failures < MOST_FAILURES {
        let scouted = context.run(&format!("scout/{next}"), || Scout {
            subject: subject.clone(),
            walls: walls.clone(),
            segments: segments[next..].to_vec(),
        })?;
        if scouted.meets_germ && purpose == Purpose::Proof {
            return Ok(None);
        }
        walls.extend_from_slice(&scouted.walls);
        next += scouted.walked;
        for (i, crossing) in scouted.crossings.iter().enumerate() {
            match context.scoped(&format!("wall{next}.{i}"), |c| crossing.wall(c))? {
                Some(found) if !walls.contains(&found) => walls.push(found),
                _ => failures += 1,
            }
        }
    }
    Ok(Some(inside.clone()))
}

#[derive(Serialize, Deserialize)]
pub(super) struct Segments(Subject, Vec<Sample>);

impl Work for Segments {
    const KIND: &str = "vqe.segments";
    type Output = (Vec<[Sample; 2]>, Vec<Sample>);

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Self(subject, suspects) = self;
        let mut estimate = Estimate::new(&subject);
        if suspects.is_empty() {
            return Ok(first_segments(&mut estimate, random));
        }
        let starts = suspects.iter().cycle().take(2 * ORIGINS);
        let rays = Vec::from_iter(starts.filter_map(|y| ray(&mut estimate, y, -9, random)));
        Ok((rays, Vec::from_iter(suspects.into_iter().filter(|y| estimate.seems_true(y)))))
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
    /// Whether any new wall comes from a germ.
    meets_germ: bool,
}

impl Work for Scout {
    const KIND: &str = "vqe.scout";
    type Output = Scouted;

    fn run(self, _: &mut Random) -> Result<Scouted, Error> {
        let Self { subject, mut walls, segments } = self;
        let (mut estimate, known) = (Estimate::new(&subject), walls.len());
        let (mut walked, mut crossings, mut meets_germ) = (0, Vec::new(), false);
        while walked < segments.len() && crossings.is_empty() {
            let ends = segments[walked].clone();
            walked += 1;
            let start = estimate.seems_true(&ends[0]);
            let ends = halved(ends, 9, |y| estimate.seems_true(y) == start);
            if walls.iter().any(|wall| wall.sign_at(&ends[0]) != wall.sign_at(&ends[1])) {
                continue;
            }
            // Beside a wall the search sees too little, so the peak is followed from further off.
            let step = moved(&ends[1], &ends[0], &Rat::from(-1));
            let ends = [-2, 3].map(|share| rough(&moved(&ends[0], &step, &Rat::from(share))));
            for crossing in (0..subject.claims.len()).filter_map(|i| estimate.crossing(i, &ends)) {
                if !walls.iter().any(|known| crossing.passes(known, 0.1)) {
                    meets_germ |= crossing.part.is_germ;
                    match crossing.wall_of_still_peak() {
                        Some(wall) => walls.push(wall),
                        None => crossings.push(crossing),
                    }
                }
            }
        }
        Ok(Scouted { walls: walls.split_off(known), walked, crossings, meets_germ })
    }
}

/// Segments whose ends seem to differ, and the true points that they start from.
fn first_segments(estimate: &mut Estimate, random: &mut Random) -> (Vec<[Sample; 2]>, Vec<Sample>) {
    let (d, mut found) = (estimate.subject.parameters.len(), [Vec::new(), Vec::new()]);
    for probe in 0..MOST_PROBES {
        let y = scattered(d, random);
        let own: &mut Vec<Sample> = &mut found[usize::from(estimate.seems_true(&y))];
        own.extend((own.len() < ORIGINS).then_some(y));
        let fewer = found.iter().map(Vec::len).min().unwrap_or(0);
        if fewer == ORIGINS || probe >= LEAST_PROBES * (ORIGINS + 1) / (fewer + 1) && fewer > 0 {
            break;
        }
    }
    let [outside, inside] = found;
    let rarer = if inside.len() <= outside.len() { &inside } else { &outside };
    let mut segments = Vec::from_iter(
        rarer.iter().cycle().take(2 * ORIGINS).filter_map(|y| ray(estimate, y, -2, random)),
    );
    segments.extend(inside.iter().zip(outside).map(|(a, b)| [a.clone(), b]));
    (segments, inside)
}

/// The first of ever longer steps in a random direction that changes the truth.
fn ray(
    estimate: &mut Estimate,
    from: &[Rat],
    first: i64,
    random: &mut Random,
) -> Option<[Sample; 2]> {
    let (start, step, mut last) = (estimate.seems_true(from), stride(from, random), from.to_vec());
    for power in first..8 {
        let next = moved(from, &step, &Rat::dyadic(&1.into(), power));
        if estimate.seems_true(&next) != start {
            return Some([last, next]);
        }
        last = next;
    }
    None
}
