//! Dealing the parts of one job out to several tasks.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Share {
    index: usize,
    count: usize,
}

impl Share {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Shares that each cost about `budget`, and together cover a job of this `cost`.
    pub fn of(cost: f64, budget: f64) -> impl Iterator<Item = Self> {
        // Every share is sent the whole input.
        const MOST: f64 = 64.0;
        let count = (cost / budget).ceil().clamp(1.0, MOST) as usize;
        (0..count).map(move |index| Self { index, count })
    }

    /// Exactly one share owns each number.
    pub fn owns(self, part: usize) -> bool {
        part % self.count == self.index
    }

    /// How many of this many parts each share must do.
    pub fn portion(self, parts: usize) -> usize {
        parts.div_ceil(self.count)
    }
}
