//! The proof of a conjecture's walls, with no other factor of the boundary.
//!
//! Where the claim changes its truth, `f` has a peak of height 0: it vanishes with its gradient, and
//! no second derivative is positive. So the truth is constant between the walls and the planes of the
//! parameters if all such peaks lie above those, or above parameters at which the claim fails.
//!
//! 1. Cover the variety and the parameters by cubes ([`atlas`]).
//! 2. Subdivide until each box has no such peak, or one smooth sheet of them ([`sweep`]).
//! 3. Show that each sheet lies above a wall ([`identify`]).
//!
//! A corner where `f` vanishes for all parameters would be such a peak everywhere. So it is blown up,
//! and the conditions are divided by powers of the distance to it. No change of truth is lost: it is
//! a limit of false parameters, whose highest points have `f > 0` and so are off the corner. There the
//! divided conditions on derivatives hold. They hold in the limit too, where the divided `f` is
//! neither negative, by continuity, nor positive, because the claim holds.

mod atlas;
mod conditions;
mod identify;
mod patch;
mod sheet;
mod sweep;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Instance, check::Variety, decision::Chart};
use crate::{
    Error,
    arith::MPoly,
    cad::open::{Axis, Sample},
    problem::{Formula, Relation},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};
use atlas::{Cube, Derivatives, View};
use conditions::patch_of;
use identify::{Group, Identify, Join};
use patch::Range;
use sweep::Sweep;

/// The boxes that a task leaves are shared among this many more.
const SHARES: usize = 4;

/// Cubes times views. Beyond this, no subdivision would end.
const MOST_PIECES: usize = 4096;

/// That the truth of a claim is constant between some walls and the planes of the parameters, as
/// far as an assumption holds.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Thesis {
    pub instance: Instance,
    pub variety: Variety,
    /// Along a symmetric one, the walls and the assumption must be symmetric too.
    pub axes: Vec<Axis>,
    /// In true coordinates.
    pub walls: Vec<MPoly>,
    /// A conjunction of inequalities.
    pub assumption: Formula,
    /// The proof is quickest if the true set fits a box of this radius.
    pub scale: i64,
}

/// The thesis in the coordinates of one view.
#[derive(Clone, Serialize, Deserialize)]
struct Scene {
    view: View,
    instance: Instance,
    variety: Variety,
    walls: Vec<MPoly>,
    /// Where one of these is positive, the assumption fails.
    unassumed: Vec<MPoly>,
}

impl Scene {
    fn chart(&self) -> Chart {
        Chart::new(&self.variety).expect("only a variety with a chart has scenes")
    }

    fn derivatives(&self, cube: &Cube) -> Derivatives {
        cube.pulled(&self.chart(), &self.instance.f)
    }
}

impl Thesis {
    /// `None` if it is proved. Otherwise any parameters at which a wall may be missing.
    pub fn doubts(self, context: &mut Context) -> Flow<Option<Vec<Sample>>> {
        let d = self.axes.len();
        let atlas = context.run("atlas", || Atlas(self))?;
        let Some((scenes, cubes)) = &*atlas else { return Ok(Some(Vec::new())) };

        let pieces = (0..scenes.len()).flat_map(|s| (0..cubes.len()).map(move |c| (s, c)));
        let whole = vec![vec![Range::WHOLE; cubes[0].dimension() + d]];
        let mut open = Vec::from_iter(pieces.map(|piece| (piece, whole.clone())));
        let mut sheets: BTreeMap<(usize, usize), Vec<_>> = BTreeMap::new();
        for wave in 0.. {
            let swept = context.run_each(&format!("sweep/{wave}"), 0..open.len(), |i| {
                let ((s, c), boxes) = open[i].clone();
                Sweep { scene: scenes[s].clone(), cube: cubes[c].clone(), boxes }
            })?;
            let stuck = Vec::from_iter(swept.iter().filter_map(|own| own.stuck.clone()));
            if !stuck.is_empty() {
                return Ok(Some(stuck));
            }
            for ((piece, _), own) in std::mem::take(&mut open).into_iter().zip(&swept) {
                if !own.sheets.is_empty() {
                    sheets.entry(piece).or_default().extend_from_slice(&own.sheets);
                }
                // The boxes get ever larger, so they are dealt out in turn.
                let share =
                    |first: usize| own.left[first..].iter().step_by(SHARES).cloned().collect();
                open.extend((0..SHARES.min(own.left.len())).map(|first| (piece, share(first))));
            }
            if open.is_empty() {
                break;
            }
        }

        let sheets = Vec::from_iter(sheets);
        let joined = context.run_each("join", 0..sheets.len(), |i| {
            let ((s, c), sheets) = sheets[i].clone();
            Join { scene: scenes[s].clone(), cube: cubes[c].clone(), sheets }
        })?;
        let identified =
            context.each("view", &Vec::from_iter(0..scenes.len()), |context, &s| {
                let own = sheets.iter().zip(&joined).filter(|(((scene, _), _), _)| *scene == s);
                let groups = own.flat_map(|(_, groups)| groups.iter().cloned());
                are_above_walls(context, &scenes[s], groups.collect())
            })?;
        Ok(identified.contains(&false).then(Vec::new))
    }
}

fn are_above_walls(context: &mut Context, scene: &Scene, mut groups: Vec<Group>) -> Flow<bool> {
    while !groups.is_empty() {
        let name = format!("identify/{}", groups.len());
        let proved =
            context.run(&name, || Identify { scene: scene.clone(), groups: groups.clone() })?;
        if !proved[0] {
            return Ok(false);
        }
        let left = groups.into_iter().zip(proved.iter()).filter(|(_, proved)| !**proved);
        groups = left.map(|(group, _)| group).collect();
    }
    Ok(true)
}

#[derive(Serialize, Deserialize)]
struct Atlas(Thesis);

impl Work for Atlas {
    const KIND: &str = "vqe.atlas";
    /// `None` if the variety has no chart, or the pieces are too many.
    type Output = Option<(Vec<Scene>, Vec<Cube>)>;

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        let Thesis { instance, variety, axes, walls, assumption, scale } = self.0;
        let is_small = |chart: &Chart| chart.dimension() + axes.len() <= 8;
        let Some(chart) = Chart::new(&variety).filter(is_small) else { return Ok(None) };
        let unassumed = |atom: &Formula| {
            let Formula::Atom(p, relation) = atom else { return None };
            let p = MPoly::from_problem(p, &instance.parameters);
            match relation {
                Relation::Lt | Relation::Le => Some(p),
                Relation::Gt | Relation::Ge => Some(-&p),
                Relation::Eq | Relation::Ne => None,
            }
        };
        let unassumed = Vec::from_iter(assumption.conjuncts().iter().filter_map(unassumed));
        let scene = |view: View| Scene {
            instance: Instance { f: view.of(&instance.f), ..instance.clone() },
            variety: variety.clone(),
            walls: walls.iter().map(|p| view.of(p)).collect(),
            unassumed: unassumed.iter().map(|p| view.of(p)).collect(),
            view,
        };
        let mut scenes = Vec::from_iter(View::cover(&axes, scale).into_iter().map(scene));
        scenes.retain(|scene| !scene.unassumed.iter().any(|p| patch_of(p).is_positive()));
        let cubes = Cube::cover(&chart, &instance);
        Ok((scenes.len() * cubes.len() <= MOST_PIECES).then_some((scenes, cubes)))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Atlas>(), runner::<Sweep>(), runner::<Join>(), runner::<Identify>()]
}
