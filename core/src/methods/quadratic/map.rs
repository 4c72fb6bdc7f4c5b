//! Quadratic maps, and their changes of coordinates.

use serde::{Deserialize, Serialize};

use crate::{
    arith::{Int, MPoly, Rat},
    ideal::Ideal,
    methods::sample::Variety,
    random::Random,
    zerodim::random_linear_form,
};

/// The size of random coordinates. A bad draw costs time, and is never wrong.
const SPREAD: i64 = 15;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Map {
    pub unknowns: usize,
    /// No combination of them is a constant.
    pub quadrics: Vec<MPoly>,
    /// The problem's coordinates times `divisor`: of degree at most 1, in the unknowns and then
    /// the values of the quadrics.
    pub shown: Vec<MPoly>,
    pub divisor: Int,
}

impl Map {
    /// Whether there are quadrics, and fewer than unknowns. Otherwise the method gains nothing.
    pub fn has_room(&self) -> bool {
        (1..self.unknowns).contains(&self.quadrics.len())
    }

    /// With a random linear form as the last unknown.
    pub fn tilted(&self, random: &mut Random) -> Self {
        let (m, form) = (self.unknowns, random_linear_form(self.unknowns - 1, SPREAD, random));
        let changed = |p: &MPoly| {
            let n = p.variable_count();
            p.substituted(
                &[m - 1],
                &[form.resized(n) + &MPoly::variable(n, m - 1)],
                &MPoly::constant(n, 1),
            )
        };
        self.changed(m, changed)
    }

    /// Where the last unknown is 1.
    pub fn sliced(&self) -> Self {
        let last = self.unknowns - 1;
        self.changed(last, |p| {
            let others = Vec::from_iter((0..p.variable_count()).filter(|&v| v != last));
            p.specialised(last, &[Rat::from(1)]).reordered(&others)
        })
    }

    /// The parts of degree 2, with nothing shown.
    pub fn at_infinity(&self) -> Self {
        let form = |q: &MPoly| {
            if q.total_degree() == 2 {
                q.leading_form(self.unknowns)
            } else {
                MPoly::constant(self.unknowns, 0)
            }
        };
        Self {
            quadrics: self.quadrics.iter().map(form).collect(),
            shown: Vec::new(),
            ..self.clone()
        }
    }

    /// With the squared distance from a random point as a last quadric.
    pub fn with_distance(&self, random: &mut Random) -> Self {
        let m = self.unknowns;
        let squares = (0..m).map(|i| MPoly::variable(m, i).pow(2));
        let distance =
            squares.fold(random_linear_form(m, SPREAD, random), |sum, square| sum + &square);
        let shown = self.shown.iter().map(|p| p.resized(p.variable_count() + 1)).collect();
        Self { quadrics: [&self.quadrics[..], &[distance]].concat(), shown, ..self.clone() }
    }

    /// Without the quadrics whose values play no part, and the arguments in those that remain.
    pub fn restricted(&self, ideal: &Ideal, f: Option<&MPoly>) -> (Self, Ideal, Option<MPoly>) {
        let m = self.unknowns;
        let matters = |&j: &usize| {
            ideal.generators().iter().chain(f).any(|g| g.degree(j) > 0)
                || self.shown.iter().any(|p| p.degree(m + j) > 0)
        };
        let kept: Vec<usize> = (0..self.quadrics.len()).filter(matters).collect();
        let order: Vec<usize> = (0..m).chain(kept.iter().map(|j| m + j)).collect();
        let map = Self {
            quadrics: kept.iter().map(|&j| self.quadrics[j].clone()).collect(),
            shown: self.shown.iter().map(|p| p.reordered(&order)).collect(),
            ..self.clone()
        };
        let generators = ideal.generators().iter().map(|g| g.reordered(&kept));
        (map, Ideal::new(kept.len(), generators), f.map(|f| f.reordered(&kept)))
    }

    /// The set over the zeros of an ideal, written out in all the unknowns.
    pub fn variety(&self, ideal: &Ideal) -> Variety {
        let (m, k) = (self.unknowns, self.quadrics.len());
        let values = self
            .quadrics
            .iter()
            .zip(m..)
            .map(|(q, y)| q.resized(m + k) - &MPoly::variable(m + k, y));
        let base = ideal.generators().iter().map(|g| g.placed(m + k, &Vec::from_iter(m..m + k)));
        Variety {
            ideal: Ideal::new(m + k, values.chain(base)),
            wanted: self.shown.clone(),
            divisor: self.divisor.clone(),
        }
    }

    fn changed(&self, unknowns: usize, change: impl Fn(&MPoly) -> MPoly) -> Self {
        let [quadrics, shown] =
            [&self.quadrics, &self.shown].map(|all| all.iter().map(&change).collect());
        Self { unknowns, quadrics, shown, divisor: self.divisor.clone() }
    }
}

/// The second derivatives of a quadric made homogeneous by a last variable.
pub(super) fn hessian(quadric: &MPoly) -> Vec<Vec<Int>> {
    let m = quadric.variable_count();
    let mut matrix = vec![vec![Int::default(); m + 1]; m + 1];
    for (exponents, c) in quadric.terms() {
        let mut factors = (0..m).flat_map(|i| std::iter::repeat_n(i, exponents[i] as usize));
        let (i, j) = (factors.next().unwrap_or(m), factors.next().unwrap_or(m));
        matrix[i][j] = if i == j { c + c } else { c.clone() };
        matrix[j][i] = matrix[i][j].clone();
    }
    matrix
}
