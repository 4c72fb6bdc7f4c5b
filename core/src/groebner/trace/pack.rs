//! From a recording to a trace: only what the outputs need, in as few slots as will serve.
//!
//! Steps and columns are most of both, so they are moved up within the recording's own lists.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Bundle, CONSTANTS, Code, Instruction, Layout, Multiplier, Row, Slot, Step, Steps, Trace,
};

/// An inversion, in multiplications.
const PIVOT: usize = 200;

pub(super) fn packed(mut recorded: Code, slots: usize, inputs: &[Slot], outputs: &[Slot]) -> Trace {
    let Uses { needed, mut last_reads } = Uses::of(&recorded, slots, outputs);
    let mut steps = std::mem::take(&mut recorded.steps);
    let mut packer = Packer {
        recorded: &recorded,
        code: Code::new(),
        slots: (0..slots as u32).map(Slot).collect(),
        rows: vec![Row::default(); recorded.rows.len()],
        bundles: vec![Bundle::default(); recorded.bundles.len()],
    };
    inputs.iter().zip(CONSTANTS as u32..).for_each(|(old, new)| packer.slots[old.index()].0 = new);
    let mut memory = Memory { end: CONSTANTS + inputs.len(), ..Memory::default() };
    let (mut cost, mut written, mut renumbered) = (inputs.len(), 0, Steps::default());
    for (index, instruction) in recorded.instructions.iter().enumerate().filter(|&(i, _)| needed[i])
    {
        for step in steps.read(&instruction.steps) {
            if let Step::Add(_, row) = step {
                cost += recorded.layout(row).slots().len() + 2;
            }
            renumbered.push(packer.step(step));
        }
        let own = written..written + renumbered.0.len();
        steps.0[own.clone()].copy_from_slice(&renumbered.0);
        renumbered.0.clear();
        written = own.end;
        // The result is written when all has been read, so it can take the place of an operand.
        while let Some((_, operand)) = last_reads.pop_if(|(reader, _)| *reader == index) {
            let slots = recorded.layout(recorded.instructions[operand].result).slots();
            memory.free(packer.slots[slots.start].index(), slots.len());
        }
        let slots = recorded.layout(instruction.result).slots();
        cost += 3 * slots.len() + usize::from(instruction.monic) * PIVOT;
        let first = memory.take(slots.len()) as u32;
        packer.slots[slots].iter_mut().zip(first..).for_each(|(slot, new)| slot.0 = new);
        let result = packer.row(instruction.result);
        packer.code.instructions.push(Instruction { steps: own, result, monic: instruction.monic });
    }
    let Packer { mut code, slots, .. } = packer;
    steps.0.truncate(written);
    steps.0.shrink_to_fit();
    (code.steps, code.columns) = (steps, recorded.columns);
    drop_unused_columns(&mut code);
    let columns = code.columns.iter().chain(code.rows.iter().map(|row| &row.head));
    let width = columns.max().map_or(0, |&column| column as usize + 1);
    let outputs = outputs.iter().map(|slot| slots[slot.index()]).collect();
    Trace { inputs: inputs.len(), slots: memory.end, width, cost, code, outputs }
}

fn drop_unused_columns(code: &mut Code) {
    // Stretches that overlap have the same end. For each end: the greatest length, then the new end.
    let mut ends: BTreeMap<usize, u32> = BTreeMap::new();
    for Layout { tail, .. } in &code.rows {
        let longest = ends.entry(tail.range().end).or_default();
        *longest = tail.len.max(*longest);
    }
    let mut written = 0;
    for (&end, length) in &mut ends {
        code.columns.copy_within(end - *length as usize..end, written as usize);
        written += *length;
        *length = written;
    }
    code.columns.truncate(written as usize);
    code.columns.shrink_to_fit();
    for stretch in code.rows.iter_mut().map(|row| &mut row.tail).chain(&mut code.bundles) {
        stretch.start = ends[&stretch.range().end] - stretch.len;
    }
}

