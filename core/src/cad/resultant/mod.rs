//! Resultants and discriminants, mostly by evaluation and interpolation modulo primes.
//!
//! The degrees and coefficients are bounded in advance, so the result is proved: the random primes
//! and points affect only the time.

mod bezout;
mod grid;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use crate::{
    arith::{
        Crt, Int, MPoly, Prime, Primes,
        lanes::{LANES, Moduli},
    },
    effort,
    random::{Random, Stream},
    share::Share,
};
use grid::{Dense, Grid};

/// The dense coefficients of a resultant modulo a prime.
pub(crate) type Image = (Prime, Vec<u32>);

/// The coefficient of one power in the subresultant of one index, which is below both degrees.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(crate) struct Minor {
    pub index: usize,
    pub power: usize,
}

impl Minor {
    const RESULTANT: Self = Self { index: 0, power: 0 };

    /// Up to a sign that the powers of one index share. Another variable must occur.
    pub fn of(self, a: &MPoly, b: &MPoly, variable: usize, random: &mut Random) -> MPoly {
        self.combine(a, b, variable, &self.images(a, b, variable, Share::WHOLE, random))
    }

    fn images(
        self,
        a: &MPoly,
        b: &MPoly,
        variable: usize,
        share: Share,
        random: &mut Random,
    ) -> Vec<Image> {
        let (order, sizes): (Vec<usize>, Vec<usize>) =
            self.axes(a, b, variable).into_iter().unzip();
        let [a_ordered, b_ordered] =
            [a, b].map(|p| p.reordered(&[&order[..], &[variable]].concat()));
        let needed = share.portion(prime_count(a, b, variable));
        let mut stream = Primes::new(random.for_proved_result());
        let mut draw = |_| loop {
            let prime = stream.draw();
            // Primes miss some residue classes, so they are dealt out by a hash.
            if share.owns(Stream::new(prime.get().into(), "share").below(1 << 30) as usize) {
                return prime;
            }
        };
        let mut images: Vec<Image> = Vec::new();
        while images.len() < needed {
            let batches: Vec<(Moduli, Random)> = (0..(needed - images.len()).div_ceil(LANES))
                .map(|_| (Moduli::new(std::array::from_fn(&mut draw)), random.fork()))
                .collect();
            let points: f64 = sizes.iter().map(|&size| size as f64).product();
            let each = points * (150 + 12 * a.degree(variable) * b.degree(variable)) as f64;
            effort::borrow((points * 4.0 * (needed + 2 * LANES) as f64) as u64);
            effort::prepaid((each * batches.len() as f64) as u64, || {
                images.par_extend(batches.into_par_iter().flat_map_iter(|(moduli, mut random)| {
                    let (a, b) = (Dense::new(&a_ordered, &moduli), Dense::new(&b_ordered, &moduli));
                    Grid::new(&sizes, &moduli, &mut random).resultant_images(self, &a, &b, &moduli)
                }));
            });
        }
        images.truncate(needed);
        images
    }

    fn combine(self, a: &MPoly, b: &MPoly, variable: usize, images: &[Image]) -> MPoly {
        let axes = self.axes(a, b, variable);
        let primes: Vec<Prime> = images.iter().map(|&(prime, _)| prime).collect();
        let term = |crt: &mut Crt, mut index: usize| {
            let coefficient = crt.combine(images.iter().map(|(_, image)| image[index]));
            let mut exponents = vec![0; a.variable_count()];
            for &(axis, points) in axes.iter().rev() {
                (exponents[axis], index) = ((index % points) as u32, index / points);
            }
            (exponents, coefficient)
        };
        let terms: Vec<(Vec<u32>, Int)> = (0..images[0].1.len())
            .into_par_iter()
            .with_min_len(256)
            .filter(|&index| images.iter().any(|(_, image)| image[index] != 0))
            .map_init(|| Crt::new(&primes), term)
            .collect();
        MPoly::new(a.variable_count(), terms)
    }

    /// Each other variable that occurs, with the number of points that fix the minor in it.
    fn axes(self, a: &MPoly, b: &MPoly, variable: usize) -> Vec<(usize, usize)> {
        (0..a.variable_count())
            .filter(|&axis| axis != variable && a.degree(axis) + b.degree(axis) > 0)
            .map(|axis| (axis, degree_bound(self, a, b, variable, axis) + 1))
            .collect()
    }
}

/// The resultant in `variable`, up to sign. Both must have positive degree in it.
pub(crate) fn resultant(a: &MPoly, b: &MPoly, variable: usize, random: &mut Random) -> MPoly {
    match Algorithm::best(a, b, variable) {
        Algorithm::Bezout => bezout::resultant(a, b, variable),
        Algorithm::Modular => {
            from_images(a, b, variable, &images(a, b, variable, Share::WHOLE, random))
        }
        Algorithm::Subresultants => a.resultant(b, variable),
    }
}

/// The discriminant in `variable`, up to sign. The degree in it must be positive.
pub(crate) fn discriminant(p: &MPoly, variable: usize, random: &mut Random) -> MPoly {
    if p.degree(variable) == 1 {
        return MPoly::constant(p.variable_count(), 1);
    }
    let derivative = p.derivative(variable);
    match Algorithm::best(p, &derivative, variable) {
        Algorithm::Bezout => bezout::discriminant(p, variable),
        _ => without_lead(&resultant(p, &derivative, variable, random), p, variable),
    }
}

