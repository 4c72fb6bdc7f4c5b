//! Runs row operations modulo one prime, and remembers them.

use std::{cmp::Reverse, collections::BinaryHeap, hash::BuildHasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    Bundle, Code, Columns, Held, Instruction, Layout, Multiplier, Row, Slot, Step, Trace, pack,
};
use crate::{
    arith::{
        Prime,
        lanes::{LANES, Moduli},
    },
    effort,
    random::Stream,
};

pub(in crate::groebner) struct Recorder {
    prime: Prime,
    moduli: Moduli,
    values: Vec<u32>,
    inputs: Vec<Slot>,
    code: Code,
    /// Entries stay below the square of the prime, and are zero between instructions.
    accumulator: Vec<u64>,
    /// One past the highest column of any row.
    width: usize,
    held: Held<u32>,
    /// The bundles that hold something, by their first columns.
    due: BinaryHeap<Reverse<(u32, u32)>>,
    /// The bundles of stored rows, by a hash of their columns.
    known: FxHashMap<u64, Bundle>,
    terms: Vec<(u32, usize)>,
    sums: Vec<u32>,
}

impl Recorder {
    /// A shorter bundle saves less than it costs to hold.
    pub const LEAST_BUNDLE: usize = 8;

    pub fn new(prime: Prime) -> Self {
        Self {
            prime,
            moduli: Moduli::all(prime),
            values: vec![0, 1],
            inputs: Vec::new(),
            code: Code::new(),
            accumulator: Vec::new(),
            width: 0,
            held: Held::default(),
            due: BinaryHeap::new(),
            known: FxHashMap::default(),
            terms: Vec::new(),
            sums: Vec::new(),
        }
    }

    /// Adds inputs in consecutive slots, and returns the first.
    pub fn input(&mut self, values: impl IntoIterator<Item = u32>) -> Slot {
        let first = self.values.len() as u32;
        self.values.extend(values);
        self.inputs.extend((first..self.values.len() as u32).map(Slot));
        Slot(first)
    }

    pub fn value(&self, slot: Slot) -> u32 {
        self.values[slot.index()]
    }

    /// Starts on a new set of columns. No row made so far may be used again.
    pub fn reset_columns(&mut self) {
        self.width = 0;
        self.known.clear();
    }

    pub fn columns(&mut self, columns: impl IntoIterator<Item = u32>) -> Columns {
        let (all, start) = (self.code.columns.len(), self.code.columns.len() as u32);
        self.code.columns.extend(columns);
        self.widen(self.code.columns[all..].iter().copied().max().unwrap_or(0));
        let end = u32::try_from(self.code.columns.len());
        Columns { start, len: end.expect("a trace has fewer than 2^32 entries") - start }
    }

    fn widen(&mut self, column: u32) {
        self.width = self.width.max(column as usize + 1);
        if self.accumulator.len() < self.width {
            self.accumulator.resize(self.width, 0);
        }
    }

    /// For rows that end with these columns. They must ascend.
    pub fn bundle(&mut self, columns: Columns) -> Bundle {
        let bundle = self.code.push_bundle(columns);
        self.held.last.resize(self.code.bundles.len(), 0);
        bundle
    }

    /// Places the slots from `first` on, which one instruction or input made, in these columns.
    pub fn row(&mut self, first: Slot, head: u32, tail: Columns, bundle: Bundle) -> Row {
        self.widen(head);
        self.code.push_row(Layout { first, head, tail, bundle })
    }

    /// The row with one entry.
    pub fn entry(&mut self, slot: Slot, column: u32) -> Row {
        self.row(slot, column, Columns::default(), Bundle::default())
    }

    /// That of the first entry, or [`Slot::ZERO`] if there is none.
    pub fn first_slot(&self, row: Row) -> Slot {
        self.code.layout(row).first
    }

    pub fn head(&self, row: Row) -> u32 {
        self.code.layout(row).head
    }

    pub fn tail(&self, row: Row) -> &[u32] {
        &self.code.columns[self.code.layout(row).tail.range()]
    }

    /// The column and slot of each entry.
    pub fn entries(&self, row: Row) -> Vec<(u32, Slot)> {
        let head = (row != Row::default()).then(|| self.head(row));
        let columns = head.into_iter().chain(self.tail(row).iter().copied());
        columns.zip((self.first_slot(row).0..).map(Slot)).collect()
    }

