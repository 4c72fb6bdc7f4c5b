//! A finite system whose primes are shared out among tasks.
//!
//! A trace can run to hundreds of megabytes, so it is not handed on: each share records it again,
//! modulo the prime that gave it first.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Parametrisation, solver::Solver};
use crate::{
    Error,
    arith::{Int, MPoly, Prime},
    lift::{self, Residues},
    random::Random,
};

/// The beginning does the work of this many shares, so that few systems are shared out at all.
pub(crate) const FIRST_SHARES: usize = 3;

/// Equations, and the polynomials whose values at their solutions are wanted.
#[derive(Clone, Copy)]
pub(crate) struct System<'a> {
    pub variables: usize,
    pub equations: &'a [MPoly],
    pub wanted: &'a [MPoly],
}

pub(crate) enum Beginning {
    Infinite,
    Solved(Parametrisation),
    Unfinished(Recipe, Images),
}

/// All that a share needs beside the system.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Recipe {
    prime: Prime,
    forms: u64,
    batches: usize,
}

/// A parametrisation modulo each of some primes.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Images(Vec<Residues>);

impl System<'_> {
    /// Solves the system, unless that takes more than some shares of this much effort.
    pub fn begin(self, share: u64, random: &mut Random) -> Result<Beginning, Error> {
        let Some(solver) = Solver::agreed(self, random)? else { return Ok(Beginning::Infinite) };
        let (recording, batch) = (solver.recording_cost(), solver.batch_cost());
        let (longest, twice) = (FIRST_SHARES as u64 * share, 2 * recording);
        // A share grows beyond its size, but not beyond the beginning's, to outweigh its recording.
        // Where the beginning's two recordings alone are longer, short tasks are not to be had.
        let own = match twice < longest {
            true => share.max(2 * twice).min(longest - recording),
            false => 3 * twice,
        };
        let batches = (own / batch).max(1) as usize;
        let first = (longest.saturating_sub(twice) / batch).max(1) as usize;
        Ok(match solver.lift(first, random) {
            Ok(solutions) => Beginning::Solved(solutions),
            Err(images) => {
                let recipe = Recipe { prime: solver.prime, forms: solver.forms, batches };
                Beginning::Unfinished(recipe, Images(images))
            }
        })
    }

    /// The images modulo further primes.
    pub fn share(self, recipe: Recipe, random: &mut Random) -> Images {
        let solver = Solver::new(self, recipe.prime, recipe.forms).expect("it was finite before");
        Images(solver.images(recipe.batches, random))
    }
}

impl Images {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// All of these together. Two shares may have drawn the same prime.
    pub fn joined(parts: &[&Self]) -> Self {
        Self::cut(parts, |length| length)
    }

    /// The same, with only the polynomial of a parametrisation of `count` quantities.
    pub fn polynomials(parts: &[&Self], count: usize) -> Self {
        Self::cut(parts, |length| (length - 1) / (count + 1) + 1)
    }

    fn cut(parts: &[&Self], kept: impl Fn(usize) -> usize) -> Self {
        let all = parts.iter().flat_map(|part| &part.0);
        let distinct: BTreeMap<u32, _> = all.map(|image| (image.0.get(), image)).collect();
        let cut = |(prime, list): &Residues| (*prime, list[..kept(list.len())].to_vec());
        Self(distinct.into_values().map(cut).collect())
    }

    /// Whether there are enough primes. Tried on the polynomials, it foretells the rest.
    pub fn are_enough(self) -> bool {
        self.lifted().is_some()
    }

    /// `None` if there are too few primes.
    pub fn lift(self, count: usize) -> Option<Parametrisation> {
        Some(Parametrisation::new(self.lifted()?, count))
    }

    /// Another round of shares is worth any effort here.
    fn lifted(self) -> Option<Vec<Int>> {
        lift::confirmed_jointly(&self.0)
    }
}
