//! A polynomial in several variables from its restrictions to parallel lines.
//!
//! In a generic direction every restriction has the polynomial's total degree and the same leading
//! coefficient. Restrictions that are known only up to a factor can therefore be made monic, and
//! still belong to one polynomial.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Image, on_simplex};
use crate::{
    arith::{MPoly, ModPoly, Prime},
    random::Random,
};

/// The points `origin + t * direction`.
pub(crate) struct Line {
    pub origin: Vec<u32>,
    pub direction: Vec<u32>,
}

impl Line {
    pub fn random(prime: Prime, dimension: usize, random: &mut Random) -> Self {
        let mut point = || (0..dimension).map(|_| prime.random_unit(random)).collect();
        Self { origin: point(), direction: point() }
    }

    pub fn at(&self, prime: Prime, t: u32) -> Vec<u32> {
        let coordinate = |(&origin, &step): (&u32, &u32)| prime.add(origin, prime.mul(t, step));
        self.origin.iter().zip(&self.direction).map(coordinate).collect()
    }

    /// The polynomial along the line, in `t`.
    pub fn restrict(&self, prime: Prime, polynomial: &MPoly) -> ModPoly {
        let terms: Vec<(Vec<u32>, u32)> =
            polynomial.terms().map(|(e, c)| (e, c.residue(prime))).collect();
        let degree = polynomial.total_degree();
        let value = |&t: &u32| {
            let powers = |y: u32| -> Vec<u32> {
                std::iter::successors(Some(1), |&p| Some(prime.mul(p, y)))
                    .take(degree + 1)
                    .collect()
            };
            let powers: Vec<Vec<u32>> = self.at(prime, t).into_iter().map(powers).collect();
            terms.iter().fold(0, |sum, (exponents, c)| {
                let term = powers
                    .iter()
                    .zip(exponents)
                    .fold(*c, |p, (row, &e)| prime.mul(p, row[e as usize]));
                prime.add(sum, term)
            })
        };
        let points: Vec<u32> = (0..=degree as u32).collect();
        ModPoly::interpolate(prime, &points, &points.iter().map(value).collect::<Vec<u32>>())
    }
}

/// Parallel lines modulo a prime, one for each *offset*: a vector of natural numbers. Coordinate 0
/// is the line's parameter `t`, and coordinate `i + 1` is `starts[i] + offset[i] + slopes[i] * t`.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Pencil {
    pub prime: Prime,
    starts: Vec<u32>,
    slopes: Vec<u32>,
}

impl Pencil {
    pub fn random(prime: Prime, dimension: usize, random: &mut Random) -> Self {
        let Line { origin, direction } = Line::random(prime, dimension - 1, random);
        Self { prime, starts: origin, slopes: direction }
    }

    /// The lines along coordinate 0 whose other coordinates are their offsets.
    pub fn upright(prime: Prime, dimension: usize) -> Self {
        Self { prime, starts: vec![0; dimension - 1], slopes: vec![0; dimension - 1] }
    }

    /// The offsets of the lines that fix a polynomial of this total degree. The list for a lower
    /// degree is a prefix.
    pub fn offsets(dimension: usize, degree: usize) -> Vec<Vec<u32>> {
        crate::effort::pay(|| 300.0 * Self::line_count(dimension, degree));
        Self::offset_stream(dimension).take(Self::line_count(dimension, degree) as usize).collect()
    }

    /// The offsets for ever higher degrees: by their sums, and then in lexicographic order.
    pub fn offset_stream(dimension: usize) -> impl Iterator<Item = Vec<u32>> {
        let next = |offset: &Vec<u32>| {
            let (mut next, last) = (offset.clone(), offset.len().checked_sub(1)?);
            let carried = offset.iter().rposition(|&x| x > 0).unwrap_or(0);
            let rest = std::mem::take(&mut next[carried]);
            if carried > 0 {
                next[carried - 1] += 1;
            }
            next[last] = if carried > 0 { rest - 1 } else { rest + 1 };
            Some(next)
        };
        std::iter::successors(Some(vec![0; dimension - 1]), next)
    }

    /// The length of [`Self::offsets`], which may be too many to list.
    pub fn line_count(dimension: usize, degree: usize) -> f64 {
        (1..dimension).fold(1.0, |count, i| count * (degree + i) as f64 / i as f64).round()
    }

    pub fn line(&self, offset: &[u32]) -> Line {
        let origin = self.starts.iter().zip(offset).map(|(&start, &by)| self.prime.add(start, by));
        Line {
            origin: [0].into_iter().chain(origin).collect(),
            direction: [1].into_iter().chain(self.slopes.iter().copied()).collect(),
        }
    }

    /// The polynomial of this total degree with these `degree + 1` coefficients on each line, in the
    /// order of [`Self::offsets`]. Further lines are ignored. `None` if no such polynomial exists.
    pub fn interpolate(
        &self,
        degree: usize,
        restrictions: impl IntoIterator<Item = Vec<u32>>,
    ) -> Option<Image> {
        let offsets = Self::offsets(self.starts.len() + 1, degree);
        let mut rows: Vec<Vec<u32>> = restrictions.into_iter().take(offsets.len()).collect();
        assert_eq!(rows.len(), offsets.len(), "too few lines");
        let prime = self.prime;
        let nodes = |&start: &u32| (0..=degree as u32).map(|k| prime.add(start, k)).collect();
        on_simplex(prime, &Vec::from_iter(self.starts.iter().map(nodes)), &offsets, &mut rows);
        let terms = offsets.iter().zip(rows).flat_map(|(offset, row)| {
            row.into_iter().zip(0..).map(move |(c, power)| ([&[power], &offset[..]].concat(), c))
        });
        let mut terms: BTreeMap<Vec<u32>, u32> = terms.filter(|&(_, c)| c != 0).collect();
        if terms.keys().any(|exponents| exponents.iter().sum::<u32>() as usize > degree) {
            return None;
        }
        for (axis, &slope) in (1..).zip(&self.slopes) {
            terms = self.unsheared(terms, axis, slope);
        }
        Some(Image { prime, terms: terms.into_iter().rev().collect() })
    }

    /// Replaces variable `axis` by itself minus `slope` times variable 0.
    fn unsheared(
        &self,
        terms: BTreeMap<Vec<u32>, u32>,
        axis: usize,
        slope: u32,
    ) -> BTreeMap<Vec<u32>, u32> {
        let mut forms: BTreeMap<Vec<u32>, Vec<u32>> = BTreeMap::new();
        for (mut exponents, c) in terms {
            let power = std::mem::take(&mut exponents[axis]);
            exponents[0] += power;
            let length = exponents[0] as usize + 1;
            forms.entry(exponents).or_insert_with(|| vec![0; length])[power as usize] = c;
        }
        let mut result = BTreeMap::new();
        for (exponents, mut form) in forms {
            for first in 0..form.len() {
                for i in (first..form.len() - 1).rev() {
                    form[i] = self.prime.sub(form[i], self.prime.mul(slope, form[i + 1]));
                }
            }
            for (c, power) in form.into_iter().zip(0..).filter(|&(c, _)| c != 0) {
                let mut exponents = exponents.clone();
                (exponents[0], exponents[axis]) = (exponents[0] - power, power);
                result.insert(exponents, c);
            }
        }
        result
    }
}
