//! The longest part of ψ(Y, 0) from single points, once the rest is known.
//!
//! The constant term of the monic ψ is that part, times the other parts, over the denominator. Those
//! are short and lift early. A further prime then needs one point for each term of the part, where
//! whole lines need several times as many.

use std::{collections::BTreeSet, ops::Range};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Degrees, oracle::Oracle};
use crate::{
    Error,
    arith::{MPoly, Prime, lanes::LANES},
    lift::{self, Image, Pencil},
    methods::vqe::Instance,
    random::Random,
    task::Work,
};

/// Parameters modulo a prime: some values for each, of which a point takes one by its offset.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Grid {
    prime: Prime,
    degree: usize,
    parameters: Vec<Vec<u32>>,
    /// The same in the variables of ψ, which may be squares.
    nodes: Vec<Vec<u32>>,
}

impl Grid {
    pub fn random(prime: Prime, squared: &[bool], degree: usize, random: &mut Random) -> Self {
        let axis = |&squared: &bool| {
            let mut seen = BTreeSet::new();
            let drawn = std::iter::repeat_with(|| prime.random_unit(random));
            let pairs = drawn.map(|y| (y, if squared { prime.mul(y, y) } else { y }));
            pairs.filter(|&(_, node)| seen.insert(node)).take(degree + 1).unzip()
        };
        let (parameters, nodes) = squared.iter().map(axis).unzip();
        Self { prime, degree, parameters, nodes }
    }
}

fn chosen(axes: &[Vec<u32>], offset: &[u32]) -> Vec<u32> {
    axes.iter().zip(offset).map(|(axis, &i)| axis[i as usize]).collect()
}

#[derive(Serialize, Deserialize)]
pub(super) struct Evaluate {
    pub instance: Instance,
    pub degrees: Degrees,
    pub grid: Grid,
    pub points: Range<usize>,
    /// The other parts, each with its power in the constant term.
    pub known: Vec<(MPoly, i32)>,
}

impl Work for Evaluate {
    const KIND: &str = "vqe.evaluate";
    /// The part's values, up to a factor. `None` if the prime or a point was unlucky.
    type Output = Option<Vec<u32>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Self { instance, degrees, grid, points, known } = self;
        let (prime, oracle) = (grid.prime, Oracle::new(&instance, grid.prime, random));
        if oracle.nonzero_values != degrees.nonzero_values {
            return Ok(None);
        }
        let image = |p: &MPoly| Vec::from_iter(p.terms().map(|(e, c)| (e, c.residue(prime))));
        let known = Vec::from_iter(known.iter().map(|(p, power)| (image(p), *power)));
        let without_known = |constant: u32, offset: &[u32]| {
            let point = chosen(&grid.nodes, offset);
            let term = |(exponents, c): &(Vec<u32>, u32)| {
                exponents
                    .iter()
                    .zip(&point)
                    .fold(*c, |term, (&e, &x)| prime.mul(term, prime.pow(x, e)))
            };
            let mut sides = [constant, 1];
            for (terms, times) in &known {
                let value = terms.iter().map(term).fold(0, |sum, term| prime.add(sum, term));
                let side = &mut sides[usize::from(*times > 0)];
                (value != 0).then_some(())?;
                *side = prime.mul(*side, prime.pow(value, times.unsigned_abs()));
            }
            Some(prime.mul(sides[0], prime.inverse(sides[1])))
        };
        let offsets = Pencil::offset_stream(grid.nodes.len() + 1);
        let offsets = Vec::from_iter(offsets.take(points.end).skip(points.start));
        let values = offsets.par_chunks(LANES).map_init(
            || oracle.evaluator(),
            |evaluator, offsets| {
                let points = Vec::from_iter(offsets.iter().map(|o| chosen(&grid.parameters, o)));
                let found = evaluator.psi.at(&points).into_iter().zip(offsets);
                found
                    .map(|(psi, offset)| without_known(psi?[0], offset))
                    .collect::<Option<Vec<_>>>()
            },
        );
        Ok(values.collect::<Option<Vec<_>>>().map(|values| values.concat()))
    }
}

/// The values at every point of the grid, unless one was unlucky.
#[derive(Serialize, Deserialize)]
pub(super) struct Fit(pub Grid, pub Option<Vec<u32>>);

impl Work for Fit {
    const KIND: &str = "vqe.fit";
    type Output = Option<Image>;

    fn run(self, _: &mut Random) -> Result<Option<Image>, Error> {
        let Self(grid, Some(values)) = self else { return Ok(None) };
        let offsets = Pencil::offsets(grid.nodes.len() + 1, grid.degree);
        let mut rows = Vec::from_iter(values.iter().map(|&v| vec![v]));
        lift::on_simplex(grid.prime, &grid.nodes, &offsets, &mut rows);
        let mut terms = Vec::from_iter(offsets.into_iter().zip(rows.concat()).filter(|t| t.1 != 0));
        terms.sort_by(|a, b| b.cmp(a));
        Ok(Some(Image { prime: grid.prime, terms }))
    }
}
