//! The square-free factors of a plane curve's discriminant, without the discriminant itself.
//!
//! A curve with many nodes and cusps has a discriminant that is mostly squares and cubes. Its factors
//! are several times shorter, and so need that many fewer primes. Only further primes confirm them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Certainty, Error,
    arith::{MPoly, ModPoly, Prime, UPoly, lanes::LANES},
    cad::resultant::{self, Algorithm},
    lift,
    random::Random,
    share::Share,
    task::{Context, Flow, Work},
};

/// In units of [`resultant::cost`]. A cheaper discriminant takes under half a second.
const LEAST_COST: f64 = 4e8;

/// For each multiplicity, ascending, the monic product from the top down.
type Image = (Prime, Vec<(usize, Vec<u32>)>);

/// Polynomials in variable 0 that vanish where the discriminant in variable 1 or the leading
/// coefficient does. `None` where the whole discriminant is about as cheap.
pub(super) fn factors(context: &mut Context, curve: &MPoly) -> Flow<Option<Vec<MPoly>>> {
    let slope = curve.derivative(1);
    if curve.degree(1) < 2
        || Algorithm::best(curve, &slope, 1) != Algorithm::Modular
        || resultant::cost(curve, &slope, 1) < LEAST_COST
    {
        return Ok(None);
    }
    lifted(context, curve)
}

/// [`factors`], however small the curve. Both variables must occur.
pub(super) fn lifted(context: &mut Context, curve: &MPoly) -> Flow<Option<Vec<MPoly>>> {
    let primes = resultant::prime_count(curve, &curve.derivative(1), 1);
    let shares = Vec::from_iter(Share::of(primes as f64, LANES as f64));
    let mut count = 2.min(shares.len());
    loop {
        let found = context.run_each("primes", 0..count, |i| Split(curve.clone(), shares[i]))?;
        let images = || found.iter().flat_map(|own| own.iter());
        // An unlucky prime merges or loses roots.
        let distinct = |image: &&Image| image.1.iter().map(|(_, p)| p.len() - 1).sum::<usize>();
        let (_, best) = images().max_by_key(distinct).expect("a share has a prime");
        let whole: usize = best.iter().map(|(times, p)| times * (p.len() - 1)).sum();
        let longest = best.iter().map(|(_, p)| p.len() - 1).max().unwrap_or(0);
        if 2 * longest >= whole || count == shares.len() {
            return Ok(None);
        }
        // Lengths go with degrees, and the bound that sets the number of shares is generous.
        let likely = (3 * shares.len() * longest).div_ceil(4 * whole);
        if count >= likely {
            let is_lucky = |(_, own): &&Image| shape(own) == shape(best);
            let lift = || Lift(images().filter(is_lucky).cloned().collect());
            if let Some(parts) = &*context.run(&format!("lift/{count}"), lift)? {
                let widened = |p| MPoly::from_univariate(p, curve.variable_count(), 0);
                return Ok(Some(parts.iter().map(widened).collect()));
            }
        }
        count = likely.max(count + 1 + count / 6).next_multiple_of(2).min(shares.len());
    }
}

fn shape(parts: &[(usize, Vec<u32>)]) -> Vec<(usize, usize)> {
    parts.iter().map(|(times, part)| (*times, part.len())).collect()
}

#[derive(Serialize, Deserialize)]
pub(super) struct Split(MPoly, Share);

impl Work for Split {
    const KIND: &str = "open.split_discriminant";
    type Output = Vec<Image>;

    fn run(self, random: &mut Random) -> Result<Vec<Image>, Error> {
        let Self(curve, share) = self;
        let split = |(prime, coefficients): resultant::Image| {
            let image = Some(ModPoly::new(prime, coefficients)).filter(|p| !p.is_zero());
            let parts = image.iter().flat_map(ModPoly::square_free_factors);
            (prime, parts.map(|(p, times)| (times, p.descending(p.degree() + 1))).collect())
        };
        let images = resultant::images(&curve, &curve.derivative(1), 1, share, random);
        Ok(images.into_par_iter().map(split).collect())
    }
}

/// Images of one shape.
#[derive(Serialize, Deserialize)]
pub(super) struct Lift(Vec<Image>);

impl Work for Lift {
    const KIND: &str = "open.lift_discriminant";
    /// `None` if more primes are needed.
    type Output = Option<Vec<UPoly>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        random.relies_on(Certainty::Probabilistic);
        let part = |i: usize| {
            let own = self.0.iter().map(|(prime, parts)| (*prime, parts[i].1.clone()));
            let descending = lift::confirmed(&Vec::from_iter(own))?;
            Some(UPoly::new(descending.into_iter().rev()).primitive())
        };
        Ok((0..self.0[0].1.len()).into_par_iter().map(part).collect())
    }
}
