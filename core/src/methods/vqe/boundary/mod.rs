//! Steps 1 to 7, by interpolation in place of elimination.
//!
//! Let φ(Y, e) be the primitive polynomial whose roots in e are the critical values of f(·, Y) on
//! the variety, and write φ = e^k ψ. The maximum of f is continuous in Y and is a root of φ, so its
//! sign is constant on each component of ψ(Y, 0) ≠ 0. The boundary is the factors of ψ(Y, 0).

mod oracle;
mod shape;

use std::sync::Arc;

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
use oracle::Oracle;
pub(super) use shape::Shape;
use shape::Survey;

/// Multiplications of lanes in a task: about half a second.
const TASK_COST: f64 = 2e8;

/// The lines of one prime must fit in memory.
const MOST_LINES: f64 = 5e6;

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
        Some(shape) if !shape.line.degrees.is_empty() => factors(context, instance, shape)?,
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
    // There are at least two primes, and a multiplication costs more than a unit.
    context.afford((2.0 * lines * shape.line_cost()) as u64)?;
    let (lines, per_task) = (lines as usize, (TASK_COST / shape.line_cost()).ceil() as usize);
    let shares = lines.div_ceil(per_task);
    let (mut primes, mut random) =
        (Primes::new(context.random("primes")), context.random("pencils"));
    let (mut pencils, mut images): (Vec<Pencil>, Vec<Vec<Image>>) = Default::default();
    while pencils.len() < MOST_PRIMES && pencils.len() <= 2 * images.len() + 4 {
        let wave = pencils.len()..pencils.len() + (pencils.len() / 3).max(2);
        pencils.extend(wave.clone().map(|_| Pencil::random(primes.draw(), dimension, &mut random)));
        let restrictions =
            context.run_each("lines", wave.start * shares..wave.end * shares, |task| Restrict {
                instance: instance.clone(),
                shape: shape.clone(),
                pencil: pencils[task / shares].clone(),
                lines: task % shares * lines / shares..(task % shares + 1) * lines / shares,
            })?;
        let found = context.run_each("image", wave.clone(), |prime| {
            let own = &restrictions[(prime - wave.start) * shares..][..shares];
            let lines = own.iter().map(|share| Option::clone(share)).collect::<Option<Vec<_>>>();
            Interpolate {
                shape: shape.clone(),
                pencil: pencils[prime].clone(),
                lines: lines.map(|l| l.concat()),
            }
        })?;
        images.extend(found.iter().filter_map(|image| Option::clone(image)));
        let lifted = context.run(&format!("lift/{}", wave.end), || Lift {
            instance: instance.clone(),
            shape: shape.clone(),
            images: images.clone(),
        })?;
        if let Some(factors) = Option::clone(&lifted) {
            return Ok(factors);
        }
    }
    Err(Error::failed(format!(
        "the boundary did not settle over {} primes; try another seed",
        pencils.len()
    ))
    .into())
}

/// For each multiplicity in ψ(Y, 0), the monic product of the factors that have it, on one line.
type Restriction = Vec<Vec<u32>>;

#[derive(Serialize, Deserialize)]
struct Restrict {
    instance: Instance,
    shape: Shape,
    pencil: Pencil,
    lines: std::ops::Range<usize>,
}

impl Work for Restrict {
    const KIND: &str = "vqe.restrict";
    /// `None` if the prime or a line was unlucky.
    type Output = Option<Vec<Restriction>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let oracle = Oracle::new(&self.instance, self.pencil.prime, random);
        let offsets = Pencil::offsets(self.instance.parameters.len(), self.shape.highest_degree());
        let lines: Vec<(Line, Random)> =
            offsets[self.lines].iter().map(|o| (self.pencil.line(o), random.fork())).collect();
        let restrictions = lines.into_par_iter().map_init(
            || oracle.evaluator(),
            |evaluator, (line, mut random)| self.shape.restrict(evaluator, &line, &mut random),
        );
        Ok(restrictions.collect())
    }
}

#[derive(Serialize, Deserialize)]
struct Interpolate {
    shape: Shape,
    pencil: Pencil,
    lines: Option<Vec<Restriction>>,
}

impl Work for Interpolate {
    const KIND: &str = "vqe.interpolate";
    /// One image for each multiplicity, unless the prime was unlucky.
    type Output = Option<Vec<Image>>;

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        let Some(lines) = self.lines else { return Ok(None) };
        let degrees = self.shape.line.degrees.iter().enumerate();
        Ok(degrees
            .map(|(i, &(_, degree))| {
                self.pencil.interpolate(degree, lines.iter().map(|line| line[i].clone()))
            })
            .collect())
    }
}

#[derive(Serialize, Deserialize)]
struct Lift {
    instance: Instance,
    shape: Shape,
    /// By prime, then by multiplicity.
    images: Vec<Vec<Image>>,
}

impl Work for Lift {
    const KIND: &str = "vqe.lift";
    /// The factors with their multiplicities, or `None` if more primes are needed.
    type Output = Option<Vec<(MPoly, usize)>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let part = |i: usize| {
            lift::polynomial(&self.images.iter().map(|parts| &parts[i]).collect::<Vec<&Image>>())
        };
        let Some(parts) =
            (0..self.shape.line.degrees.len()).map(part).collect::<Option<Vec<MPoly>>>()
        else {
            return Ok(None);
        };
        let prime = Prime::random(random);
        let line = Line::random(prime, self.instance.parameters.len(), random);
        let oracle = Oracle::new(&self.instance, prime, random);
        let along = parts.iter().map(|part| line.restrict(prime, part));
        let claimed: Restriction =
            along.filter(|p| !p.is_zero()).map(|p| p.monic().coefficients()).collect();
        if self.shape.restrict(&mut oracle.evaluator(), &line, random) != Some(claimed) {
            return Ok(None);
        }
        let counted = parts.iter().zip(&self.shape.line.degrees);
        let jobs = Vec::from_iter(counted.map(|(part, &(count, _))| (part, count, random.fork())));
        let split = |(part, count, mut random): (&MPoly, usize, Random)| {
            factor::irreducible(part, &mut random).into_iter().map(move |factor| (factor, count))
        };
        let mut factors: Vec<(MPoly, usize)> = jobs.into_par_iter().flat_map_iter(split).collect();
        factors.sort();
        Ok(Some(factors))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Survey>(), runner::<Restrict>(), runner::<Interpolate>(), runner::<Lift>()]
}
