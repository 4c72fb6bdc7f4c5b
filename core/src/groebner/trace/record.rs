//! Runs row operations modulo one prime, and remembers them.

use rustc_hash::FxHashMap;

use super::{CONSTANTS, Instruction, Multiplier, Row, Slot, Trace};
use crate::{arith::Prime, effort, random::Stream};

pub(in crate::groebner) struct Recorder {
    prime: Prime,
    values: Vec<u32>,
    inputs: Vec<Slot>,
    columns: Vec<u32>,
    steps: Vec<(Multiplier, Row)>,
    instructions: Vec<Instruction>,
    /// Entries stay below the square of the prime, and are zero between instructions.
    accumulator: Vec<u64>,
    /// One past the highest column of any row.
    width: usize,
}

impl Recorder {
    pub fn new(prime: Prime) -> Self {
        Self {
            prime,
            values: vec![0, 1],
            inputs: Vec::new(),
            columns: Vec::new(),
            steps: Vec::new(),
            instructions: Vec::new(),
            accumulator: Vec::new(),
            width: 0,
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
    }

    /// Places the slots from `first` on, which one instruction or input made, in these columns.
    pub fn row(&mut self, first: Slot, columns: impl IntoIterator<Item = u32>) -> Row {
        let start = self.columns.len();
        self.columns.extend(columns);
        let highest = self.columns[start..].iter().max();
        self.width = self.width.max(highest.map_or(0, |&column| column as usize + 1));
        if self.accumulator.len() < self.width {
            self.accumulator.resize(self.width, 0);
        }
        let first_column = u32::try_from(start).expect("a trace has fewer than 2^32 entries");
        Row { first_slot: first.0, first_column, len: (self.columns.len() - start) as u32 }
    }

    pub fn columns(&self, row: Row) -> &[u32] {
        &self.columns[row.columns()]
    }

    /// The column and slot of each entry.
    pub fn entries(&self, row: Row) -> Vec<(u32, Slot)> {
        self.columns(row).iter().copied().zip((row.first_slot..).map(Slot)).collect()
    }

    /// Adds a multiple of a row to the accumulator.
    pub fn add(&mut self, multiplier: Multiplier, row: Row) {
        let (prime, columns) = (self.prime, &self.columns[row.columns()]);
        let factor = match multiplier {
            Multiplier::Plus(slot) => self.values[slot.index()],
            Multiplier::Minus(slot) => prime.neg(self.values[slot.index()]),
            Multiplier::Clear => prime.neg(prime.reduce(self.accumulator[columns[0] as usize])),
        };
        if factor != 0 && !columns.is_empty() {
            self.accumulate(factor, row);
            self.steps.push((multiplier, row));
        }
    }

    fn accumulate(&mut self, factor: u32, row: Row) {
        effort::spend(10 + 3 * u64::from(row.len) / 2);
        let square = u64::from(self.prime.get()).pow(2);
        for (&column, &value) in self.columns[row.columns()].iter().zip(&self.values[row.slots()]) {
            let entry = &mut self.accumulator[column as usize];
            let sum = *entry + u64::from(factor) * u64::from(value);
            *entry = sum.min(sum.wrapping_sub(square));
        }
    }

    /// Whether the pivots reduce a random combination of the rows to zero, and so, but for odds of
    /// 1 in the prime, each of them. Nothing is recorded.
    pub fn all_vanish(&mut self, rows: &[Row], pivots: &[Option<Row>]) -> bool {
        let (prime, recorded) = (self.prime, self.steps.len());
        let mut random =
            Stream::new(u64::from(prime.get()) << 32 | u64::from(rows[0].first_column), "rows");
        rows.iter().for_each(|&row| self.accumulate(prime.random_unit(&mut random), row));
        let mut vanish = true;
        for (column, pivot) in pivots.iter().enumerate() {
            if self.accumulator[column] != 0 {
                match pivot {
                    Some(pivot) => self.add(Multiplier::Clear, *pivot),
                    None if prime.reduce(self.accumulator[column]) == 0 => {}
                    None => {
                        vanish = false;
                        break;
                    }
                }
            }
        }
        self.accumulator[..self.width].fill(0);
        self.steps.truncate(recorded);
        vanish
    }

    /// Clears every column from `start` on that has a pivot: a monic row that lies to its right.
    pub fn reduce(&mut self, start: usize, pivots: &[Option<Row>]) {
        for (column, pivot) in pivots.iter().enumerate().skip(start) {
            if let Some(pivot) = pivot
                && self.accumulator[column] != 0
            {
                self.add(Multiplier::Clear, *pivot);
                self.accumulator[column] = 0;
            }
        }
    }

    /// Empties the accumulator into a new row, by ascending column.
    pub fn store(&mut self) -> Row {
        self.store_monic(|_| false).0
    }

    /// As `store`, but the first column that is `eligible` is moved to the front and scaled to 1.
    /// Says whether there was one.
    pub fn store_monic(&mut self, eligible: impl Fn(u32) -> bool) -> (Row, bool) {
        effort::spend(100 + 2 * self.width as u64);
        let words = self.values.len() + self.columns.len() + 5 * self.steps.len();
        effort::borrow(4 * words as u64);
        let prime = self.prime;
        let filled =
            self.accumulator[..self.width].iter_mut().zip(0..).filter(|(entry, _)| **entry != 0);
        let reduced = filled.map(|(entry, column)| (column, prime.reduce(std::mem::take(entry))));
        let mut entries: Vec<(u32, u32)> = reduced.filter(|&(_, value)| value != 0).collect();
        let first_step = self.instructions.last().map_or(0, |last| last.steps.end);
        if entries.is_empty() {
            self.steps.truncate(first_step);
            return (Row::default(), false);
        }
        let pivot = entries.iter().position(|&(column, _)| eligible(column));
        if let Some(pivot) = pivot {
            entries[..=pivot].rotate_right(1);
            let inverse = prime.inverse(entries[0].1);
            entries.iter_mut().for_each(|(_, value)| *value = prime.mul(*value, inverse));
        }
        let result =
            self.row(Slot(self.values.len() as u32), entries.iter().map(|&(column, _)| column));
        self.values.extend(entries.iter().map(|&(_, value)| value));
        let monic = pivot.is_some();
        self.instructions.push(Instruction { steps: first_step..self.steps.len(), result, monic });
        (result, monic)
    }

    /// The instructions that the outputs depend on, packed together.
    pub fn trace(&self, outputs: &[Slot]) -> Trace {
        let mut slots: Vec<u32> = (0..self.values.len() as u32).collect();
        self.inputs.iter().zip(CONSTANTS as u32..).for_each(|(old, new)| slots[old.index()] = new);
        let inputs = self.inputs.len();
        let mut trace = Trace { inputs, slots: CONSTANTS + inputs, ..Trace::default() };
        let mut copied: FxHashMap<u32, u32> = FxHashMap::default();
        let mut moved = |row: Row, slots: &[u32], columns: &mut Vec<u32>| {
            let first_column = *copied.entry(row.first_column).or_insert_with(|| {
                columns.extend_from_slice(self.columns(row));
                columns.len() as u32 - row.len
            });
            Row { first_slot: slots[row.first_slot as usize], first_column, len: row.len }
        };
        for instruction in self.needed_for(outputs) {
            let first_step = trace.steps.len();
            for &(multiplier, row) in &self.steps[instruction.steps.clone()] {
                let multiplier = match multiplier {
                    Multiplier::Plus(slot) => Multiplier::Plus(Slot(slots[slot.index()])),
                    Multiplier::Minus(slot) => Multiplier::Minus(Slot(slots[slot.index()])),
                    Multiplier::Clear => Multiplier::Clear,
                };
                trace.steps.push((multiplier, moved(row, &slots, &mut trace.columns)));
            }
            for old in instruction.result.slots() {
                slots[old] = trace.slots as u32;
                trace.slots += 1;
            }
            let result = moved(instruction.result, &slots, &mut trace.columns);
            let steps = first_step..trace.steps.len();
            trace.instructions.push(Instruction { steps, result, monic: instruction.monic });
        }
        trace.width = trace.columns.iter().max().map_or(0, |&column| column as usize + 1);
        trace.outputs = outputs.iter().map(|slot| Slot(slots[slot.index()])).collect();
        trace
    }

    fn needed_for(&self, outputs: &[Slot]) -> impl Iterator<Item = &Instruction> {
        let (mut read, mut needed) = (vec![false; self.values.len()], Vec::new());
        outputs.iter().for_each(|slot| read[slot.index()] = true);
        for instruction in self.instructions.iter().rev() {
            if read[instruction.result.slots()].contains(&true) {
                for &(multiplier, row) in &self.steps[instruction.steps.clone()] {
                    read[row.first_slot as usize] = true;
                    if let Multiplier::Plus(slot) | Multiplier::Minus(slot) = multiplier {
                        read[slot.index()] = true;
                    }
                }
                needed.push(instruction);
            }
        }
        needed.into_iter().rev()
    }
}
