//! The open decomposition: a rational point in every full-dimensional cell.
//!
//! Each connected component of the set where no given polynomial vanishes holds a sample.

mod cells;
mod describe;
mod discriminant;
mod lifting;
mod projection;
pub(crate) mod segment;
pub(crate) mod step;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

pub(crate) use cells::over_stacks;
pub(crate) use describe::{Describe, describe, describe_by_signs};
pub(crate) use lifting::{rational_between, simplest_square_root};
pub(crate) use projection::Projection;

use super::matrix::mirrored;
use crate::{
    Error,
    arith::{MPoly, Rat},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};

/// How the polynomials depend on one coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Axis {
    Plain,
    /// Their variable stands for the square of the coordinate, which is never sampled at 0.
    Even,
    /// As `Even`, and the caller has no use for the negative half.
    Symmetric,
}

impl Axis {
    pub fn is_squared(self) -> bool {
        self != Self::Plain
    }
}

/// True coordinates, not squares.
pub(crate) type Sample = Vec<Rat>;

/// Hypersurfaces that cut up space.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Arrangement {
    pub axes: Vec<Axis>,
    /// Irreducible and primitive, with one variable for each axis.
    pub polynomials: Vec<MPoly>,
}

impl Arrangement {
    /// Without repetitions.
    pub fn new(axes: &[Axis], polynomials: impl IntoIterator<Item = MPoly>) -> Self {
        let distinct = BTreeSet::from_iter(polynomials);
        Self { axes: axes.to_vec(), polynomials: distinct.into_iter().collect() }
    }

    /// About the degree on the base line, for a hypersurface of this one. Each projection squares it.
    pub fn projected_degree(degree: usize, dimension: usize) -> f64 {
        (1..dimension).fold(degree as f64, |degree, _| degree * degree)
    }

    pub fn highest_degree(&self) -> usize {
        self.polynomials.iter().map(MPoly::total_degree).max().unwrap_or(0)
    }

    /// A sample in each open cell, in lexicographic order.
    pub fn samples(&self, context: &mut Context) -> Flow<Vec<Sample>> {
        self.samples_by(context, Projection::new)
    }

    /// The same by [`Projection::likely`].
    pub fn likely_samples(&self, context: &mut Context) -> Flow<Vec<Sample>> {
        self.samples_by(context, Projection::likely)
    }

    fn samples_by(
        &self,
        context: &mut Context,
        project: fn(&mut Context, &Self) -> Flow<Projection>,
    ) -> Flow<Vec<Sample>> {
        // A plane arrangement of this degree takes milliseconds: less than its checkpoints would.
        const SMALL_DEGREE: usize = 16;
        let degree: usize = self.polynomials.iter().map(MPoly::total_degree).sum();
        if self.axes.len() <= 2 && degree <= SMALL_DEGREE {
            return Ok(context.run("cells", || Decompose(self.clone()))?.to_vec());
        }
        project(context, self)?.samples(context)
    }

    /// The values that the polynomials' variables take at a sample, or at the start of one.
    pub fn variables_at(axes: &[Axis], sample: &[Rat]) -> Vec<Rat> {
        let value = |(x, axis): (&Rat, &Axis)| if axis.is_squared() { x * x } else { x.clone() };
        sample.iter().zip(axes).map(value).collect()
    }

    /// A polynomial of the arrangement in true coordinates.
    pub fn in_coordinates(axes: &[Axis], polynomial: &MPoly) -> MPoly {
        polynomial.map_exponents(axes.len(), |exponents| {
            exponents.iter().zip(axes).map(|(e, axis)| e << u32::from(axis.is_squared())).collect()
        })
    }

    /// Irreducible polynomials in the variables of an arrangement, which vanish where one in true
    /// coordinates or any of its mirror images does.
    pub fn in_variables(axes: &[Axis], polynomial: &MPoly) -> Vec<MPoly> {
        let (d, mut even) = (axes.len(), polynomial.clone());
        for i in (0..d).filter(|&i| axes[i].is_squared()) {
            let mirrored = mirrored(&even, i);
            if mirrored != even {
                even = mirrored * &even;
            }
        }
        let halved = even.map_exponents(d, |exponents| {
            exponents.iter().zip(axes).map(|(e, axis)| e >> u32::from(axis.is_squared())).collect()
        });
        halved.factors().into_iter().map(|(factor, _)| factor).collect()
    }

    /// Cut by more polynomials.
    pub fn with(&self, more: &[MPoly]) -> Self {
        Self::new(&self.axes, self.polynomials.iter().chain(more).cloned())
    }

    /// Brown's heuristic, as a list for [`MPoly::reordered`]: the variable of lowest degree, then
    /// in the lowest and fewest terms, is projected first.
    pub fn best_order(&self) -> Vec<usize> {
        let weight = |&variable: &usize| {
            let terms =
                self.polynomials.iter().flat_map(MPoly::terms).map(|(exponents, _)| exponents);
            terms.filter(|e| e[variable] > 0).fold((0, 0, 0), |(degree, total, count), e| {
                (e[variable].max(degree), e.iter().sum::<u32>().max(total), count + 1)
            })
        };
        let mut order: Vec<usize> = (0..self.axes.len()).collect();
        order.sort_by_cached_key(|variable| std::cmp::Reverse(weight(variable)));
        order
    }

    pub fn reordered(&self, order: &[usize]) -> Self {
        Self {
            axes: order.iter().map(|&i| self.axes[i]).collect(),
            polynomials: self.polynomials.iter().map(|p| p.reordered(order).primitive()).collect(),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Decompose(Arrangement);

impl Work for Decompose {
    const KIND: &str = "open.decompose";
    type Output = Vec<Sample>;

    fn run(self, random: &mut Random) -> Result<Vec<Sample>, Error> {
        Context::inline(random, |context| Projection::new(context, &self.0)?.samples(context))
    }
}

pub(crate) fn runners() -> Vec<Runner> {
    vec![
        runner::<Decompose>(),
        runner::<Describe>(),
        runner::<discriminant::Split>(),
        runner::<discriminant::Lift>(),
        runner::<super::eliminant::Images>(),
        runner::<super::eliminant::Eliminate>(),
        runner::<lifting::Isolate>(),
        runner::<lifting::Separate>(),
        runner::<lifting::Lift>(),
        runner::<step::Cheapest>(),
        runner::<step::Raise>(),
    ]
}
