//! Parametric Hermite matrices, by interpolation and lifting.

use std::{collections::HashMap, sync::Arc};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    System,
    oracle::{Form, Grid, Oracle, Shape},
};
use crate::{
    Error,
    arith::{
        MPoly, Prime, Primes, Rat,
        lanes::{LANES, Moduli},
    },
    lift::{self, Pencil, Residues},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};

/// In multiplications of lanes: about a second.
const TASK_COST: f64 = 4e8;
const MOST_COEFFICIENTS: f64 = 2e7;
const MOST_PRIMES: usize = 20_000;

/// `numerators / denominator` is congruent to the regular part of a Hermite matrix, and none of its
/// leading principal minors is zero.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Matrix {
    pub denominator: MPoly,
    /// The lower triangle.
    pub numerators: Vec<Vec<MPoly>>,
}

impl Matrix {
    pub fn interpolate(context: &mut Context, system: &System, weight: MPoly) -> Flow<Self> {
        Self::lifted(context, system, weight, false)
    }

    /// The square-free polynomial that vanishes where the matrix is singular or has a pole, and the
    /// rank. It is far shorter than the determinant of the numerators, which is never formed.
    pub fn walls(context: &mut Context, system: &System, weight: MPoly) -> Flow<(MPoly, usize)> {
        let found = Self::lifted(context, system, weight, true)?;
        Ok((found.denominator.clone(), found.rank()))
    }

    fn lifted(
        context: &mut Context,
        system: &System,
        weight: MPoly,
        is_for_walls: bool,
    ) -> Flow<Self> {
        let polynomials = [system.equations.clone(), vec![weight]].concat();
        let form = Form { unknowns: system.unknowns, polynomials, is_for_walls };
        let shape = context.agreed("survey", || Survey(form.clone()))?;
        let count = |&degree: &usize| Pencil::line_count(form.parameters() + 1, degree);
        let coefficients: f64 = shape.degrees.iter().map(count).sum();
        if coefficients > MOST_COEFFICIENTS {
            return Err(Error::failed(format!(
                "a Hermite matrix would have {coefficients:.0} coefficients, which is too many"
            ))
            .into());
        }
        let lines = Pencil::line_count(form.parameters(), shape.highest_degree());
        let line_cost = shape.points.div_ceil(LANES) * (shape.trace_cost + 30_000);
        let cost = lines * line_cost as f64 + 2000.0 * coefficients;
        let (mut stream, mut primes) = (Primes::new(context.random("primes")), Vec::new());
        let mut found: Vec<Arc<Vec<Residues>>> = Vec::new();
        // Most primes fail only if the survey was unlucky twice, and more of them will not help.
        while primes.len() < MOST_PRIMES
            && primes.len() <= 2 * found.iter().map(|share| share.len()).sum::<usize>() + 8
        {
            let known = primes.len();
            primes.extend((0..(known / 2).max(6)).map(|_| stream.draw()));
            let shares: Vec<&[Prime]> =
                primes[known..].chunks((TASK_COST / cost).ceil() as usize).collect();
            found.extend(context.run_each(
                &format!("images/{known}"),
                0..shares.len(),
                |share| Images {
                    form: form.clone(),
                    shape: Shape::clone(&shape),
                    primes: shares[share].to_vec(),
                },
            )?);
            let lifted = context.run(&format!("lift/{}", primes.len()), || Lift {
                shape: Shape::clone(&shape),
                parameters: form.parameters(),
                images: found.iter().flat_map(|share| share.iter().cloned()).collect(),
            })?;
            if let Some(matrix) = Option::clone(&lifted) {
                return Ok(matrix);
            }
        }
        Err(Error::failed(format!(
            "a Hermite matrix did not settle over {} primes; try another seed",
            primes.len()
        ))
        .into())
    }

    pub fn rank(&self) -> usize {
        self.numerators.len()
    }

    fn bits(&self) -> u64 {
        self.numerators.iter().flatten().map(MPoly::bits).max().unwrap_or(0)
    }

