//! A finite system whose primes are shared out among tasks.
//!
//! A trace can run to hundreds of megabytes, so it is not handed on: each share records it again,
//! modulo the prime that gave it first.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Parametrisation, solver::Solver};
use crate::{
    Error,
    arith::{MPoly, Prime},
    lift::{self, Residues},
    random::Random,
};

/// The beginning does the work of this many shares, so that few systems are shared out at all.
pub(crate) const FIRST_SHARES: usize = 3;

/// Hexadecimal digits for a residue.
const DIGITS: usize = 8;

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

/// A parametrisation modulo each of some primes. There can be millions of residues, which as text
/// are passed on without being parsed.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Images(Vec<(Prime, String)>);

impl System<'_> {
    /// Solves the system, unless that takes more than some shares of this much effort.
    pub fn begin(self, share: u64, random: &mut Random) -> Result<Beginning, Error> {
        let Some(solver) = Solver::agreed(self, random)? else { return Ok(Beginning::Infinite) };
        let batches = (share / solver.batch_cost()).max(1) as usize;
        // Where one batch is longer than a share, the beginning takes no more than it must.
        let first = (FIRST_SHARES as u64 * share / solver.batch_cost()).max(1) as usize;
        Ok(match solver.lift(first, random) {
            Ok(solutions) => Beginning::Solved(solutions),
            Err(images) => {
                let recipe = Recipe { prime: solver.prime, forms: solver.forms, batches };
                Beginning::Unfinished(recipe, Images::new(images))
            }
        })
    }

    /// The images modulo further primes.
    pub fn share(self, recipe: Recipe, random: &mut Random) -> Images {
        let solver = Solver::new(self, recipe.prime, recipe.forms).expect("it was finite before");
        Images::new(solver.images(recipe.batches, random))
    }
}

impl Images {
    fn new(images: Vec<Residues>) -> Self {
        let digits = |residue: u32| {
            let digit = move |place: usize| residue >> (4 * place) & 15;
            (0..DIGITS).rev().filter_map(move |place| char::from_digit(digit(place), 16))
        };
        let text = |list: Vec<u32>| list.into_iter().flat_map(digits).collect();
        Self(images.into_iter().map(|(prime, list)| (prime, text(list))).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// All of these together. Two shares may have drawn the same prime.
    pub fn joined(parts: &[&Self]) -> Self {
        Self::cut(parts, |text| text)
    }

    /// The same, with only the polynomial of a parametrisation of `count` quantities.
    pub fn polynomials(parts: &[&Self], count: usize) -> Self {
        Self::cut(parts, |text| &text[..DIGITS * ((text.len() / DIGITS - 1) / (count + 1) + 1)])
    }

    fn cut(parts: &[&Self], kept: impl Fn(&str) -> &str) -> Self {
        let all = parts.iter().flat_map(|part| &part.0);
        let distinct: BTreeMap<u32, _> = all.map(|image| (image.0.get(), image)).collect();
        Self(distinct.into_values().map(|(prime, text)| (*prime, kept(text).to_owned())).collect())
    }

    /// Whether there are enough primes. Tried on the polynomials, it foretells the rest.
    pub fn are_enough(self) -> bool {
        lift::confirmed(&self.residues()).is_some()
    }

    /// `None` if there are too few primes.
    pub fn lift(self, count: usize) -> Option<Parametrisation> {
        Some(Parametrisation::new(lift::confirmed(&self.residues())?, count))
    }

    fn residues(self) -> Vec<Residues> {
        let residue = |digits: &[u8]| {
            let digit = |&byte: &u8| char::from(byte).to_digit(16).unwrap_or(0);
            digits.iter().map(digit).fold(0, |sum, digit| sum << 4 | digit)
        };
        let list = |text: String| text.as_bytes().chunks(DIGITS).map(residue).collect();
        self.0.into_iter().map(|(prime, text)| (prime, list(text))).collect()
    }
}