    /// Adds a multiple of a row to the accumulator.
    pub fn add(&mut self, multiplier: Multiplier, row: Row) {
        let factor = match multiplier {
            Multiplier::Plus(slot) => self.value(slot),
            Multiplier::Minus(slot) => self.prime.neg(self.value(slot)),
            Multiplier::Clear => self.prime.neg(self.take(self.head(row))),
        };
        if factor != 0 && row != Row::default() {
            self.accumulate(factor, row);
            self.code.steps.push(Step::Add(multiplier, row));
            if multiplier == Multiplier::Clear {
                let head = self.head(row);
                self.accumulator[head as usize] = 0;
            }
        }
    }

    /// Empties a column.
    fn take(&mut self, column: u32) -> u32 {
        self.release_up_to(column);
        self.prime.reduce(std::mem::take(&mut self.accumulator[column as usize]))
    }

    fn accumulate(&mut self, factor: u32, row: Row) {
        let row = self.code.layout(row);
        let (own, values) = (self.code.own(row), &self.values[row.slots()]);
        effort::spend(15 + own.len() as u64);
        scatter(self.prime, &mut self.accumulator, &[row.head], factor, values);
        scatter(self.prime, &mut self.accumulator, own, factor, &values[1..]);
        if let Some(&first) = self.code.shared(row.bundle).first() {
            if self.held.is_empty(row.bundle) {
                self.due.push(Reverse((first, row.bundle.0)));
            }
            self.held.push(row.bundle, factor, row.first.offset(1 + own.len()));
        }
    }

    /// Adds all that is held for this column or an earlier one.
    #[inline]
    fn release_up_to(&mut self, column: u32) {
        while let Some(&Reverse((_, bundle))) = self.due.peek().filter(|due| due.0.0 <= column) {
            self.due.pop();
            self.release(Bundle(bundle));
        }
    }

    fn release(&mut self, bundle: Bundle) {
        self.code.steps.push(Step::Release(bundle));
        let (prime, columns) = (self.prime, self.code.shared(bundle));
        self.terms.clear();
        while let Some((factor, slot)) = self.held.pop(bundle) {
            self.terms.push((factor, slot.index()));
        }
        effort::spend((30 + columns.len() * (4 + self.terms.len()) / 4) as u64);
        if self.terms.len() == 1 || columns.len() < LANES {
            for &(factor, start) in &self.terms {
                scatter(prime, &mut self.accumulator, columns, factor, &self.values[start..]);
            }
        } else {
            self.sums.resize(columns.len(), 0);
            self.moduli.combine(&self.values, &self.terms, &mut self.sums);
            scatter(prime, &mut self.accumulator, columns, 1, &self.sums);
        }
    }

    /// Whether the pivots reduce a random combination of the rows to zero, and so, but for odds of
    /// 1 in the prime, each of them. Nothing is recorded.
    pub fn all_vanish(&mut self, rows: &[Row], pivots: &[Option<Row>]) -> bool {
        let (prime, recorded) = (self.prime, self.code.steps.0.len());
        let mut random = Stream::new(u64::from(prime.get()) << 32 | u64::from(rows[0].0), "rows");
        rows.iter().for_each(|&row| self.accumulate(prime.random_unit(&mut random), row));
        let vanishes = |(pivot, column): (&Option<Row>, u32)| {
            self.release_up_to(column);
            match pivot {
                _ if self.accumulator[column as usize] == 0 => true,
                None => self.take(column) == 0,
                Some(pivot) => {
                    self.add(Multiplier::Clear, *pivot);
                    true
                }
            }
        };
        let vanish = pivots.iter().zip(0..).all(vanishes);
        self.due.drain().for_each(|Reverse((_, bundle))| self.held.last[bundle as usize] = 0);
        self.held.reset();
        self.accumulator[..self.width].fill(0);
        self.code.steps.0.truncate(recorded);
        vanish
    }

    /// Clears every column from `start` on that has a pivot: a monic row that lies to its right.
    pub fn reduce(&mut self, start: usize, pivots: &[Option<Row>]) {
        for (column, pivot) in pivots.iter().enumerate().skip(start) {
            if let Some(pivot) = pivot {
                self.release_up_to(column as u32);
                if self.accumulator[column] != 0 {
                    self.add(Multiplier::Clear, *pivot);
                }
            }
        }
    }

