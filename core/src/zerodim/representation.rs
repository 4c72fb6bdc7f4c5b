//! Rational univariate representations, and polynomials at their points.

use std::{collections::BTreeMap, sync::Arc};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Parametrisation;
use crate::{
    Error,
    arith::{Int, MPoly, ModPoly, Prime, QPoly, Rat, UPoly},
    lift,
    random::{Random, Stream},
};

/// Each root `t` of the square-free `polynomial` stands for the point whose coordinate `i` is
/// `numerators[i](t) / denominator(t)`.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Representation {
    pub polynomial: UPoly,
    pub numerators: Vec<UPoly>,
    pub denominator: UPoly,
}

/// The coordinates as residues modulo a prime and a polynomial.
struct Image {
    prime: Prime,
    modulus: ModPoly,
    coordinates: Vec<ModPoly>,
}

impl Representation {
    /// Of the solutions divided by `divisor`.
    pub fn new(solutions: Parametrisation, divisor: &Int) -> Self {
        let Parametrisation { polynomial, numerators } = solutions;
        let denominator = polynomial.derivative().scaled(divisor);
        Self { polynomial: polynomial.primitive(), numerators, denominator }
    }

    pub fn at(&self, t: &Rat) -> Vec<Rat> {
        let below = self.denominator.value_at(t);
        self.numerators.iter().map(|n| n.value_at(t) / &below).collect()
    }

    /// The points at the roots of a factor, as briefly as is easily had.
    pub fn restricted(
        self: &Arc<Self>,
        factor: &UPoly,
        random: &mut Random,
    ) -> Result<Arc<Self>, Error> {
        // Dividing out the denominator multiplies the length by about the degree.
        const MOST_DEGREE_TO_DIVIDE: usize = 4;
        let (degree, whole) = (factor.degree(), self.polynomial.degree());
        if degree == whole && degree > MOST_DEGREE_TO_DIVIDE {
            return Ok(Arc::clone(self));
        }
        let mut own = Self { polynomial: factor.clone(), ..Self::clone(self) };
        // Taking a few roots from very many would shorten little, at the price of another lift.
        if degree < whole - whole / 100 {
            let lifted = lift::settled(random, |prime| {
                let Image { modulus, coordinates, .. } = self.image(factor, prime)?;
                let scale = modulus.derivative();
                let numerator = |x: ModPoly| (x * &scale).modulo(&modulus).descending(degree);
                let numerators = coordinates.into_iter().flat_map(numerator);
                Some(modulus.all_descending().into_iter().chain(numerators).collect())
            })?;
            let polynomial = |list: &[Int]| UPoly::from_descending(list.to_vec());
            own = Self {
                numerators: lifted[degree + 1..].chunks(degree).map(polynomial).collect(),
                denominator: polynomial(&lifted[..=degree]).derivative(),
                ..own
            };
        }
        Ok(Arc::new(if degree <= MOST_DEGREE_TO_DIVIDE {
            own.with_constant_denominator()
        } else {
            own
        }))
    }

    fn with_constant_denominator(self) -> Self {
        let modulus = QPoly::from(&self.polynomial);
        let inverse = QPoly::from(&self.denominator).inverse_modulo(&modulus);
        let divided = |n: &UPoly| (QPoly::from(n) * &inverse).modulo(&modulus).fraction();
        let fractions: Vec<(UPoly, Int)> = self.numerators.iter().map(divided).collect();
        let common = fractions.iter().fold(Int::from(1), |common, (_, below)| common.lcm(below));
        let numerators = fractions.iter().map(|(n, below)| n.scaled(&common.div_floor(below)));
        Self { numerators: numerators.collect(), denominator: UPoly::new([common]), ..self }
    }

    /// The square-free polynomial whose roots are the values of `f` at all the points.
    pub fn values(&self, f: &MPoly, random: &mut Random) -> Result<UPoly, Error> {
        let lifted = lift::settled(random, |prime| {
            let image = self.image(&self.polynomial, prime)?;
            Some(
                ModPoly::recurrence(prime, &image.projected_powers(&image.value(f)))
                    .all_descending(),
            )
        })?;
        Ok(UPoly::from_descending(lifted).primitive())
    }

