//! A Hermite matrix along lines in the parameters, modulo primes.

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::{
        MPoly, ModPoly, Prime,
        lanes::{LANES, Moduli},
    },
    groebner::{Family, Quotient, Replay, Slot, Trace},
    lift::{self, Line},
    random::{Random, Stream},
};

/// The equations, and last the weight.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Form {
    pub unknowns: usize,
    pub polynomials: Vec<MPoly>,
    /// Whether, in place of the denominator and the entries, one polynomial is wanted that vanishes
    /// wherever the matrix is singular or has a pole.
    pub is_for_walls: bool,
}

impl Form {
    pub fn parameters(&self) -> usize {
        self.polynomials[0].variable_count() - self.unknowns
    }
}

/// What every lucky prime and line have in common.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Shape {
    /// Sums of standard monomials, as many as the rank, on which no leading minor vanishes.
    pub basis: Vec<Vec<usize>>,
    /// Of the common denominator, and then of the numerators of the lower triangle by rows.
    pub degrees: Vec<usize>,
    /// On each line.
    pub points: usize,
    pub trace_cost: usize,
}

impl Shape {
    pub fn highest_degree(&self) -> usize {
        self.degrees.iter().copied().max().unwrap_or(0)
    }
}

pub(super) struct Oracle {
    family: Family,
    trace: Trace,
    size: usize,
    is_for_walls: bool,
    pub basis: Vec<Vec<usize>>,
}

impl Oracle {
    /// Records the computation at a random point. The trace serves every prime.
    pub fn new(form: &Form, random: &mut Random) -> Result<Self, Error> {
        let (prime, family) =
            (Prime::random(random), Family::new(&form.polynomials, form.unknowns));
        let point: Vec<u32> = (0..form.parameters()).map(|_| prime.random_unit(random)).collect();
        let residues = family.modulo(&Moduli::all(prime)).at(&point);
        let (weight, equations) = residues.split_last().expect("the weight is last");
        let mut quotient = Quotient::new(prime, form.unknowns, equations);
        let mut weight = quotient.element(weight);
        let slots: Vec<Vec<Slot>> = quotient.trace_form(&mut weight).ok_or_else(|| {
            Error::refused(
                "the equations have infinitely many complex solutions for generic parameters, so \
                 they cannot be counted",
            )
        })?;
        let basis = regular_basis(slots.iter().map(|row| quotient.values(row)).collect(), prime);
        Ok(Self {
            family,
            trace: quotient.trace(&slots.concat()),
            size: slots.len(),
            is_for_walls: form.is_for_walls,
            basis,
        })
    }

    pub fn modulo<'a>(&'a self, moduli: &'a Moduli) -> Evaluator<'a> {
        Evaluator {
            oracle: self,
            prime: moduli.primes()[0],
            matrix: self.family.modulo(moduli).replaying(&self.trace),
        }
    }

    /// Doubles the points on a random line until they fix the entries.
    pub fn survey(&self, parameters: usize, random: &mut Random) -> Result<Shape, Error> {
        for count in (0..10).map(|doublings| LANES << doublings) {
            let moduli = Moduli::all(Prime::random(random));
            let (line, grid) = (
                Line::random(moduli.primes()[0], parameters, random),
                Grid::new(moduli.primes()[0], count, None),
            );
            if let Some(polynomials) = self.modulo(&moduli).restrict(&line, &grid, random) {
                let degrees = Vec::from_iter(polynomials.iter().map(|p| p.len().saturating_sub(1)));
                let highest = degrees.iter().copied().max().unwrap_or(0);
                let points = if self.is_for_walls {
                    count
                } else {
                    lift::points_for_fraction(highest, degrees[0])
                };
                return Ok(Shape {
                    basis: self.basis.clone(),
                    degrees,
                    points,
                    trace_cost: self.trace.cost(),
                });
            }
        }
        Err(Error::failed("the Hermite matrix has too high a degree in the parameters"))
    }
}

/// Symmetric elimination that takes a basis vector as pivot where it can, and else a sum of two.
fn regular_basis(mut matrix: Vec<Vec<u32>>, prime: Prime) -> Vec<Vec<usize>> {
    let (size, mut basis) = (matrix.len(), Vec::new());
    loop {
        let single = (0..size).find(|&i| matrix[i][i] != 0).map(|i| vec![i]);
        let pair =
            || (0..size * size).map(|k| vec![k / size, k % size]).find(|v| matrix[v[0]][v[1]] != 0);
        let Some(vector) = single.or_else(pair) else { return basis };
        let sum = |row: &[u32]| vector.iter().fold(0, |sum, &i| prime.add(sum, row[i]));
        let image: Vec<u32> = matrix.iter().map(|row| sum(row)).collect();
        let inverse = prime.inverse(sum(&image));
        for (row, &a) in matrix.iter_mut().zip(&image) {
            let factor = prime.mul(a, inverse);
            row.iter_mut()
                .zip(&image)
                .for_each(|(entry, &b)| *entry = prime.sub(*entry, prime.mul(factor, b)));
        }
        basis.push(vector);
    }
}

