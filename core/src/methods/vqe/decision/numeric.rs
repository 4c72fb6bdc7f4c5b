//! Floating-point searches on the variety. They only suggest.
//!
//! Nothing here goes beyond the four operations and square roots, which every machine rounds alike.

use crate::{
    arith::{Int, MPoly},
    random::Random,
};

/// A polynomial scaled so that its largest coefficient is about 1.
pub(in crate::methods::vqe) struct Approximation {
    /// Each term lists a variable as often as it occurs.
    terms: Vec<(Vec<usize>, f64)>,
}

impl Approximation {
    pub fn new(polynomial: &MPoly) -> Self {
        let shift = polynomial.coefficients().iter().map(Int::bits).max().unwrap_or(0) as i64;
        let term = |(exponents, c): (Vec<u32>, &Int)| {
            let factors =
                exponents.iter().enumerate().flat_map(|(i, &e)| std::iter::repeat_n(i, e as usize));
            (factors.collect(), c.to_f64_scaled(shift))
        };
        Self { terms: polynomial.terms().map(term).collect() }
    }

    /// The polynomial in the first variables that remains when the last take these values.
    pub fn specialised(&self, first: usize, values: &[f64]) -> Self {
        let mut terms: Vec<(Vec<usize>, f64)> = Vec::new();
        for (factors, c) in &self.terms {
            let (kept, given) = factors.split_at(factors.partition_point(|&i| i < first));
            let c = given.iter().fold(*c, |product, &i| product * values[i - first]);
            match terms.last_mut() {
                Some((last, sum)) if last == kept => *sum += c,
                _ => terms.push((kept.to_vec(), c)),
            }
        }
        Self { terms }
    }

    fn term_values<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.terms.iter().map(|(factors, c)| factors.iter().fold(*c, |product, &i| product * x[i]))
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        self.term_values(x).sum()
    }

    /// About the rounding error of [`Self::value`].
    pub fn noise(&self, x: &[f64]) -> f64 {
        self.term_values(x).map(f64::abs).sum::<f64>() * 1e-13
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; x.len()];
        for (factors, c) in &self.terms {
            let mut start = 0;
            for run in factors.chunk_by(|a, b| a == b) {
                let others = factors[..start].iter().chain(&factors[start + 1..]);
                gradient[run[0]] += others.fold(c * run.len() as f64, |product, &i| product * x[i]);
                start += run.len();
            }
        }
        gradient
    }
}

pub(in crate::methods::vqe) struct Surface {
    equations: Vec<Approximation>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, v: &[f64]) {
    sum.iter_mut().zip(v).for_each(|(x, y)| *x += factor * y);
}

impl Surface {
    pub fn new(equations: &[MPoly]) -> Self {
        Self { equations: equations.iter().map(Approximation::new).collect() }
    }

    /// Orthonormal normals at `x`, each with the distance along it to the linearised variety.
    fn normals(&self, x: &[f64]) -> Vec<(Vec<f64>, f64)> {
        let mut normals: Vec<(Vec<f64>, f64)> = Vec::new();
        for equation in &self.equations {
            let (mut normal, mut distance) = (equation.gradient(x), -equation.value(x));
            for (earlier, its_distance) in &normals {
                let overlap = dot(&normal, earlier);
                add_multiple(&mut normal, -overlap, earlier);
                distance -= overlap * its_distance;
            }
            let length = dot(&normal, &normal).sqrt();
            normals.push((normal.iter().map(|c| c / length).collect(), distance / length));
        }
        normals
    }

    /// Newton's method.
    fn project(&self, mut x: Vec<f64>, steps: usize) -> Option<Vec<f64>> {
        for _ in 0..steps {
            let normals = self.normals(&x);
            normals.iter().for_each(|(normal, distance)| add_multiple(&mut x, *distance, normal));
            let (moved, size) = (normals.iter().map(|(_, d)| d * d).sum::<f64>(), dot(&x, &x));
            if !size.is_finite() {
                return None;
            }
            if moved <= 1e-20 * size {
                return Some(x);
            }
        }
        None
    }

    /// Goes uphill from `x`, until `f` is clearly positive or stops rising.
    pub fn climb(&self, f: &Approximation, mut x: Vec<f64>) -> Vec<f64> {
        const MOST_STEPS: usize = 60;
        crate::effort::spend(2000 * f.terms.len() as u64 + 100_000);
        let size = dot(&x, &x).sqrt().max(1e-9);
        let (mut height, mut stride) = (f.value(&x), size / 8.0);
        for _ in 0..MOST_STEPS {
            if height > 1e6 * f.noise(&x) || stride < 1e-9 * size {
                break;
            }
            let mut uphill = f.gradient(&x);
            for (normal, _) in self.normals(&x) {
                let overlap = dot(&uphill, &normal);
                add_multiple(&mut uphill, -overlap, &normal);
            }
            let mut trial = x.clone();
            add_multiple(&mut trial, stride / dot(&uphill, &uphill).sqrt(), &uphill);
            match self.project(trial, 8).map(|next| (f.value(&next), next)) {
                Some((higher, next)) if higher > height => {
                    (height, x, stride) = (higher, next, stride * 1.5)
                }
                _ => stride /= 4.0,
            }
        }
        x
    }

    /// The coordinates that can be chosen freely near `x`, leaving the others to the equations.
    pub fn free_coordinates(&self, x: &[f64]) -> Vec<usize> {
        let mut rows: Vec<Vec<f64>> =
            self.normals(x).into_iter().map(|(normal, _)| normal).collect();
        let mut free: Vec<usize> = (0..x.len()).collect();
        while let Some(row) = rows.pop() {
            let Some(&pivot) = free.iter().max_by(|&&i, &&j| row[i].abs().total_cmp(&row[j].abs()))
            else {
                break;
            };
            free.retain(|&i| i != pivot);
            for other in &mut rows {
                let factor = -other[pivot] / row[pivot];
                add_multiple(other, factor, &row);
            }
        }
        free
    }
}

/// Points spread over the variety: projections of random points, at every scale up to the radius,
/// around the origin and around the seeds.
pub(in crate::methods::vqe) fn landmarks(
    equations: &[MPoly],
    radius: &Int,
    seeds: Vec<Vec<f64>>,
    random: &mut Random,
) -> Vec<Vec<f64>> {
    const FOR_EACH_DIMENSION: usize = 64;
    let Some(n) = equations.first().map(MPoly::variable_count) else { return Vec::new() };
    let (surface, wanted) =
        (Surface::new(equations), FOR_EACH_DIMENSION * n.saturating_sub(equations.len()).max(1));
    let centres: Vec<Vec<f64>> = seeds.into_iter().chain([vec![0.0; n]]).collect();
    let attempt = |i: usize| {
        let scale = radius.to_f64_scaled(random.below(radius.bits() + 2) as i64);
        let shifted = |c: &f64| c + scale * random.within(-1000..=1000) as f64 / 1000.0;
        surface.project(centres[i % centres.len()].iter().map(shifted).collect(), 60)
    };
    let on_seeds = centres.iter().filter_map(|seed| surface.project(seed.clone(), 8));
    on_seeds.chain((0..4 * wanted).filter_map(attempt)).take(wanted).collect()
}
