//! Ideals of integer polynomials: dimension, Gröbner bases, saturation and elimination.
//!
//! Everything is computed modulo random primes and lifted, so results are probabilistic.

mod basis;
mod dimension;
mod recording;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use basis::narrowed;
pub(crate) use dimension::{Leads, generic_quotient};
pub(crate) use recording::{Program, Recording, agreed};

use crate::{Error, arith::MPoly, random::Random};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Ideal {
    variables: usize,
    /// Distinct, primitive, not zero and ascending.
    generators: Vec<MPoly>,
    /// Whether they are the reduced basis for the graded reverse lexicographic order.
    is_reduced: bool,
}

impl Ideal {
    pub fn new(variables: usize, generators: impl IntoIterator<Item = MPoly>) -> Self {
        let mut generators: Vec<MPoly> =
            generators.into_iter().filter(|g| !g.is_zero()).map(|g| g.primitive()).collect();
        generators.sort();
        generators.dedup();
        Self { variables, generators, is_reduced: false }
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn generators(&self) -> &[MPoly] {
        &self.generators
    }

    pub fn with(&self, more: impl IntoIterator<Item = MPoly>) -> Self {
        Self::new(self.variables, self.generators.iter().cloned().chain(more))
    }

    pub fn leads(&self, random: &mut Random) -> Result<Leads, Error> {
        Leads::of(&self.generators, self.variables, random)
    }

    /// Of the complex solutions. `None` if there are none.
    pub fn dimension(&self, random: &mut Random) -> Result<Option<usize>, Error> {
        Ok(self.leads(random)?.codimension().map(|codimension| self.variables - codimension))
    }
}
