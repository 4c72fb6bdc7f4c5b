//! Reproducible random streams.

use std::ops::RangeInclusive;

/// SplitMix64. It is written out here because stored checkpoints depend on every number of the
/// stream, which a library may change between versions.
#[derive(Clone, Debug)]
pub(crate) struct Random(u64);

impl Random {
    /// Streams with different seeds or names are unrelated.
    pub fn new(seed: u64, name: &str) -> Self {
        let mut stream = Self(seed);
        for byte in name.bytes() {
            stream.0 = stream.word() ^ u64::from(byte);
        }
        stream
    }

    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// A stream of its own for one of several parallel jobs.
    pub fn fork(&mut self) -> Self {
        Self(self.word())
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }

    pub fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start() + self.below(range.end().abs_diff(*range.start()) + 1) as i64
    }
}
