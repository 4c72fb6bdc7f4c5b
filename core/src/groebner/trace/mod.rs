//! Straight-line programs of sparse row operations.
//!
//! ```text
//! slots        | 0 | 1 | inputs ... | result of instruction 0 | result of instruction 1 | ...
//! row          consecutive slots, each with a column of the accumulator
//! instruction  adds multiples of rows into the accumulator, then stores its non-zero columns
//! ```
//!
//! Whatever was zero while recording is taken to be zero always, and is left out. That holds for
//! all but a fraction of about (number of values) / 2^31 of the recordings, so callers compare two
//! recordings or confirm their result. A replay is then right wherever no pivot vanishes.

mod record;
mod replay;

pub(super) use record::Recorder;
pub(crate) use replay::Replayer;

/// A value in a program's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(u32);

impl Slot {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub(super) fn offset(self, by: usize) -> Self {
        Self(self.0 + by as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

const CONSTANTS: usize = 2;

/// A sparse vector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Row {
    first_slot: u32,
    /// Where its columns start in the program's list of them.
    first_column: u32,
    len: u32,
}

impl Row {
    pub fn first_slot(self) -> Slot {
        Slot(self.first_slot)
    }

    fn slots(self) -> std::ops::Range<usize> {
        self.first_slot as usize..(self.first_slot + self.len) as usize
    }

    fn columns(self) -> std::ops::Range<usize> {
        self.first_column as usize..(self.first_column + self.len) as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Multiplier {
    Plus(Slot),
    Minus(Slot),
    /// Whatever clears the row's first column, where the row holds 1.
    Clear,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Instruction {
    steps: std::ops::Range<usize>,
    result: Row,
    /// Whether the result is divided by its first entry, the pivot.
    monic: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace {
    inputs: usize,
    slots: usize,
    width: usize,
    columns: Vec<u32>,
    steps: Vec<(Multiplier, Row)>,
    instructions: Vec<Instruction>,
    outputs: Vec<Slot>,
}

impl Trace {
    /// About the number of multiplications in a replay.
    pub fn cost(&self) -> usize {
        const PIVOT: usize = 200;
        let stores = self
            .instructions
            .iter()
            .map(|i| 3 * i.result.len as usize + usize::from(i.monic) * PIVOT);
        self.steps.iter().map(|(_, row)| row.len as usize + 2).chain(stores).sum::<usize>()
            + self.inputs
    }
}
