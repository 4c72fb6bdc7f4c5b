//! Steps 1 to 7, by interpolation in place of elimination.
//!
//! Let φ(Y, e) be the primitive polynomial whose roots in e are the critical values of f(·, Y) on
//! the variety, and write φ = e^k ψ. The maximum of f is continuous in Y and is a root of φ, so its
//! sign is constant on each component of ψ(Y, 0) ≠ 0. The boundary is the factors of ψ(Y, 0).

mod grid;
mod lines;
mod oracle;
mod shape;

use std::{ops::Range, sync::Arc};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Instance, check::Variety};
use crate::{
    Error,
    arith::{MPoly, Prime, Primes},
    cad::open::{Arrangement, Axis},
    factor,
    lift::{self, Image, Line, Pencil},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};
use grid::{Evaluate, Fit, Grid};
use lines::{Interpolate, Restrict, Restriction};
use oracle::Oracle;
pub(super) use shape::Shape;
use shape::Survey;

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
pub(super) fn shape(
    context: &mut Context,
    instance: &Instance,
    variety: &Variety,
) -> Flow<Option<Arc<Shape>>> {
    if instance.parameters.is_empty() || variety.is_empty {
        return Ok(None);
    }
    context.agreed("survey", || Survey(instance.clone())).map(Some)
}

pub(super) fn interpolate(
    context: &mut Context,
    instance: &Instance,
    shape: Option<&Shape>,
) -> Flow<Boundary> {
    let axis = |i: usize| match shape.is_some_and(|shape| shape.squared[i]) {
        false => Axis::Plain,
        true if instance.is_symmetric_in(i) => Axis::Symmetric,
        true => Axis::Even,
    };
    let axes = (0..instance.parameters.len()).map(axis).collect();
    let factors = match shape {
        Some(shape) if shape.boundary_degree() > 0 => factors(context, instance, shape)?,
        _ => Vec::new(),
    };
    let repeated = factors.iter().filter(|(_, count)| *count > 1).map(|(p, _)| p.clone()).collect();
    let polynomials = factors.into_iter().map(|(p, _)| p).collect();
    Ok(Boundary { arrangement: Arrangement { axes, polynomials }, repeated })
}

