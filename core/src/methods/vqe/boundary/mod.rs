//! Steps 1 to 7, by interpolation in place of elimination.
//!
//! Let φ(Y, e) be the primitive polynomial whose roots in e are the critical values of f(·, Y) on
//! the variety, and write φ = e^k ψ. The maximum of f is continuous in Y and is a root of φ, so its
//! sign is constant on each component of ψ(Y, 0) ≠ 0. The boundary is the factors of ψ(Y, 0).

mod degrees;
mod grid;
mod lifting;
mod lines;
mod oracle;

use std::{ops::Range, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{Instance, check::Variety};
use crate::{
    Error,
    arith::{MPoly, Primes},
    cad::open::{Arrangement, Axis},
    lift::Pencil,
    random::Random,
    task::{Context, Flow, Runner, runner},
};
pub(super) use degrees::Degrees;
use degrees::Survey;
use grid::{Evaluate, Fit, Grid};
use lifting::{Lift, Lifted, Part};
use lines::{Interpolate, Restrict};

/// Multiplications of lanes in a task: about half a second.
const TASK_COST: f64 = 2e8;

/// The lines of one prime must fit in memory.
const MOST_LINES: f64 = 5e6;

/// So must its points.
const MOST_POINTS: f64 = 1e6;

/// Thirty thousand bits for each coefficient.
const MOST_PRIMES: usize = 1024;

/// The factors of ψ(Y, 0).
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Boundary {
    pub arrangement: Arrangement,
    /// Those of its polynomials that divide ψ(Y, 0) more than once.
    pub repeated: Vec<MPoly>,
}

/// `None` where no boundary is needed.
pub(super) fn survey(
    context: &mut Context,
    instance: &Instance,
    variety: &Variety,
) -> Flow<Option<Arc<Degrees>>> {
    if instance.parameters.is_empty() || variety.is_empty {
        return Ok(None);
    }
    context.agreed("survey", || Survey(instance.clone())).map(Some)
}

pub(super) fn interpolate(
    context: &mut Context,
    instance: &Instance,
    degrees: Option<&Degrees>,
) -> Flow<Boundary> {
    let axis = |i: usize| match degrees.is_some_and(|degrees| degrees.squared[i]) {
        false => Axis::Plain,
        true if instance.is_symmetric_in(i) => Axis::Symmetric,
        true => Axis::Even,
    };
    let axes = (0..instance.parameters.len()).map(axis).collect();
    let factors = match degrees {
        Some(degrees) if degrees.boundary_degree() > 0 => factors(context, instance, degrees)?,
        _ => Vec::new(),
    };
    let repeated = factors.iter().filter(|(_, count)| *count > 1).map(|(p, _)| p.clone()).collect();
    let polynomials = factors.into_iter().map(|(p, _)| p).collect();
    Ok(Boundary { arrangement: Arrangement { axes, polynomials }, repeated })
}

/// Adds primes until the images lift to polynomials that a fresh prime confirms.
fn factors(
    context: &mut Context,
    instance: &Instance,
    degrees: &Degrees,
) -> Flow<Vec<(MPoly, usize)>> {
    let dimension = instance.parameters.len();
    let lines = Pencil::line_count(dimension, degrees.highest_degree());
    if lines > MOST_LINES {
        return Err(Error::failed(format!(
            "the boundary has degree {} in {dimension} parameters, which is too large to interpolate",
            degrees.highest_degree()
        ))
        .into());
    }
    // A multiplication costs more than a unit.
    let cost = lines * degrees.line_cost();
    context.afford(cost as u64)?;
    let mut search = Search {
        instance,
        degrees,
        primes: Primes::new(context.random("primes")),
        random: context.random("pencils"),
        parts: vec![Part::Images(Vec::new()); degrees.line.parts.len()],
        lucky: 0,
    };
    // One prime is often enough for the short parts, and keeps two threads busy if it is dear.
    let mut wave = 0..if cost > TASK_COST / 4.0 { 1 } else { 2 };
    while wave.start < MOST_PRIMES && wave.start <= 2 * search.lucky + 4 {
        match search.sole_part() {
            Some(part) => search.on_grids(context, &wave, part)?,
            None => search.on_lines(context, &wave)?,
        }
        let lifted = context.run(&format!("lift/{}", wave.end), || Lift {
            instance: instance.clone(),
            degrees: degrees.clone(),
            parts: search.parts.clone(),
        })?;
        match &*lifted {
            Lifted::Factors(factors) => return Ok(factors.clone()),
            Lifted::Parts(new) => {
                new.iter().for_each(|(i, part)| search.parts[*i] = Part::Known(part.clone()));
            }
        }
        let least = if search.sole_part().is_some() { 4 } else { wave.end.min(2) };
        wave = wave.end..wave.end + least.max(wave.end / 3);
    }
    Err(Error::failed(format!(
        "the boundary did not settle over {} primes; try another seed",
        wave.start
    ))
    .into())
}

struct Search<'a> {
    instance: &'a Instance,
    degrees: &'a Degrees,
    primes: Primes,
    random: Random,
    parts: Vec<Part>,
    /// How many primes have given images.
    lucky: usize,
}