struct Uses {
    /// By instruction.
    needed: Vec<bool>,
    /// An instruction, and one whose result it is the last to read. The first reader comes last.
    last_reads: Vec<(usize, usize)>,
}

impl Uses {
    fn of(code: &Code, slots: usize, outputs: &[Slot]) -> Self {
        let mut makers = vec![u32::MAX; slots];
        for (instruction, index) in code.instructions.iter().zip(0..) {
            makers[code.layout(instruction.result).slots()].fill(index);
        }
        let (mut needed, mut last_reads) = (vec![false; code.instructions.len()], Vec::new());
        let newly_needed = |needed: &mut [bool], slot: Slot| {
            let maker = makers[slot.index()] as usize;
            (!std::mem::replace(needed.get_mut(maker)?, true)).then_some(maker)
        };
        outputs.iter().for_each(|&slot| _ = newly_needed(&mut needed, slot));
        for (index, instruction) in code.instructions.iter().enumerate().rev() {
            if !needed[index] {
                continue;
            }
            let mut read = |slot: Slot| {
                last_reads.extend(newly_needed(&mut needed, slot).map(|maker| (index, maker)));
            };
            for step in code.steps.read(&instruction.steps) {
                let Step::Add(multiplier, row) = step else { continue };
                read(code.layout(row).first);
                if let Multiplier::Plus(slot) | Multiplier::Minus(slot) = multiplier {
                    read(slot);
                }
            }
        }
        Self { needed, last_reads }
    }
}

/// Copies each row and bundle of a recording when it is first used, and remembers its new number.
struct Packer<'a> {
    recorded: &'a Code,
    code: Code,
    slots: Vec<Slot>,
    rows: Vec<Row>,
    bundles: Vec<Bundle>,
}

impl Packer<'_> {
    fn step(&mut self, step: Step) -> Step {
        match step {
            Step::Release(bundle) => Step::Release(self.bundles[bundle.0 as usize]),
            Step::Add(multiplier, row) => {
                let multiplier = match multiplier {
                    Multiplier::Plus(slot) => Multiplier::Plus(self.slots[slot.index()]),
                    Multiplier::Minus(slot) => Multiplier::Minus(self.slots[slot.index()]),
                    Multiplier::Clear => Multiplier::Clear,
                };
                Step::Add(multiplier, self.row(row))
            }
        }
    }

    fn row(&mut self, row: Row) -> Row {
        if self.rows[row.0 as usize] == Row::default() {
            let Layout { first, head, tail, bundle } = self.recorded.layout(row);
            let first = self.slots[first.index()];
            let (shared, new) =
                (self.recorded.shared(bundle), &mut self.bundles[bundle.0 as usize]);
            if !shared.is_empty() && *new == Bundle::default() {
                *new = self.code.push_bundle(tail.last(shared.len()));
            }
            self.rows[row.0 as usize] =
                self.code.push_row(Layout { first, head, tail, bundle: *new });
        }
        self.rows[row.0 as usize]
    }
}

/// Deals out runs of slots, each from the shortest gap that has room.
#[derive(Default)]
struct Memory {
    end: usize,
    /// The length of each gap, by its start.
    gaps: BTreeMap<usize, usize>,
    by_length: BTreeSet<(usize, usize)>,
}

impl Memory {
    fn take(&mut self, length: usize) -> usize {
        let Some(&(room, start)) = self.by_length.range((length, 0)..).next() else {
            self.end += length;
            return self.end - length;
        };
        self.close(start);
        if room > length {
            self.free(start + length, room - length);
        }
        start
    }

    fn free(&mut self, mut start: usize, mut length: usize) {
        length += self.close(start + length);
        if let Some((&before, &room)) = self.gaps.range(..start).next_back()
            && before + room == start
        {
            (start, length) = (before, length + self.close(before));
        }
        self.gaps.insert(start, length);
        self.by_length.insert((length, start));
    }

    /// Removes the gap that starts here, if there is one, and returns its length.
    fn close(&mut self, start: usize) -> usize {
        let length = self.gaps.remove(&start).unwrap_or(0);
        self.by_length.remove(&(length, start));
        length
    }
}