    pub fn report(&self) -> Value {
        let degree = self.numerators.iter().flatten().map(MPoly::total_degree).max();
        json!({
            "rank": self.rank(),
            "degree": degree,
            "denominator_degree": self.denominator.total_degree(),
            "bits": self.bits(),
        })
    }

    /// Whether the determinant is quick to expand and factor.
    pub fn is_small(&self) -> bool {
        // With several parameters, 20,000 words took over a second and gave walls too long to use.
        let most_words = if self.denominator.variable_count() == 1 { 4e4 } else { 4e3 };
        let row_degree = |row: &Vec<MPoly>| row.iter().map(MPoly::total_degree).max().unwrap_or(0);
        let terms = Pencil::line_count(
            self.denominator.variable_count() + 1,
            self.numerators.iter().map(row_degree).sum(),
        );
        let words = (self.bits() * self.rank() as u64 / 64 + 1) as f64;
        let longest =
            self.numerators.iter().flatten().map(|p| p.coefficients().len()).max().unwrap_or(0)
                as f64;
        terms.min(longest.powi(3) * self.rank() as f64) * words <= most_words
    }

    fn square<T>(&self, entry: impl Fn(&MPoly) -> T) -> Vec<Vec<T>> {
        (0..self.rank())
            .map(|i| {
                (0..self.rank()).map(|j| entry(&self.numerators[i.max(j)][i.min(j)])).collect()
            })
            .collect()
    }

    /// Of the numerators, by Bareiss's elimination, whose pivots are the leading minors.
    pub fn determinant(&self) -> MPoly {
        let (mut rows, mut previous) =
            (self.numerators.clone(), MPoly::constant(self.denominator.variable_count(), 1));
        for k in 0..self.rank() {
            let column: Vec<MPoly> = rows[k..].iter().map(|row| row[k].clone()).collect();
            rows[k..].par_iter_mut().enumerate().skip(1).for_each(|(i, row)| {
                for (j, entry) in row[k..].iter_mut().enumerate().skip(1) {
                    *entry = (&*entry * &column[0] - &(&column[i] * &column[j]))
                        .exactly_divided(&previous);
                }
            });
            previous = column[0].clone();
        }
        previous
    }

    /// At a point where neither the determinant nor the denominator vanishes.
    pub fn signature_at(&self, point: &[Rat]) -> i64 {
        let (mut matrix, mut signature) = (self.square(|p| p.value_at(point)), 0);
        while let Some(last) = matrix.len().checked_sub(1) {
            // Adding or subtracting another basis vector makes a zero pivot non-zero.
            if matrix[last][last].sign().is_eq() {
                let other = (0..last)
                    .find(|&j| matrix[last][j].sign().is_ne())
                    .expect("the matrix is regular");
                let is_opposed =
                    matrix[other][other].sign() == matrix[last][other].sign().reverse();
                let step = Rat::from(if is_opposed { -1 } else { 1 });
                matrix.iter_mut().for_each(|row| row[last] = &row[other] * &step + &row[last]);
                matrix[last] =
                    matrix[other].iter().zip(&matrix[last]).map(|(a, b)| a * &step + b).collect();
            }
            let pivot = matrix.pop().expect("not empty");
            signature += pivot[last].sign() as i64;
            for row in &mut matrix {
                let factor = &row[last] / &pivot[last];
                *row = row[..last].iter().zip(&pivot).map(|(a, b)| a - &(&factor * b)).collect();
            }
        }
        signature * self.denominator.sign_at(point) as i64
    }
}

/// The monomials of a dense polynomial, in the order in which its image lists them.
fn monomials(parameters: usize, degree: usize) -> Vec<Vec<u32>> {
    Pencil::offsets(parameters + 1, degree)
}

#[derive(Serialize, Deserialize)]
struct Survey(Form);

impl Work for Survey {
    const KIND: &str = "hermite.survey";
    type Output = Shape;