/// Adds primes until the images lift to polynomials that a fresh prime confirms.
fn factors(context: &mut Context, instance: &Instance, shape: &Shape) -> Flow<Vec<(MPoly, usize)>> {
    let dimension = instance.parameters.len();
    let lines = Pencil::line_count(dimension, shape.highest_degree());
    if lines > MOST_LINES {
        return Err(Error::failed(format!(
            "the boundary has degree {} in {dimension} parameters, which is too large to interpolate",
            shape.highest_degree()
        ))
        .into());
    }
    // A multiplication costs more than a unit.
    let cost = lines * shape.line_cost();
    context.afford(cost as u64)?;
    let mut search = Search {
        instance,
        shape,
        primes: Primes::new(context.random("primes")),
        random: context.random("pencils"),
        images: vec![Vec::new(); shape.line.parts.len()],
    };
    // One prime is often enough for the short parts, and keeps two threads busy if it is dear.
    let (mut wave, mut known) = (0..if cost > TASK_COST / 4.0 { 1 } else { 2 }, Vec::new());
    while wave.start < MOST_PRIMES && wave.start <= 2 * search.most_images() + 4 {
        match search.sole_part(&known) {
            Some(part) => search.on_grids(context, &wave, part, &known)?,
            None => search.on_lines(context, &wave)?,
        }
        let lifted = context.run(&format!("lift/{}", wave.end), || Lift {
            instance: instance.clone(),
            shape: shape.clone(),
            images: search.images.clone(),
        })?;
        match &*lifted {
            Lifted::Factors(factors) => return Ok(factors.clone()),
            Lifted::Parts(parts) => known.clone_from(parts),
        }
        let least = if search.sole_part(&known).is_some() { 4 } else { wave.end.min(2) };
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
    shape: &'a Shape,
    primes: Primes,
    random: Random,
    /// By part, then by prime.
    images: Vec<Vec<Image>>,
}

/// Even shares of this many items, of which each has this cost.
fn shares(count: f64, cost: f64, least: usize) -> Vec<Range<usize>> {
    let tasks = ((count * cost / TASK_COST).ceil() as usize).max(least).clamp(1, count as usize);
    let end = |task: usize| task * count as usize / tasks;
    (0..tasks).map(|task| end(task)..end(task + 1)).collect()
}

impl Search<'_> {
    fn most_images(&self) -> usize {
        self.images.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn point_count(&self, part: usize) -> f64 {
        Pencil::line_count(self.shape.squared.len() + 1, self.shape.line.parts[part].1)
    }

    /// The one part that is not yet known, if a [`Grid`] can find it.
    fn sole_part(&self, known: &[Option<MPoly>]) -> Option<usize> {
        let line = &self.shape.line;
        let [part] = Vec::from_iter((0..known.len()).filter(|&i| known[i].is_none()))[..] else {
            return None;
        };
        (line.is_whole && line.parts[part].0 == 1 && self.point_count(part) <= MOST_POINTS)
            .then_some(part)
    }

    fn on_lines(&mut self, context: &mut Context, wave: &Range<usize>) -> Flow<()> {
        let (instance, shape, dimension) = (self.instance, self.shape, self.shape.squared.len());
        let lines = Pencil::line_count(dimension, shape.highest_degree());
        let shares = shares(lines, shape.line_cost(), 2 / wave.len());
        let pencil = |_| Pencil::random(self.primes.draw(), dimension, &mut self.random);
        let (pencils, each) = (Vec::from_iter(wave.clone().map(pencil)), shares.len());
        let name = format!("lines/{}", wave.start);
        let found = context.run_each(&name, 0..wave.len() * each, |task| Restrict {
            instance: instance.clone(),
            shape: shape.clone(),
            pencil: pencils[task / each].clone(),
            lines: shares[task % each].clone(),
        })?;
        let images = context.run_each("image", wave.clone(), |prime| {
            let (pencil, lines) = gathered(&pencils, &found, prime - wave.start);
            Interpolate { shape: shape.clone(), pencil, lines }
        })?;
        for parts in images.iter().filter_map(|image| Option::clone(image)) {
            self.images.iter_mut().zip(parts).for_each(|(all, image)| all.push(image));
        }
        Ok(())
    }

    fn on_grids(
        &mut self,
        context: &mut Context,
        wave: &Range<usize>,
        part: usize,
        known: &[Option<MPoly>],
    ) -> Flow<()> {
        let (instance, shape) = (self.instance, self.shape);
        let (parts, shares) =
            (&shape.line.parts, shares(self.point_count(part), shape.point_cost(), 1));
        let grid =
            |_| Grid::random(self.primes.draw(), &shape.squared, parts[part].1, &mut self.random);
        let (grids, each) = (Vec::from_iter(wave.clone().map(grid)), shares.len());
        let powers =
            known.iter().zip(parts).filter_map(|(p, (times, _))| Some((p.clone()?, *times)));
        let name = format!("points/{}", wave.start);
        let found = context.run_each(&name, 0..wave.len() * each, |task| Evaluate {
            instance: instance.clone(),
            shape: shape.clone(),
            grid: grids[task / each].clone(),
            points: shares[task % each].clone(),
            known: powers.clone().collect(),
        })?;
        let images = context.run_each("fit", wave.clone(), |prime| {
            let (grid, values) = gathered(&grids, &found, prime - wave.start);
            Fit(grid, values)
        })?;
        self.images[part].extend(images.iter().filter_map(|image| Option::clone(image)));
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

#[derive(Serialize, Deserialize)]
struct Lift {
    instance: Instance,
    shape: Shape,
    /// By part, then by prime.
    images: Vec<Vec<Image>>,
}

#[derive(Serialize, Deserialize)]
enum Lifted {
    /// Those of ψ(Y, 0), with their multiplicities.
    Factors(Vec<(MPoly, usize)>),
    /// The parts that need no more primes.
    Parts(Vec<Option<MPoly>>),
}

impl Work for Lift {
    const KIND: &str = "vqe.lift";
    type Output = Lifted;

    fn run(self, random: &mut Random) -> Result<Lifted, Error> {
        let prime = Prime::random(random);
        let line = Line::random(prime, self.instance.parameters.len(), random);
        let oracle = Oracle::new(&self.instance, prime, random);
        let fresh: Option<Restriction> =
            self.shape.restrict(&mut oracle.evaluator(), &line, random);
        let confirmed = |(i, images): (usize, &Vec<Image>)| {
            let part = lift::polynomial(&Vec::from_iter(images))?;
            let along = Some(line.restrict(prime, &part)).filter(|p| !p.is_zero())?;
            (along.monic().coefficients() == fresh.as_ref()?[i]).then_some(part)
        };
        let parts = Vec::from_iter(self.images.iter().enumerate().map(confirmed));
        let counted = parts.iter().zip(&self.shape.line.parts).filter(|(_, (times, _))| *times > 0);
        let jobs =
            counted.map(|(p, &(times, _))| Some((p.as_ref()?, times as usize, random.fork())));
        let Some(jobs) = jobs.collect::<Option<Vec<_>>>() else { return Ok(Lifted::Parts(parts)) };
        let split = |(part, count, mut random): (&MPoly, usize, Random)| {
            factor::irreducible(part, &mut random).into_iter().map(move |factor| (factor, count))
        };
        let mut factors: Vec<(MPoly, usize)> = jobs.into_par_iter().flat_map_iter(split).collect();
        factors.sort();
        Ok(Lifted::Factors(factors))
    }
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
