//! The proof that each sheet lies above a wall.
//!
//! A sheet is part of one irreducible variety. Unless that lies above the wall, it meets it above few
//! of the lines along the solved parameter. So one exact solution on a random line settles the
//! sheet, and all that are joined to it.

use serde::{Deserialize, Serialize};

use super::{
    Scene,
    atlas::{Cube, Derivatives, LEAST_SIZE},
    conditions::Conditions,
    patch::{Range, UNIT},
    sheet::{Sheet, System},
};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, UPoly},
    random::Random,
    task::Work,
    zerodim,
};

/// Sorts the sheets of one cube into connected groups.
#[derive(Serialize, Deserialize)]
pub(super) struct Join {
    pub scene: Scene,
    pub cube: Cube,
    pub sheets: Vec<(Sheet, usize)>,
}

/// Sheets on one irreducible variety.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Group {
    cube: Cube,
    wall: usize,
    /// The widest first.
    sheets: Vec<Sheet>,
}

impl Work for Join {
    const KIND: &str = "vqe.join";
    type Output = Vec<Group>;

    fn run(self, _: &mut Random) -> Result<Vec<Group>, Error> {
        let Self { scene, cube, mut sheets } = self;
        let whole =
            Conditions::new(&Derivatives { bends: Vec::new(), ..scene.derivatives(&cube) })?;
        let (system, mut groups) = (System(&whole.stationary), Vec::new());
        sheets.sort_by_key(|(sheet, _)| sheet.bounds.iter().map(|range| range.width()).min());
        while let Some((widest, wall)) = sheets.pop() {
            let (mut members, mut next) = (vec![widest], 0);
            while let Some(member) = members.get(next).cloned() {
                let joined = sheets.extract_if(.., |(other, _)| system.are_joined(&member, other));
                members.extend(joined.map(|(sheet, _)| sheet));
                next += 1;
            }
            groups.push(Group { cube: cube.clone(), wall, sheets: members });
        }
        Ok(groups)
    }
}

/// Solves on a random line through the first group.
#[derive(Serialize, Deserialize)]
pub(super) struct Identify {
    pub scene: Scene,
    pub groups: Vec<Group>,
}

impl Work for Identify {
    const KIND: &str = "vqe.identify";
    /// For each group, whether this line proves it to lie above a wall.
    type Output = Vec<bool>;

    fn run(self, random: &mut Random) -> Result<Vec<bool>, Error> {
        let Self { scene, groups } = self;
        let (instance, chart, first) = (&scene.instance, scene.chart(), &groups[0]);
        let (n, m, sheet) = (instance.dimension(), first.cube.dimension(), &first.sheets[0]);
        let solved = sheet.solved - m;
        let drawn = |(i, range): (usize, &Range)| {
            let range = range.common(Range::WHOLE).unwrap_or(*range);
            (i != solved).then(|| ratio(random.within(range.low + 1..=range.high - 1)))
        };
        let line = Vec::from_iter(sheet.bounds[m..].iter().enumerate().map(drawn));
        let kept = Vec::from_iter((0..n).chain([n + solved]));
        let values = Vec::from_iter((0..n).map(|_| None).chain(line.iter().map(Option::as_ref)));
        let restricted = |p: &MPoly| p.partly_specialised(&values).reordered(&kept);
        let (f, all) = (restricted(&instance.f), instance.f.variable_count());
        let wall = restricted(&scene.walls[first.wall].placed(all, &Vec::from_iter(n..all)));
        let equations = Vec::from_iter(instance.equations.iter().map(|g| g.resized(n + 1)));
        let system = [zerodim::critical_system(&equations, &f, n), vec![f, wall]].concat();

        // Whether a solution is at the base of a chart must be known exactly.
        let base = chart.base();
        let offset = |(i, x)| MPoly::from_univariate(&UPoly::with_root(x), n + 1, i);
        let offsets = Vec::from_iter(base.iter().enumerate().map(offset));
        let mut proved = vec![false; groups.len()];
        let Some(points) = zerodim::solve(n + 1, &system, &offsets, random)? else {
            return Ok(proved);
        };
        for mut root in points.real_roots() {
            let mut x = points.approximate(n + 1, &mut root, BITS);
            let height = x.pop().expect("the parameter is last");
            let direction = chart.direction_to(&x, |i| points.sign(n + 1 + i, &mut root).is_eq());
            let u = Vec::from_iter(line.iter().map(|u| u.as_ref().unwrap_or(&height).clone()));
            // On a plane of the parameters, the equations of a sheet are not those of `f`.
            if u.iter().any(|u| u.abs() < Rat::dyadic(&Int::from(1), -LEAST_SIZE)) {
                continue;
            }
            for (group, proved) in groups.iter().zip(&mut proved) {
                let Some(point) = group.cube.coordinates(&chart, &direction) else { continue };
                let point = [point, u.clone()].concat();
                let holds = |sheet: &Sheet| {
                    let mut axes = sheet.bounds.iter().zip(&point);
                    axes.all(|(range, x)| ratio(range.low + 1) < *x && *x < ratio(range.high - 1))
                };
                *proved |= group.sheets.iter().any(holds);
            }
        }
        Ok(proved)
    }
}

/// A coordinate is two quotients by numbers over `2^-LEAST_SIZE`. With this many bits in the
/// solution, one that seems to be in a box is off by far less than the margin of `1 / UNIT`.
const BITS: u64 = 256;

fn ratio(units: i64) -> Rat {
    Rat::new(units.into(), UNIT.into())
}
