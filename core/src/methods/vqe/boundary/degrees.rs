//! The degrees of ψ on a generic line, and its restriction to one.

use serde::{Deserialize, Serialize};

use super::{
    lines::Restriction,
    oracle::{Evaluator, Oracle},
};
use crate::{
    Error,
    arith::{ModPoly, Prime, lanes::LANES},
    cad::open::Arrangement,
    lift::{self, Line},
    methods::vqe::Instance,
    random::Random,
    task::Work,
};

/// What every lucky prime and line have in common.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::methods::vqe) struct Degrees {
    pub critical_points: Option<usize>,
    pub nonzero_values: usize,
    /// The parameters on which ψ depends only through their squares. Those are the variables of
    /// everything that follows, which halves the degrees.
    pub squared: Vec<bool>,
    pub line: LineDegrees,
    trace_cost: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::methods::vqe) struct LineDegrees {
    /// Enough to fix the monic ψ as a rational function.
    pub points: usize,
    /// Each multiplicity in ψ(Y, 0), with the total degree of the product of the factors that have
    /// it. Then the same for the leading coefficient of ψ, negated, if no such part is the longest.
    pub parts: Vec<(i32, usize)>,
    /// Whether the constant term of the monic ψ is the product of the powers of the parts.
    pub is_whole: bool,
}

impl Degrees {
    pub(super) fn highest_degree(&self) -> usize {
        self.line.parts.iter().map(|&(_, degree)| degree).max().unwrap_or(0)
    }

    /// Whether a decomposition of the boundary would take minutes.
    pub fn is_dear(&self) -> bool {
        const LEAST_BASE_DEGREE: f64 = 1e4;
        let d = self.squared.len();
        d >= 2 && Arrangement::projected_degree(self.highest_degree(), d) >= LEAST_BASE_DEGREE
    }

    /// That of ψ(Y, 0) without repeated factors.
    pub fn boundary_degree(&self) -> usize {
        self.line.parts.iter().filter(|(times, _)| *times > 0).map(|(_, degree)| degree).sum()
    }

    pub(super) fn point_cost(&self) -> f64 {
        self.trace_cost as f64 / LANES as f64
    }

    /// In multiplications of lanes. Reconstruction costs about as much as 20 for each pair of points.
    pub(super) fn line_cost(&self) -> f64 {
        (self.line.points.div_ceil(LANES) * self.trace_cost + 20 * self.line.points.pow(2)) as f64
    }

    /// `None` if the prime or the line is unlucky.
    pub(super) fn restrict(
        &self,
        evaluator: &mut Evaluator,
        line: &Line,
        random: &mut Random,
    ) -> Option<Restriction> {
        (evaluator.oracle.nonzero_values == self.nonzero_values).then_some(())?;
        let values = evaluator.along(line, &self.squared, self.line.points, random)?;
        let (degrees, restriction) = reconstruct(evaluator.oracle.prime, &values, random)?;
        (degrees == self.line).then_some(restriction)
    }
}

/// ψ(Y, 0) from the monic ψ at positions on a line, if they are enough.
///
/// The constant term is ψ(Y, 0) over the leading coefficient, and a factor that they share may be
/// the true boundary. A random combination of all coefficients has the whole denominator.
fn reconstruct(
    prime: Prime,
    values: &[(u32, Vec<u32>)],
    random: &mut Random,
) -> Option<(LineDegrees, Restriction)> {
    let weights: Vec<u32> = values[0].1.iter().map(|_| prime.random_unit(random)).collect();
    let (positions, mixture): (Vec<u32>, Vec<u32>) =
        values.iter().map(|(t, psi)| (*t, prime.dot(psi, &weights))).unzip();
    let (numerator, denominator) = lift::fraction(prime, &positions, &mixture)?;
    // No coefficient of ψ has a higher degree than the numerator; one more point checks that.
    let used = numerator.degree() + 2;
    let constants: Vec<u32> =
        values[..used].iter().map(|(t, psi)| prime.mul(psi[0], denominator.at(*t))).collect();
    let constant = ModPoly::interpolate(prime, &positions[..used], &constants);
    (!constant.is_zero() && constant.degree() <= numerator.degree()).then_some(())?;
    let [above, below] = [(&constant, 1), (&denominator, -1)].map(|(p, sign)| {
        Vec::from_iter(
            p.square_free_factors().into_iter().map(|(p, times)| (p, sign * times as i32)),
        )
    });
    let longest = |parts: &[(ModPoly, i32)]| parts.iter().map(|(p, _)| p.degree()).max();
    let is_whole = longest(&below) < longest(&above);
    let parts = Vec::from_iter(above.iter().chain(below.iter().filter(|_| is_whole)));
    let degrees = LineDegrees {
        points: lift::points_for_fraction(numerator.degree(), denominator.degree()),
        parts: parts.iter().map(|(part, times)| (*times, part.degree())).collect(),
        is_whole,
    };
    Some((degrees, parts.iter().map(|(part, _)| part.coefficients()).collect()))
}

/// Finds the degrees at one random prime.
#[derive(Serialize, Deserialize)]
pub(super) struct Survey(pub Instance);

impl Work for Survey {
    const KIND: &str = "vqe.survey";
    type Output = Degrees;

    fn run(self, random: &mut Random) -> Result<Degrees, Error> {
        const MOST_POINTS: usize = 1 << 16;
        let (prime, parameters) = (Prime::random(random), self.0.parameters.len());
        let oracle = Oracle::new(&self.0, prime, random);
        let mut evaluator = oracle.evaluator();
        let is_even = |i: usize| {
            let point: Vec<u32> = (0..parameters).map(|_| prime.random_unit(random)).collect();
            let mut mirrored = point.clone();
            mirrored[i] = prime.neg(point[i]);
            matches!(&evaluator.psi.at(&[point, mirrored])[..], [Some(a), Some(b)] if a == b)
        };
        let squared: Vec<bool> = (0..parameters).map(is_even).collect();
        let mut count = LANES;
        while count <= MOST_POINTS {
            let line = Line::random(prime, parameters, random);
            let values = evaluator.along(&line, &squared, count, random);
            if let Some((line, _)) = values.and_then(|values| reconstruct(prime, &values, random)) {
                let Oracle { critical_points, nonzero_values, .. } = oracle;
                return Ok(Degrees {
                    critical_points,
                    nonzero_values,
                    squared,
                    line,
                    trace_cost: oracle.trace.cost(),
                });
            }
            count *= 2;
        }
        Err(Error::failed(format!(
            "the critical values have degree over {MOST_POINTS} in the parameters"
        )))
    }
}
