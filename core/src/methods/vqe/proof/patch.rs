//! A polynomial on a box, in Bernstein's basis. Its values there lie among its coefficients.
//!
//! The coefficients are floats with a proved bound on their error, so what is read off is certain.

use serde::{Deserialize, Serialize};

use crate::{
    arith::{Int, MPoly},
    effort,
};

/// The length of the unit interval, in the coordinates of a [`Range`].
pub(super) const UNIT: i64 = 1 << 40;

/// A closed interval. It may reach a little beyond the unit interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const WHOLE: Self = Self { low: 0, high: UNIT };

    /// Rounded outwards.
    pub fn around(centre: f64, radius: f64) -> Self {
        let [low, high] = [centre - radius, centre + radius].map(|end| end * UNIT as f64);
        Self { low: low.floor() as i64, high: high.ceil() as i64 }
    }

    pub fn width(self) -> i64 {
        self.high - self.low
    }

    pub fn radius(self) -> f64 {
        self.width() as f64 / (2 * UNIT) as f64
    }

    pub fn centre(self) -> f64 {
        (self.low + self.high) as f64 / (2 * UNIT) as f64
    }

    pub fn halves(self) -> [Self; 2] {
        let middle = (self.low + self.high) / 2;
        [Self { high: middle, ..self }, Self { low: middle, ..self }]
    }

    pub fn common(self, other: Self) -> Option<Self> {
        let both = Self { low: self.low.max(other.low), high: self.high.min(other.high) };
        (both.width() > 0).then_some(both)
    }
}

/// Whether one box holds another.
pub(super) fn holds(outer: &[Range], inner: &[Range]) -> bool {
    outer.iter().zip(inner).all(|(a, b)| a.low <= b.low && b.high <= a.high)
}

/// A positive multiple of a polynomial, with its box as the unit cube.
#[derive(Clone)]
pub(super) struct Patch {
    /// One more than the degree along each axis. The last axis varies fastest.
    sizes: Vec<usize>,
    coefficients: Vec<f64>,
    /// Bounds on the true coefficients.
    least: f64,
    most: f64,
    /// No coefficient is further from the true one.
    error: f64,
}

impl Patch {
    /// On the unit cube. Each size must exceed the degree, and 1.
    pub fn new(polynomial: &MPoly, sizes: &[usize]) -> Self {
        let (count, total) = (sizes.iter().product::<usize>(), sizes.iter().sum::<usize>());
        effort::spend((count * (10 * total + 100)) as u64);
        let mut exact = vec![Int::default(); count];
        for (exponents, c) in polynomial.terms() {
            let place = exponents.iter().zip(sizes).fold(0, |i, (&e, size)| i * size + e as usize);
            exact[place] = c.clone();
        }
        // Repeated partial sums give the coefficients of x^k (1 - x)^(n - k).
        let mut binomials = vec![1.0; count];
        for (axis, &size) in sizes.iter().enumerate() {
            let stride: usize = sizes[axis + 1..].iter().product();
            for block in exact.chunks_mut(size * stride) {
                for last in (1..size).rev() {
                    for i in stride..(last + 1) * stride {
                        block[i] = &block[i] + &block[i - stride];
                    }
                }
            }
            let next = |&(k, c): &(usize, f64)| {
                (k + 1 < size).then(|| (k + 1, c * (size - 1 - k) as f64 / (k + 1) as f64))
            };
            let row = Vec::from_iter(std::iter::successors(Some((0, 1.0)), next));
            binomials.iter_mut().enumerate().for_each(|(i, b)| *b *= row[i / stride % size].1);
        }
        let shift = exact.iter().map(Int::bits).max().unwrap_or(0) as i64;
        // A binomial overflows from about degree 1000 on. Then nothing may be read off.
        let quotient =
            |(c, b): (&Int, f64)| if b.is_finite() { c.to_f64_scaled(shift) / b } else { b };
        let rounded = exact.iter().zip(binomials).map(quotient);
        let own = Self::bounded(sizes.to_vec(), rounded.collect(), 0.0);
        // Two roundings for each step of a binomial, one for each product of them, and the quotient.
        let error = own.rounding(3 * total + 4);
        Self::bounded(own.sizes, own.coefficients, error)
    }

    fn bounded(sizes: Vec<usize>, coefficients: Vec<f64>, error: f64) -> Self {
        let (least, most) = extremes(coefficients.iter().copied());
        // Twice the error covers the rounding of the bound itself.
        Self { sizes, coefficients, least: least - 2.0 * error, most: most + 2.0 * error, error }
    }

    /// A bound on the error of this many roundings, at the size of the largest coefficient.
    fn rounding(&self, count: usize) -> f64 {
        count as f64 * f64::EPSILON * self.most.max(-self.least) + f64::MIN_POSITIVE
    }

    pub fn is_positive(&self) -> bool {
        self.least > 0.0
    }

    pub fn is_negative(&self) -> bool {
        self.most < 0.0
    }

    /// Whether its values lie strictly between 0 and 1.
    pub fn is_within_unit(&self) -> bool {
        self.least > 0.0 && self.most < 1.0
    }

    fn stride(&self, axis: usize) -> usize {
        self.sizes[axis + 1..].iter().product()
    }

    /// On a part of its box.
    pub fn on(&self, ranges: &[Range]) -> Self {
        let along = |patch: Self, (axis, &range)| patch.along(axis, range);
        ranges.iter().enumerate().fold(self.clone(), along)
    }