    /// Empties the accumulator into a new row, by ascending column.
    pub fn store(&mut self) -> Row {
        let entries = self.drain();
        self.store_entries(&entries, false)
    }

    /// As `store`, but the first column that is `eligible` is moved to the front and scaled to 1.
    /// Says whether there was one.
    pub fn store_monic(&mut self, eligible: impl Fn(u32) -> bool) -> (Row, bool) {
        let (prime, mut entries) = (self.prime, self.drain());
        let pivot = entries.iter().position(|&(column, _)| eligible(column));
        if let Some(pivot) = pivot {
            entries[..=pivot].rotate_right(1);
            let inverse = prime.inverse(entries[0].1);
            entries.iter_mut().for_each(|(_, value)| *value = prime.mul(*value, inverse));
        }
        (self.store_entries(&entries, pivot.is_some()), pivot.is_some())
    }

    /// A copy of the row with zeros filled in. `tail` must hold the row's own.
    pub fn padded(&mut self, row: Row, tail: &[u32]) -> Row {
        self.add(Multiplier::Plus(Slot::ONE), row);
        let columns = [self.head(row)].into_iter().chain(tail.iter().copied());
        let entries = Vec::from_iter(columns.map(|column| (column, self.take(column))));
        self.held.reset();
        self.store_entries(&entries, false)
    }

    /// Takes the non-zero entries out of the accumulator.
    fn drain(&mut self) -> Vec<(u32, u32)> {
        effort::spend(100 + 2 * self.width as u64);
        let Code { columns, rows, steps, .. } = &self.code;
        let words = self.values.len() + columns.len() + steps.0.len() + 5 * rows.len();
        effort::borrow(4 * words as u64);
        self.release_up_to(u32::MAX);
        self.held.reset();
        let prime = self.prime;
        let filled =
            self.accumulator[..self.width].iter_mut().zip(0..).filter(|(entry, _)| **entry != 0);
        let reduced = filled.map(|(entry, column)| (column, prime.reduce(std::mem::take(entry))));
        reduced.filter(|&(_, value)| value != 0).collect()
    }

    fn store_entries(&mut self, entries: &[(u32, u32)], monic: bool) -> Row {
        let first_step = self.code.instructions.last().map_or(0, |last| last.steps.end);
        let Some((&(head, _), rest)) = entries.split_first() else {
            self.code.steps.0.truncate(first_step);
            return Row::default();
        };
        let tail = Vec::from_iter(rest.iter().map(|&(column, _)| column));
        // A monic row serves as a pivot, and no two of those have the same tail.
        let (tail, bundle) = match monic || tail.len() < Self::LEAST_BUNDLE {
            true => (self.columns(tail), Bundle::default()),
            false => self.interned(tail),
        };
        let result = self.row(Slot(self.values.len() as u32), head, tail, bundle);
        self.values.extend(entries.iter().map(|&(_, value)| value));
        let steps = first_step..self.code.steps.0.len();
        self.code.instructions.push(Instruction { steps, result, monic });
        result
    }

    fn interned(&mut self, tail: Vec<u32>) -> (Columns, Bundle) {
        let hash = FxBuildHasher.hash_one(&tail);
        let known = self.known.get(&hash).copied().filter(|&known| self.code.shared(known) == tail);
        let bundle = known.unwrap_or_else(|| {
            let columns = self.columns(tail);
            self.bundle(columns)
        });
        self.known.insert(hash, bundle);
        (self.code.bundles[bundle.0 as usize], bundle)
    }

    /// The instructions that the outputs depend on, packed together.
    pub fn trace(self, outputs: &[Slot]) -> Trace {
        let slots = self.values.len();
        drop(self.values);
        pack::packed(self.code, slots, &self.inputs, outputs)
    }
}

#[inline(always)]
fn scatter(prime: Prime, accumulator: &mut [u64], columns: &[u32], factor: u32, values: &[u32]) {
    let square = u64::from(prime.get()).pow(2);
    for (&column, &value) in columns.iter().zip(values) {
        let entry = &mut accumulator[column as usize];
        let sum = *entry + u64::from(factor) * u64::from(value);
        *entry = sum.min(sum.wrapping_sub(square));
    }
}
