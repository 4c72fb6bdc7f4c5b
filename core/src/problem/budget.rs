//! A bound on arithmetic that counts operations, so that every machine refuses the same input.

use num_bigint::BigInt;

/// Work that may still be done. A unit is about one multiplication of machine words.
#[derive(Clone, Debug)]
pub(crate) struct Budget(u64);

/// The budget ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

impl Budget {
    pub fn new(units: u64) -> Self {
        Self(units)
    }

    /// Pays for work that is about to be done.
    pub fn spend(&mut self, units: u64) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(units).ok_or(Exhausted)?;
        Ok(())
    }
}

/// The length of a number in machine words, at least 1.
pub(crate) fn words(number: &BigInt) -> u64 {
    number.bits() / 64 + 1
}