    /// The factor of the polynomial at whose points `f` vanishes.
    pub fn zeros(&self, f: &MPoly, random: &mut Random) -> Result<UPoly, Error> {
        let Some(all) = self.vanish(std::slice::from_ref(f), random)[0] else {
            let lifted = lift::settled(random, |prime| {
                let image = self.image(&self.polynomial, prime)?;
                Some(image.value(f).gcd(&image.modulus).all_descending())
            })?;
            return Ok(UPoly::from_descending(lifted));
        };
        Ok(if all { self.polynomial.clone() } else { UPoly::new([Int::from(1)]) })
    }

    /// Whether each vanishes at every point or at none, if two random primes show the same of these.
    pub fn vanish(&self, polynomials: &[MPoly], random: &mut Random) -> Vec<Option<bool>> {
        let votes = |prime: Prime| {
            let image = self.image(&self.polynomial, prime);
            let vote = |f: &MPoly| {
                let image = image.as_ref()?;
                let value = image.value(f);
                let is_clear = value.is_zero() || value.gcd(&image.modulus).degree() == 0;
                is_clear.then(|| value.is_zero())
            };
            polynomials.par_iter().map(vote).collect::<Vec<_>>()
        };
        if polynomials.is_empty() {
            return Vec::new();
        }
        let (p, q) = (Prime::random(random), Prime::random(random));
        let (first, second) = rayon::join(|| votes(p), || votes(q));
        first.into_iter().zip(second).map(|(a, b)| a.filter(|_| a == b)).collect()
    }

    /// `None` for an unlucky prime.
    fn image(&self, factor: &UPoly, prime: Prime) -> Option<Image> {
        let modulus = ModPoly::image_of_same_degree(factor, prime)?;
        let inverse = ModPoly::image(&self.denominator, prime).inverse_modulo(&modulus)?;
        let coordinate = |n: &UPoly| (ModPoly::image(n, prime) * &inverse).modulo(&modulus);
        let coordinates = self.numerators.iter().map(coordinate).collect();
        Some(Image { prime, modulus: modulus.monic(), coordinates })
    }
}

impl Image {
    /// Twice as many powers as the degree, under a random linear map, by baby and giant steps.
    ///
    /// The map takes `a` to the coefficient of `1 / t` in `a r / modulus`, for a random `r`. So the
    /// expansion of `giant r / modulus` at infinity gives the map of the products with `giant`.
    fn projected_powers(&self, value: &ModPoly) -> Vec<u32> {
        let (prime, degree) = (self.prime, self.modulus.degree());
        let times = |a: &ModPoly, b: &ModPoly| (a * b).modulo(&self.modulus);
        let (mut babies, mut step) = (Vec::new(), ModPoly::new(prime, [1]));
        for _ in 0..=(2 * degree).isqrt() {
            babies.push(step.coefficients());
            step = times(&step, value);
        }
        let power = ModPoly::new(prime, (0..=2 * degree).map(|i| u32::from(i == 2 * degree)));
        let reciprocal = power.div_rem(&self.modulus).0;
        let mut random = Stream::new(prime.get().into(), "map");
        let mut giant = ModPoly::new(prime, (0..degree).map(|_| prime.random_unit(&mut random)));
        let mut sequence = Vec::new();
        while sequence.len() < 2 * degree {
            let map = (&giant * &reciprocal).descending(2 * degree);
            sequence.extend(babies.iter().map(|baby| prime.dot(baby, &map[..baby.len()])));
            giant = times(&giant, &step);
        }
        sequence
    }

    fn value(&self, f: &MPoly) -> ModPoly {
        self.horner(f.terms().map(|(exponents, c)| (exponents, c.residue(self.prime))).collect())
    }

    /// Takes one variable out of each term, so that a quadric costs a product for each variable.
    fn horner(&self, terms: Vec<(Vec<u32>, u32)>) -> ModPoly {
        let mut sum = ModPoly::zero(self.prime);
        let mut groups: BTreeMap<usize, Vec<(Vec<u32>, u32)>> = BTreeMap::new();
        for (mut exponents, c) in terms {
            match exponents.iter().position(|&e| e > 0) {
                None => sum = ModPoly::new(self.prime, [c]),
                Some(variable) => {
                    exponents[variable] -= 1;
                    groups.entry(variable).or_default().push((exponents, c));
                }
            }
        }
        let product =
            |(variable, rest): (usize, _)| self.horner(rest) * &self.coordinates[variable];
        groups.into_iter().map(product).fold(sum, |sum, term| sum + &term).modulo(&self.modulus)
    }
}