    /// On a part of one axis.
    pub fn along(&self, axis: usize, range: Range) -> Self {
        let (size, stride) = (self.sizes[axis], self.stride(axis));
        effort::spend((self.coefficients.len() * (size + 8) / 2 + size.pow(3)) as u64);
        let [low, high] = [range.low, range.high].map(|end| end as f64 / UNIT as f64);
        // New coefficient k is the polar form at `high`, k times, and `low` for the rest.
        let row = |k: usize| {
            let ends = (1..size).map(|j| if j <= k { high } else { low });
            weights(size, ends)
        };
        let matrix = Vec::from_iter((0..size).map(row));
        let mut coefficients = vec![0.0; self.coefficients.len()];
        let blocks = self.coefficients.chunks(size * stride);
        for (old, new) in blocks.zip(coefficients.chunks_mut(size * stride)) {
            for (row, new) in matrix.iter().zip(new.chunks_mut(stride)) {
                if let [only] = new {
                    *only = row.iter().zip(old).map(|(w, c)| w * c).sum();
                    continue;
                }
                for (&w, old) in row.iter().zip(old.chunks(stride)).filter(|(w, _)| **w != 0.0) {
                    new.iter_mut().zip(old).for_each(|(sum, c)| *sum += w * c);
                }
            }
        }
        // The sizes of a row's weights add up to at most this, which is 1 within the box.
        let reach = [low, high].map(|t| t.abs() + (1.0 - t).abs()).into_iter().fold(1.0, f64::max);
        // Each step of a weight is rounded twice, and each term of the sum once.
        let growth = (1..size).fold(1.0 + 1e-9, |growth, _| growth * reach);
        Self::bounded(
            self.sizes.clone(),
            coefficients,
            growth * (self.error + self.rounding(4 * size)),
        )
    }

    /// A coordinate of the box, less a combination of patches of one shape.
    pub fn newton_map(axis: usize, patches: &[Self], factors: &[f64]) -> Self {
        let first = &patches[0];
        let (size, stride, count) =
            (first.sizes[axis], first.stride(axis), first.coefficients.len());
        effort::spend((count * (patches.len() + 3)) as u64);
        let coordinate = |i: usize| (i / stride % size) as f64 / (size - 1) as f64;
        let mut coefficients = Vec::from_iter((0..count).map(coordinate));
        let mut error = (patches.len() + 2) as f64 * f64::EPSILON;
        for (patch, &factor) in patches.iter().zip(factors) {
            coefficients.iter_mut().zip(&patch.coefficients).for_each(|(x, c)| *x -= factor * c);
            error +=
                factor.abs() * (patch.error + patch.rounding(patches.len() + 2)) * (1.0 + 1e-9);
        }
        Self::bounded(first.sizes.clone(), coefficients, error)
    }

    /// A bound on the size of a derivative.
    pub fn steepest(&self, axis: usize) -> f64 {
        let (size, stride) = (self.sizes[axis], self.stride(axis));
        effort::spend(self.coefficients.len() as u64);
        let blocks = self.coefficients.chunks(size * stride);
        let steps = blocks.flat_map(|block| block.iter().zip(&block[stride..]).map(|(a, b)| b - a));
        let (least, most) = extremes(steps);
        (most.max(-least) + 2.0 * self.error + self.rounding(8)) * (size - 1) as f64
    }

    /// Roughly the value and the gradient at a point.
    pub fn tangent(&self, point: &[f64]) -> (f64, Vec<f64>) {
        effort::spend(2 * self.coefficients.len() as u64);
        let contracted = |tensor: &[f64], weights: &[f64]| {
            let mut sums = vec![0.0; tensor.len() / weights.len()];
            for (w, slab) in weights.iter().zip(tensor.chunks(sums.len())) {
                sums.iter_mut().zip(slab).for_each(|(sum, c)| *sum += w * c);
            }
            sums
        };
        let (mut value, mut gradient) = (self.coefficients.clone(), Vec::<Vec<f64>>::new());
        for (&size, &x) in self.sizes.iter().zip(point) {
            let [basis, lower] = [1, 2].map(|lost| weights(size, (lost..size).map(|_| x)));
            let slope = |k: usize| (lower[(k + size - 1) % size] - lower[k]) * (size - 1) as f64;
            gradient.iter_mut().for_each(|part| *part = contracted(part, &basis));
            gradient.push(contracted(&value, &Vec::from_iter((0..size).map(slope))));
            value = contracted(&value, &basis);
        }
        (value[0], gradient.concat())
    }
}

/// The coefficients in z of the product of `1 - t + t z`, padded to this size.
fn weights(size: usize, ts: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut weights = vec![0.0; size];
    weights[0] = 1.0;
    for (degree, t) in ts.enumerate() {
        for j in (0..=degree).rev() {
            weights[j + 1] += weights[j] * t;
            weights[j] *= 1.0 - t;
        }
    }
    weights
}

/// The least and the greatest. Both are infinite if any value is not finite.
fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (mut least, mut most, mut is_finite) = (f64::INFINITY, f64::NEG_INFINITY, true);
    for x in values {
        least = if x < least { x } else { least };
        most = if x > most { x } else { most };
        is_finite &= x.is_finite();
    }
    if is_finite { (least, most) } else { (f64::NEG_INFINITY, f64::INFINITY) }
}