/// Even shares of this many items, of which each has this cost.
fn shares(count: f64, cost: f64, least: usize) -> Vec<Range<usize>> {
    let tasks = ((count * cost / TASK_COST).ceil() as usize).max(least).clamp(1, count as usize);
    let end = |task: usize| task * count as usize / tasks;
    (0..tasks).map(|task| end(task)..end(task + 1)).collect()
}

impl Search<'_> {
    fn point_count(&self, part: usize) -> f64 {
        Pencil::line_count(self.degrees.squared.len() + 1, self.degrees.line.parts[part].1)
    }

    /// The one part that is not yet known, if a [`Grid`] can find it.
    fn sole_part(&self) -> Option<usize> {
        let line = &self.degrees.line;
        let unknown = (0..self.parts.len()).filter(|&i| self.parts[i].known().is_none());
        let [part] = Vec::from_iter(unknown)[..] else { return None };
        (line.is_whole && line.parts[part].0 == 1 && self.point_count(part) <= MOST_POINTS)
            .then_some(part)
    }

    fn on_lines(&mut self, context: &mut Context, wave: &Range<usize>) -> Flow<()> {
        let (instance, degrees, dimension) =
            (self.instance, self.degrees, self.degrees.squared.len());
        let lines = Pencil::line_count(dimension, degrees.highest_degree());
        let shares = shares(lines, degrees.line_cost(), 2 / wave.len());
        let pencil = |_| Pencil::random(self.primes.draw(), dimension, &mut self.random);
        let (pencils, each) = (Vec::from_iter(wave.clone().map(pencil)), shares.len());
        let name = format!("lines/{}", wave.start);
        let found = context.run_each(&name, 0..wave.len() * each, |task| Restrict {
            instance: instance.clone(),
            degrees: degrees.clone(),
            pencil: pencils[task / each].clone(),
            lines: shares[task % each].clone(),
        })?;
        let images = context.run_each("image", wave.clone(), |prime| {
            let (pencil, lines) = gathered(&pencils, &found, prime - wave.start);
            Interpolate { degrees: degrees.clone(), pencil, lines }
        })?;
        for own in images.iter().filter_map(|image| Option::clone(image)) {
            self.parts.iter_mut().zip(own).for_each(|(part, image)| part.add(image));
            self.lucky += 1;
        }
        Ok(())
    }

    fn on_grids(&mut self, context: &mut Context, wave: &Range<usize>, part: usize) -> Flow<()> {
        let (instance, degrees) = (self.instance, self.degrees);
        let (parts, shares) =
            (&degrees.line.parts, shares(self.point_count(part), degrees.point_cost(), 1));
        let grid =
            |_| Grid::random(self.primes.draw(), &degrees.squared, parts[part].1, &mut self.random);
        let (grids, each) = (Vec::from_iter(wave.clone().map(grid)), shares.len());
        let powers = self.parts.iter().zip(parts);
        let powers = powers.filter_map(|(part, (times, _))| Some((part.known()?.clone(), *times)));
        let name = format!("points/{}", wave.start);
        let found = context.run_each(&name, 0..wave.len() * each, |task| Evaluate {
            instance: instance.clone(),
            degrees: degrees.clone(),
            grid: grids[task / each].clone(),
            points: shares[task % each].clone(),
            known: powers.clone().collect(),
        })?;
        let images = context.run_each("fit", wave.clone(), |prime| {
            let (grid, values) = gathered(&grids, &found, prime - wave.start);
            Fit(grid, values)
        })?;
        for image in images.iter().filter_map(|image| Option::clone(image)) {
            self.parts[part].add(image);
            self.lucky += 1;
        }
        Ok(())
    }
}

/// One prime's plan, and the outputs of its shares unless one was unlucky.
fn gathered<P: Clone, T: Clone>(
    plans: &[P],
    outputs: &[Arc<Option<Vec<T>>>],
    index: usize,
) -> (P, Option<Vec<T>>) {
    let each = outputs.len() / plans.len();
    let own = outputs[index * each..][..each].iter().map(|share| Option::clone(share));
    (plans[index].clone(), own.collect::<Option<Vec<_>>>().map(|shares| shares.concat()))
}

pub(super) fn runners() -> Vec<Runner> {
    vec![
        runner::<Survey>(),
        runner::<Restrict>(),
        runner::<Interpolate>(),
        runner::<Evaluate>(),
        runner::<Fit>(),
        runner::<Lift>(),
    ]
}
