//! A sentence in floating point, for searches whose finds are checked exactly.
//!
//! Only the operations that IEEE 754 rounds correctly are used, so every machine takes one path.

use super::{fraction::Fraction, interval::Interval, sentence::Sentence, sparse::Sparse};
use crate::{
    effort,
    problem::{Var, total_degree},
    random::Random,
};

/// A multiple of a polynomial by a power of two, whose largest coefficient is near 1.
pub(super) struct Approximate {
    /// Each term's coefficient, and where its factors end.
    terms: Vec<(f64, usize)>,
    /// Places in `variables`, as often as they divide.
    factors: Vec<u32>,
    pub variables: Vec<Var>,
}

impl Approximate {
    pub fn all(sentence: &Sentence) -> Vec<Self> {
        sentence.atoms.iter().map(|atom| Self::new(&atom.polynomial)).collect()
    }

    fn new(polynomial: &Sparse) -> Self {
        let largest = polynomial.split().1.iter().map(|term| term.1.magnitude()).max();
        let scale = Fraction::power_of_two(-largest.unwrap_or(0));
        let (mut terms, mut factors, variables) = (Vec::new(), Vec::new(), polynomial.variables());
        for (monomial, c) in polynomial.terms() {
            let degree = u64::from(total_degree(monomial));
            effort::spend(100 + 50 * degree);
            effort::hold(16 + 8 * degree);
            for &(variable, exponent) in monomial {
                let place = variables.partition_point(|&other| other < variable) as u32;
                factors.extend(std::iter::repeat_n(place, exponent as usize));
            }
            terms.push(((c * &scale).to_f64(), factors.len()));
        }
        Self { terms, factors, variables }
    }

    /// Each coefficient, with the places in `variables` of its factors.
    pub fn terms(&self) -> impl Iterator<Item = (f64, &[u32])> {
        self.terms.iter().scan(0, |start, &(c, end)| {
            Some((c, &self.factors[std::mem::replace(start, end)..end]))
        })
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        effort::spend(5 + (self.terms.len() + self.factors.len()) as u64);
        let term = |(c, factors): (f64, &[u32])| {
            factors.iter().fold(c, |product, &i| product * point[self.variables[i as usize]])
        };
        self.terms().map(term).sum()
    }

    /// The derivative by each of `variables`.
    pub fn gradient(&self, point: &[f64]) -> Vec<f64> {
        effort::spend(60 + 4 * self.factors.len() as u64);
        let (mut gradient, mut before) = (vec![0.0; self.variables.len()], Vec::new());
        let at = |place: u32| point[self.variables[place as usize]];
        for (c, factors) in self.terms() {
            before.clear();
            factors.iter().fold(c, |product, &place| {
                before.push(product);
                product * at(place)
            });
            factors.iter().zip(&before).rev().fold(1.0, |after, (&place, before)| {
                gradient[place as usize] += before * after;
                after * at(place)
            });
        }
        gradient
    }
}

/// In `[0, 1)`.
pub(super) fn uniform(random: &mut Random) -> f64 {
    (random.word() >> 11) as f64 / (1u64 << 53) as f64
}

/// For each variable, the ends of [`Sentence::ranges`].
pub(super) fn ranges(sentence: &Sentence) -> Vec<[f64; 2]> {
    let ends = |range: &Interval| {
        let low = range.low().map_or(f64::NEG_INFINITY, Fraction::to_f64);
        [low, range.high().map_or(f64::INFINITY, Fraction::to_f64)]
    };
    sentence.ranges().iter().map(ends).collect()
}

/// The nearest multiple of `2^-bits`.
pub(super) fn rounded(value: f64, bits: u32) -> f64 {
    let scale = (1u64 << bits) as f64;
    (value * scale).round() / scale
}