/// Of a symmetric matrix, from its lower triangle. `None` if a leading minor vanishes.
fn determinant(mut triangle: Vec<u32>, size: usize, prime: Prime) -> Option<u32> {
    let at = |i: usize, j: usize| i * (i + 1) / 2 + j;
    (0..size).try_fold(1, |product, k| {
        let pivot = Some(triangle[at(k, k)]).filter(|&pivot| pivot != 0)?;
        let inverse = prime.inverse(pivot);
        for i in k + 1..size {
            let factor = prime.mul(triangle[at(i, k)], inverse);
            for j in k + 1..=i {
                triangle[at(i, j)] =
                    prime.sub(triangle[at(i, j)], prime.mul(factor, triangle[at(j, k)]));
            }
        }
        Some(prime.mul(product, pivot))
    })
}

/// The positions that are used on every line.
pub(super) struct Grid {
    positions: Vec<u32>,
    /// Lagrange's polynomials for the first positions, where the degree is known.
    lagrange: Option<Vec<Vec<u32>>>,
}

impl Grid {
    pub fn new(prime: Prime, count: usize, degree: Option<usize>) -> Self {
        // Coordinate 0 of a pencil is the position itself, so the positions must be generic too.
        let start = Stream::new(prime.get().into(), "positions").below(1 << 29) as u32;
        let positions: Vec<u32> = (start..).take(count.next_multiple_of(LANES)).collect();
        let lagrange = degree.map(|degree| {
            let unit = |i: usize| (0..=degree).map(|j| u32::from(i == j)).collect::<Vec<u32>>();
            (0..=degree)
                .map(|i| {
                    ModPoly::interpolate(prime, &positions[..=degree], &unit(i)).coefficients()
                })
                .collect()
        });
        Self { positions, lagrange }
    }

    /// From the constant up, without leading zeros.
    fn interpolate(&self, prime: Prime, values: &[u32]) -> Vec<u32> {
        let Some(lagrange) = &self.lagrange else {
            return ModPoly::interpolate(prime, &self.positions, values).coefficients();
        };
        let coefficient = |k: usize| prime.dot(lagrange.iter().map(|row| &row[k]), values);
        let mut coefficients: Vec<u32> = (0..lagrange.len()).map(coefficient).collect();
        coefficients
            .truncate(coefficients.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1));
        coefficients
    }
}

pub(super) struct Evaluator<'a> {
    oracle: &'a Oracle,
    prime: Prime,
    matrix: Replay<'a>,
}

impl Evaluator<'_> {
    /// The monic common denominator and the numerators, in the order of [`Shape::degrees`]. `None`
    /// if the grid is too small or a point is unlucky.
    pub fn restrict(
        &mut self,
        line: &Line,
        grid: &Grid,
        random: &mut Random,
    ) -> Option<Vec<Vec<u32>>> {
        let prime = self.prime;
        let triangles: Vec<Vec<u32>> = grid
            .positions
            .chunks(LANES)
            .map(|batch| self.triangles(line, batch))
            .collect::<Option<Vec<_>>>()?
            .concat();
        // A random combination of the entries has their whole denominator.
        let weights: Vec<u32> = triangles[0].iter().map(|_| prime.random_unit(random)).collect();
        let mixture: Vec<u32> =
            triangles.iter().map(|entries| prime.dot(entries, &weights)).collect();
        let (_, denominator) = lift::fraction(prime, &grid.positions, &mixture)?;
        if self.oracle.is_for_walls {
            let determinants =
                triangles.into_iter().map(|own| determinant(own, self.oracle.basis.len(), prime));
            let (singular, _) =
                lift::fraction(prime, &grid.positions, &determinants.collect::<Option<Vec<_>>>()?)?;
            return (!singular.is_zero())
                .then(|| vec![(singular * &denominator).square_free_part().coefficients()]);
        }
        let scales: Vec<u32> = grid.positions.iter().map(|&t| denominator.at(t)).collect();
        let numerator = |k: usize| {
            let values: Vec<u32> = triangles
                .iter()
                .zip(&scales)
                .map(|(entries, &scale)| prime.mul(entries[k], scale))
                .collect();
            grid.interpolate(prime, &values)
        };
        Some(
            [denominator.coefficients()]
                .into_iter()
                .chain((0..weights.len()).map(numerator))
                .collect(),
        )
    }

    /// The lower triangle on the regular basis, at each of sixteen positions.
    fn triangles(&mut self, line: &Line, positions: &[u32]) -> Option<Vec<Vec<u32>>> {
        let (prime, Oracle { size, basis, .. }) = (self.prime, self.oracle);
        let points = Vec::from_iter(positions.iter().map(|&t| line.at(prime, t)));
        let triangle = |matrix: Vec<u32>| {
            let entry = |u: &[usize], v: &[usize]| {
                u.iter()
                    .flat_map(|i| v.iter().map(move |j| i * size + j))
                    .fold(0, |sum, k| prime.add(sum, matrix[k]))
            };
            basis
                .iter()
                .enumerate()
                .flat_map(|(i, u)| basis[..=i].iter().map(move |v| (u, v)))
                .map(|(u, v)| entry(u, v))
                .collect()
        };
        self.matrix.at(&points).into_iter().map(|matrix| matrix.map(triangle)).collect()
    }
}
