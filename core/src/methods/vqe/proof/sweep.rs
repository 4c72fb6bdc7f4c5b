//! Subdivision of one cube and one view, until each box holds no peak of height 0 or only a sheet.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{
    Scene,
    atlas::Cube,
    conditions::{Conditions, patch_of},
    patch::{Patch, Range, UNIT, holds},
    sheet::{Sheet, System, Zero},
};
use crate::{
    Error,
    arith::{MPoly, Rat},
    cad::open::Sample,
    methods::vqe::decision::Question,
    random::Random,
    task::Work,
};

/// A task hands back what is left after this many products of floats: about two seconds.
const TASK_PRODUCTS: usize = 4_000_000_000;

/// No proof is expected in boxes that are narrower.
const LEAST_WIDTH: i64 = UNIT >> 14;

/// Wider boxes are not tried for a sheet.
const WIDEST_SHEET: i64 = UNIT >> 3;

/// The counterexamples that are tried on a box before a new one is sought.
const REMEMBERED: usize = 6;

#[derive(Serialize, Deserialize)]
pub(super) struct Sweep {
    pub scene: Scene,
    pub cube: Cube,
    pub boxes: Vec<Vec<Range>>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Swept {
    /// Each with the number of the wall that it seems to lie above.
    pub sheets: Vec<(Sheet, usize)>,
    /// Boxes for further tasks.
    pub left: Vec<Vec<Range>>,
    /// Parameters at which subdivision does not end.
    pub stuck: Option<Sample>,
}

impl Work for Sweep {
    const KIND: &str = "vqe.sweep";
    type Output = Swept;

    fn run(self, random: &mut Random) -> Result<Swept, Error> {
        let Self { scene, cube, boxes } = self;
        let whole = Conditions::new(&scene.derivatives(&cube))?;
        let mut sweeper = Sweeper {
            question: Question::new(&scene.instance, &scene.variety),
            unassumed: scene.unassumed.iter().map(patch_of).collect(),
            witnesses: Vec::new(),
            refuted: BTreeMap::new(),
            scene: &scene,
            first: cube.dimension(),
            system: System(&whole.stationary),
            products: 0,
            found: Swept::default(),
            random,
        };
        for bounds in boxes {
            sweeper.visit(&whole, bounds.clone(), &|patch| patch.on(&bounds))?;
        }
        Ok(sweeper.found)
    }
}

struct Sweeper<'a> {
    scene: &'a Scene,
    /// The axis of the first parameter.
    first: usize,
    system: System<'a>,
    question: Question,
    /// Where one of these is positive, the assumption fails.
    unassumed: Vec<Patch>,
    /// `f` at points of the variety, the latest first.
    witnesses: Vec<Patch>,
    refuted: BTreeMap<Vec<Range>, bool>,
    products: usize,
    found: Swept,
    random: &'a mut Random,
}

impl Sweeper<'_> {
    fn visit(
        &mut self,
        outer: &Conditions,
        bounds: Vec<Range>,
        narrow: &dyn Fn(&Patch) -> Patch,
    ) -> Result<(), Error> {
        if self.found.stuck.is_some()
            || self.found.sheets.iter().any(|(sheet, _)| holds(&sheet.bounds, &bounds))
            || self.is_refuted(&bounds[self.first..])?
        {
            return Ok(());
        }
        if self.products > TASK_PRODUCTS {
            self.found.left.push(bounds);
            return Ok(());
        }
        self.products += 3 * outer.cost;
        let Some(own) = outer.narrowed(narrow) else { return Ok(()) };
        // Of equally wide axes the last is halved, since a refutation of parameters spares most.
        let axis = (0..bounds.len()).max_by_key(|&i| bounds[i].width()).expect("there is an axis");
        if axis + 1 == bounds.len()
            && bounds[axis].width() <= WIDEST_SHEET
            && let Some(sheet) = self.sheet(&bounds, own.cost)
        {
            self.found.sheets.push(sheet);
            return Ok(());
        }
        if bounds[axis].width() <= LEAST_WIDTH {
            self.found.stuck = Some(self.scene.view.parameters(&centre(&bounds[self.first..])));
            return Ok(());
        }
        for (half, share) in bounds[axis].halves().into_iter().zip(Range::WHOLE.halves()) {
            let mut part = bounds.clone();
            part[axis] = half;
            self.visit(&own, part, &|patch| patch.along(axis, share))?;
        }
        Ok(())
    }

    fn sheet(&mut self, bounds: &[Range], cost: usize) -> Option<(Sheet, usize)> {
        self.products += 2 * cost;
        let zero = self.system.zero_near(bounds)?;
        let wall = self.scene.walls.iter().position(|wall| self.seems_on(wall, &zero))?;
        self.products += 8 * bounds.len() * cost;
        Some((self.system.sheet(&zero, bounds)?, wall))
    }

    fn seems_on(&self, wall: &MPoly, zero: &Zero) -> bool {
        let sign = |step: f64| {
            let mut point = zero.point.clone();
            point[zero.solved] += step;
            let exact = point[self.first..].iter().map(|&x| Rat::from_f64(x).unwrap_or_default());
            wall.sign_at(&Vec::from_iter(exact))
        };
        sign(1e-6) != sign(-1e-6)
    }

    /// Whether the claim or the assumption is proved to fail at all these parameters, off their planes.
    fn is_refuted(&mut self, bounds: &[Range]) -> Result<bool, Error> {
        /// A search costs about as many products.
        const SEARCH: usize = 2_000_000;
        if let Some(&known) = self.refuted.get(bounds) {
            return Ok(known);
        }
        let refutes = |patch: &Patch| patch.on(bounds).is_positive();
        let mut is_refuted = self.unassumed.iter().chain(&self.witnesses).any(refutes);
        if !is_refuted {
            self.products += SEARCH;
            if let Some(x) = self.question.counterexample(&centre(bounds), self.random)? {
                self.witnesses.insert(0, patch_of(&self.scene.instance.f_above(&x)));
                self.witnesses.truncate(REMEMBERED);
                is_refuted = refutes(&self.witnesses[0]);
            }
        }
        self.refuted.insert(bounds.to_vec(), is_refuted);
        Ok(is_refuted)
    }
}

fn centre(bounds: &[Range]) -> Vec<Rat> {
    let middle = |range: &Range| Rat::new((range.low + range.high).into(), (2 * UNIT).into());
    bounds.iter().map(middle).collect()
}