#[derive(PartialEq)]
pub(crate) enum Algorithm {
    Bezout,
    Modular,
    Subresultants,
}

impl Algorithm {
    /// From timings on random polynomials of degree 2 to 11, in 1 to 6 further variables. Bézout's
    /// cost doubles with each degree, and the grid's is multiplied with each variable.
    pub fn best(a: &MPoly, b: &MPoly, variable: usize) -> Self {
        const MOST_BEZOUT_DEGREE: usize = 12;
        const MOST_POINTS: f64 = 4e6;
        let (m, n) = (a.degree(variable), b.degree(variable));
        let (low, high) = (m.min(n), m.max(n));
        if a.variables().chain(b.variables()).all(|other| other == variable) {
            return Self::Subresultants;
        } else if high <= 3 {
            return Self::Bezout;
        }
        let axes = Minor::RESULTANT.axes(a, b, variable);
        let points: f64 = axes.iter().map(|&(_, points)| points as f64).product();
        let terms = (a.coefficients().len() * b.coefficients().len()) as f64;
        let is_sparse = points > MOST_POINTS || axes.len() > 2 && points > terms * terms;
        if high <= MOST_BEZOUT_DEGREE && (is_sparse || high <= 2 * axes.len()) {
            Self::Bezout
        } else if is_sparse || low <= 2 {
            Self::Subresultants
        } else {
            Self::Modular
        }
    }
}

/// The discriminant, from the resultant of the polynomial and its derivative.
pub(crate) fn without_lead(resultant: &MPoly, p: &MPoly, variable: usize) -> MPoly {
    resultant
        .divided_by(&p.leading_coefficient(variable))
        .expect("the leading coefficient divides it")
}

/// Roughly the number of word operations in [`resultant`], for sizing tasks.
pub(crate) fn cost(a: &MPoly, b: &MPoly, variable: usize) -> f64 {
    let points: f64 =
        Minor::RESULTANT.axes(a, b, variable).iter().map(|&(_, points)| points as f64).product();
    let words = coefficient_bound(a, b, variable) as f64 / 30.0 + 1.0;
    points * words * (a.degree(variable) * b.degree(variable)) as f64
}

/// How many primes fix any minor. Each gives over 30 bits, and the sign takes one.
pub(crate) fn prime_count(a: &MPoly, b: &MPoly, variable: usize) -> usize {
    (coefficient_bound(a, b, variable) as usize + 1).div_ceil(30)
}

/// One share of the images that fix the resultant. Different shares use different primes.
pub(crate) fn images(
    a: &MPoly,
    b: &MPoly,
    variable: usize,
    share: Share,
    random: &mut Random,
) -> Vec<Image> {
    Minor::RESULTANT.images(a, b, variable, share, random)
}

/// The resultant, from every share of its images.
pub(crate) fn from_images(a: &MPoly, b: &MPoly, variable: usize, images: &[Image]) -> MPoly {
    Minor::RESULTANT.combine(a, b, variable, images)
}

/// Give `axis` weight 1 and `variable` any weight w. If the degrees in `variable` are m and n, and
/// the weighted degrees A and B, then the resultant has degree at most nA + mB - wmn in `axis`: the
/// weights of the rows of Sylvester's matrix, less those of its columns. So it is for any minor.
fn degree_bound(minor: Minor, a: &MPoly, b: &MPoly, variable: usize, axis: usize) -> usize {
    const STEPS: i64 = 8;
    let outline = |p: &MPoly| {
        let mut highest = vec![None; p.degree(variable) + 1];
        for (exponents, _) in p.terms() {
            let entry = &mut highest[exponents[variable] as usize];
            *entry = (*entry).max(Some(i64::from(exponents[axis])));
        }
        highest
    };
    let weighted = |outline: &[Option<i64>], w: i64| {
        outline.iter().zip(0..).filter_map(|(d, i)| Some((*d)? * STEPS + w * i)).max().unwrap_or(0)
    };
    let (m, n) = (a.degree(variable) as i64, b.degree(variable) as i64);
    let (a, b) = (outline(a), outline(b));
    let (j, below) = (minor.index as i64, |k: i64| k * (k - 1) / 2);
    let columns = below(m + n - j) - below(j + 1) + minor.power as i64;
    let shift = below(n - j) + below(m - j) - columns;
    let bounds = (-2 * STEPS..=4 * STEPS)
        .map(|w| (n - j) * weighted(&a, w) + (m - j) * weighted(&b, w) + w * shift);
    (bounds.min().unwrap_or(0) / STEPS).max(0) as usize
}

/// Bits that hold every coefficient of any minor: Hadamard's bound on Sylvester's matrix, with
/// each entry replaced by the sum of the sizes of its coefficients (Goldstein and Graham).
fn coefficient_bound(a: &MPoly, b: &MPoly, variable: usize) -> u64 {
    let squared_row_bits = |p: &MPoly| {
        let mut norms = vec![Int::default(); p.degree(variable) + 1];
        for (exponents, c) in p.terms() {
            let norm = &mut norms[exponents[variable] as usize];
            *norm = c.abs() + norm;
        }
        norms.iter().fold(Int::default(), |sum, norm| norm * norm + &sum).bits()
    };
    let (m, n) = (a.degree(variable) as u64, b.degree(variable) as u64);
    (n * squared_row_bits(a) + m * squared_row_bits(b)).div_ceil(2)
}
