//! Reproducible random streams.

use std::{
    ops::{Deref, DerefMut, RangeInclusive},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use sha2::{Digest, Sha256};

use crate::Certainty;

/// The certainty of whatever is made from some streams. Clones share it.
#[derive(Clone, Debug)]
pub(crate) struct Reliance(Arc<Mutex<Certainty>>);

impl Default for Reliance {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Certainty::Proved)))
    }
}

impl Reliance {
    fn lock(&self) -> MutexGuard<'_, Certainty> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn certainty(&self) -> Certainty {
        *self.lock()
    }

    pub fn lower(&self, certainty: Certainty) {
        let mut own = self.lock();
        *own = certainty.min(*own);
    }

    pub fn reset(&mut self, certainty: Certainty) {
        *self.lock() = certainty;
    }
}

/// A seed that nobody can steer by the choice of the text.
pub(crate) fn digest(seed: u64, text: &str) -> u64 {
    let hash = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(text).finalize();
    u64::from_le_bytes(std::array::from_fn(|i| hash[i]))
}

/// SplitMix64. It is written out here because stored checkpoints depend on every number of the
/// stream, which a library may change between versions.
///
/// It gives numbers but no primes. Those take a [`Random`], and so a decision about who answers
/// for an unlucky one.
#[derive(Clone, Debug)]
pub(crate) struct Stream(u64);

impl Stream {
    /// Streams with different seeds or names are unrelated.
    pub fn new(seed: u64, name: &str) -> Self {
        let mut stream = Self(seed);
        for byte in name.bytes() {
            stream.0 = stream.word() ^ u64::from(byte);
        }
        stream
    }

    pub fn answering_to(self, reliance: &Reliance) -> Random {
        Random { stream: self, reliance: reliance.clone() }
    }

    /// Its primes lower no certainty. It is only for a result that is then checked exactly, or
    /// bounded in advance, so that bad luck costs nothing but time.
    pub fn for_proved_result(self) -> Random {
        self.answering_to(&Reliance::default())
    }

    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }

    pub fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start() + self.below(range.end().abs_diff(*range.start()) + 1) as i64
    }
}

/// The only source of primes. Drawing one lowers the certainty of the task or the context that
/// this came from.
#[derive(Clone, Debug)]
pub(crate) struct Random {
    stream: Stream,
    reliance: Reliance,
}

impl Random {
    #[cfg(test)]
    pub fn new(seed: u64, name: &str) -> Self {
        Stream::new(seed, name).answering_to(&Reliance::default())
    }

    /// Of everything that was made from this stream and its forks.
    pub fn certainty(&self) -> Certainty {
        self.reliance.certainty()
    }

    pub fn relies_on(&self, certainty: Certainty) {
        self.reliance.lower(certainty);
    }

    /// A stream of its own for one of several parallel jobs.
    pub fn fork(&mut self) -> Self {
        Stream(self.word()).answering_to(&self.reliance)
    }

    /// See [`Stream::for_proved_result`].
    pub fn for_proved_result(&mut self) -> Self {
        Stream(self.word()).for_proved_result()
    }
}

impl Deref for Random {
    type Target = Stream;

    fn deref(&self) -> &Stream {
        &self.stream
    }
}

impl DerefMut for Random {
    fn deref_mut(&mut self) -> &mut Stream {
        &mut self.stream
    }
}