    fn run(self, random: &mut Random) -> Result<Shape, Error> {
        Oracle::new(&self.0, random)?.survey(self.0.parameters(), random)
    }
}

#[derive(Serialize, Deserialize)]
struct Images {
    form: Form,
    shape: Shape,
    primes: Vec<Prime>,
}

impl Work for Images {
    const KIND: &str = "hermite.images";
    /// For each lucky prime, all coefficients, scaled so that the first non-zero one is 1.
    type Output = Vec<Residues>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let (Self { form, shape, primes }, oracle) = (&self, Oracle::new(&self.form, random)?);
        let (parameters, degree) = (form.parameters(), shape.highest_degree());
        let offsets = Pencil::offsets(parameters, degree);
        // A lower degree's monomials are a prefix of these.
        let places: HashMap<Vec<u32>, usize> =
            monomials(parameters, degree).into_iter().zip(0..).collect();
        let image = |(prime, mut random): (Prime, Random)| {
            let (moduli, pencil) =
                (Moduli::all(prime), Pencil::random(prime, parameters, &mut random));
            let (mut evaluator, grid) = (
                oracle.modulo(&moduli),
                Grid::new(prime, shape.points, (!form.is_for_walls).then_some(degree)),
            );
            let lines = offsets
                .iter()
                .map(|offset| evaluator.restrict(&pencil.line(offset), &grid, &mut random));
            let lines: Vec<Vec<Vec<u32>>> = lines.collect::<Option<_>>()?;
            let fits = |line: &Vec<Vec<u32>>| {
                line.iter().map(|p| p.len().saturating_sub(1)).eq(shape.degrees.iter().copied())
            };
            lines.iter().all(fits).then_some(())?;
            let mut all = Vec::new();
            for (k, &degree) in shape.degrees.iter().enumerate() {
                let start = all.len();
                all.resize(start + Pencil::line_count(parameters + 1, degree) as usize, 0);
                let terms =
                    pencil.interpolate(degree, lines.iter().map(|line| line[k].clone()))?.terms;
                terms.into_iter().for_each(|(exponents, c)| all[start + places[&exponents]] = c);
            }
            let scale = prime.inverse(*all.iter().find(|&&c| c != 0)?);
            Some((prime, all.into_iter().map(|c| prime.mul(c, scale)).collect()))
        };
        let jobs: Vec<(Prime, Random)> = primes
            .iter()
            .filter(|_| oracle.basis == shape.basis)
            .map(|&p| (p, random.fork()))
            .collect();
        Ok(jobs.into_par_iter().filter_map(image).collect())
    }
}

#[derive(Serialize, Deserialize)]
struct Lift {
    shape: Shape,
    parameters: usize,
    images: Vec<Residues>,
}

impl Work for Lift {
    const KIND: &str = "hermite.lift";
    /// `None` if more primes are needed.
    type Output = Option<Matrix>;

    fn run(mut self, _: &mut Random) -> Result<Self::Output, Error> {
        // A prime that divides the first coefficient was scaled by another.
        let first = |image: &[u32]| image.iter().position(|&c| c != 0);
        let usual = self.images.iter().filter_map(|(_, image)| first(image)).min();
        self.images.retain(|(_, image)| first(image) == usual);
        let Some(coefficients) = lift::confirmed(&self.images) else { return Ok(None) };
        let mut coefficients = coefficients.into_iter();
        let polynomial = |&degree: &usize| {
            MPoly::new(
                self.parameters,
                monomials(self.parameters, degree).into_iter().zip(&mut coefficients),
            )
        };
        let mut polynomials = self.shape.degrees.iter().map(polynomial);
        let denominator = polynomials.next().expect("the denominator is first");
        let numerators = (1..=self.shape.basis.len())
            .map(|length| polynomials.by_ref().take(length).collect())
            .collect();
        Ok(Some(Matrix { denominator, numerators }))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Survey>(), runner::<Images>(), runner::<Lift>()]
}
