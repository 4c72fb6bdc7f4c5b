//! Straight-line programs of sparse row operations.
//!
//! ```text
//! slots        | 0 | 1 | inputs ... | results of instructions, each until its last use ...
//! row          consecutive slots, each with a column of the accumulator
//! bundle       the last columns of some rows, where those are the same
//! instruction  adds multiples of rows into the accumulator, then stores its non-zero columns
//! ```
//!
//! Loading and storing a column costs more than a product does. So the part of a row that lies in a
//! bundle is held back, and all that the bundle holds is later added in one pass.
//!
//! Whatever was zero while recording is taken to be zero always, and is left out. That holds for
//! all but a fraction of about (number of values) / 2^31 of the recordings, so callers compare two
//! recordings or confirm their result. A replay is then right wherever no pivot vanishes.

mod pack;
mod record;
mod replay;
mod steps;

use std::ops::Range;

pub(super) use record::Recorder;
pub(crate) use replay::{Outputs, Replayer};
use steps::{Step, Steps};

/// A value in a program's memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

/// A sparse vector, by its number. The default is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Row(u32);

/// By its number. The default has no columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Bundle(u32);

/// A stretch of a program's list of columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Columns {
    start: u32,
    len: u32,
}

impl Columns {
    pub fn last(self, len: usize) -> Self {
        Self { start: self.start + self.len - len as u32, len: len as u32 }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// Where the entries of a row are, and where they go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Layout {
    first: Slot,
    /// The column of the first entry.
    head: u32,
    /// Those of the others. They end with the bundle's.
    tail: Columns,
    bundle: Bundle,
}

impl Layout {
    fn slots(self) -> Range<usize> {
        self.first.index()..self.first.index() + 1 + self.tail.len as usize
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
    steps: Range<usize>,
    result: Row,
    /// Whether the result is divided by its first entry, the pivot.
    monic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Code {
    columns: Vec<u32>,
    bundles: Vec<Columns>,
    rows: Vec<Layout>,
    steps: Steps,
    instructions: Vec<Instruction>,
}

impl Code {
    fn new() -> Self {
        Self {
            columns: Vec::new(),
            bundles: vec![Columns::default()],
            rows: vec![Layout::default()],
            steps: Steps::default(),
            instructions: Vec::new(),
        }
    }

    fn push_row(&mut self, layout: Layout) -> Row {
        self.rows.push(layout);
        Row(self.rows.len() as u32 - 1)
    }

    fn push_bundle(&mut self, columns: Columns) -> Bundle {
        self.bundles.push(columns);
        Bundle(self.bundles.len() as u32 - 1)
    }

    #[inline(always)]
    fn layout(&self, row: Row) -> Layout {
        self.rows[row.0 as usize]
    }

    #[inline(always)]
    fn shared(&self, bundle: Bundle) -> &[u32] {
        &self.columns[self.bundles[bundle.0 as usize].range()]
    }

    /// The columns of a row's tail that are not its bundle's.
    #[inline(always)]
    fn own(&self, row: Layout) -> &[u32] {
        let shared = self.bundles[row.bundle.0 as usize].len;
        &self.columns[Columns { len: row.tail.len - shared, ..row.tail }.range()]
    }
}

/// The multiples that are held back during one instruction, in a linked list for each bundle.
#[derive(Default)]
struct Held<T> {
    factors: Vec<T>,
    /// The slot that meets the bundle's first column, and the bundle's previous multiple.
    links: Vec<(Slot, u32)>,
    /// By bundle. Multiples count from 1, so that 0 is none.
    last: Vec<u32>,
}

impl<T: Copy> Held<T> {
    #[inline(always)]
    fn is_empty(&self, bundle: Bundle) -> bool {
        self.last[bundle.0 as usize] == 0
    }

    #[inline(always)]
    fn push(&mut self, bundle: Bundle, factor: T, slot: Slot) {
        let last = &mut self.last[bundle.0 as usize];
        self.factors.push(factor);
        self.links.push((slot, *last));
        *last = self.links.len() as u32;
    }

    #[inline(always)]
    fn pop(&mut self, bundle: Bundle) -> Option<(T, Slot)> {
        let last = &mut self.last[bundle.0 as usize];
        let index = last.checked_sub(1)? as usize;
        let (slot, previous) = self.links[index];
        *last = previous;
        Some((self.factors[index], slot))
    }

    /// Every bundle must be empty.
    fn reset(&mut self) {
        self.factors.clear();
        self.links.clear();
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace {
    inputs: usize,
    slots: usize,
    width: usize,
    cost: usize,
    code: Code,
    outputs: Vec<Slot>,
}

impl Trace {
    /// About the number of multiplications in a replay.
    pub fn cost(&self) -> usize {
        self.cost
    }
}
