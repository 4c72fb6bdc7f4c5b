//! Polynomials whose coefficients depend on parameters, as inputs of a trace.

use std::{array, collections::BTreeMap};

use super::{ModularTerms, Replayer, Trace};
use crate::arith::{
    Int, MPoly,
    lanes::{Field, Kernel, LANES, Lanes, Mask, Moduli, Simd, Wide},
};

pub(crate) struct Family {
    /// The monomials in the unknowns, for each polynomial.
    supports: Vec<Vec<Vec<u32>>>,
    /// The distinct monomials in the parameters.
    monomials: Vec<Vec<u32>>,
    /// For each entry of each support, its coefficient as a sum over `monomials`.
    coefficients: Vec<Vec<(usize, Int)>>,
}

impl Family {
    /// The first `unknowns` variables are unknowns, and the others parameters.
    pub fn new(polynomials: &[MPoly], unknowns: usize) -> Self {
        let mut family =
            Self { supports: Vec::new(), monomials: Vec::new(), coefficients: Vec::new() };
        let mut known: BTreeMap<Vec<u32>, usize> = BTreeMap::new();
        for polynomial in polynomials {
            let mut sums: BTreeMap<Vec<u32>, Vec<(usize, Int)>> = BTreeMap::new();
            for (mut exponents, c) in polynomial.terms() {
                let index =
                    *known.entry(exponents.split_off(unknowns)).or_insert_with_key(|monomial| {
                        family.monomials.push(monomial.clone());
                        family.monomials.len() - 1
                    });
                sums.entry(exponents).or_default().push((index, c.clone()));
            }
            family.supports.push(sums.keys().cloned().collect());
            family.coefficients.extend(sums.into_values());
        }
        family
    }

    pub fn modulo<'a>(&'a self, moduli: &'a Moduli) -> Specialiser<'a> {
        let encode =
            |sum: &Vec<(usize, Int)>| sum.iter().map(|(i, c)| (*i, moduli.encode_int(c))).collect();
        Specialiser {
            family: self,
            moduli,
            coefficients: self.coefficients.iter().map(encode).collect(),
        }
    }
}

/// A family modulo a prime in each lane.
pub(crate) struct Specialiser<'a> {
    family: &'a Family,
    moduli: &'a Moduli,
    coefficients: Vec<Vec<(usize, Lanes)>>,
}

impl<'a> Specialiser<'a> {
    /// The polynomials at one point, modulo the prime of the first lane, for a recording.
    pub fn at(&self, point: &[u32]) -> Vec<ModularTerms> {
        let point: Vec<Lanes> = point.iter().map(|&y| self.moduli.encode([y; LANES])).collect();
        let mut values = self.inputs(&point).into_iter().map(|lanes| self.moduli.decode(lanes)[0]);
        let residues = |support: &Vec<Vec<u32>>| {
            ModularTerms(support.iter().cloned().zip(&mut values).collect())
        };
        self.family.supports.iter().map(residues).collect()
    }

    /// The inputs of a trace that was recorded on all the polynomials, in their order.
    pub fn inputs(&self, point: &[Lanes]) -> Vec<Lanes> {
        self.moduli.run(Evaluate { specialiser: self, point })
    }

    /// The trace must have been recorded on all the polynomials, in their order.
    pub fn replaying(self, trace: &'a Trace) -> Replay<'a> {
        Replay { specialiser: self, replayer: Replayer::new(trace) }
    }
}

/// A trace as a function of a family's parameters, with the memory of one thread.
pub(crate) struct Replay<'a> {
    specialiser: Specialiser<'a>,
    replayer: Replayer<'a>,
}

impl Replay<'_> {
    /// The outputs at each of up to [`LANES`] points, or `None` at an unlucky one.
    pub fn at(&mut self, points: &[Vec<u32>]) -> Vec<Option<Vec<u32>>> {
        let moduli = self.specialiser.moduli;
        let coordinate =
            |i: usize| moduli.encode(array::from_fn(|lane| points[lane % points.len()][i]));
        let point: Vec<Lanes> = (0..points[0].len()).map(coordinate).collect();
        let (outputs, lucky) = self.replayer.run(moduli, &self.specialiser.inputs(&point));
        let lanes = moduli.split(&outputs, Mask::MAX).into_iter().enumerate().take(points.len());
        lanes.map(|(lane, (_, own))| (lucky >> lane & 1 == 1).then_some(own)).collect()
    }
}

struct Evaluate<'a> {
    specialiser: &'a Specialiser<'a>,
    point: &'a [Lanes],
}

impl Kernel for Evaluate<'_> {
    type Output = Vec<Lanes>;

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> Vec<Lanes> {
        let mut powers = vec![vec![field.one()]; self.point.len()];
        let mut monomials = Vec::with_capacity(self.specialiser.family.monomials.len());
        for exponents in &self.specialiser.family.monomials {
            let mut value = field.one();
            for ((powers, &y), &exponent) in powers.iter_mut().zip(self.point).zip(exponents) {
                while powers.len() <= exponent as usize {
                    powers.push(field.mul(powers[powers.len() - 1], y));
                }
                value = field.mul(value, powers[exponent as usize]);
            }
            monomials.push(value);
        }
        let mut values = Vec::with_capacity(self.specialiser.coefficients.len());
        for terms in &self.specialiser.coefficients {
            let mut sum = Wide::default();
            for &(monomial, c) in terms {
                sum = field.accumulate(sum, monomials[monomial], c);
            }
            values.push(field.reduce(sum));
        }
        values
    }
}
