//! Runs a trace in lanes.

use super::{Bundle, CONSTANTS, Held, Multiplier, Slot, Step, Trace};
use crate::arith::lanes::{EVERY_LANE, Field, Kernel, Lanes, Mask, Moduli, Simd, Wide};
use crate::effort;

/// How many rows of a bundle are added in one pass. Their factors fill half of the registers.
const FUSED: usize = 8;

/// A trace with the memory to run it.
pub(crate) struct Replayer<'a> {
    trace: &'a Trace,
    memory: Vec<Lanes>,
    accumulator: Vec<Wide>,
    held: Held<Lanes>,
}

/// The outputs of a replay, where they lie.
#[derive(Clone, Copy)]
pub(crate) struct Outputs<'a> {
    memory: &'a [Lanes],
    slots: &'a [Slot],
    /// The lanes in which they are right, because no pivot vanished.
    pub lucky: Mask,
}

impl<'a> Outputs<'a> {
    pub fn iter(self) -> impl Iterator<Item = &'a Lanes> {
        self.slots.iter().map(|slot| &self.memory[slot.index()])
    }

    pub fn to_vec(self) -> Vec<Lanes> {
        self.iter().copied().collect()
    }
}

impl<'a> Replayer<'a> {
    pub fn new(trace: &'a Trace) -> Self {
        effort::borrow((trace.slots * size_of::<Lanes>()) as u64);
        let memory = vec![Lanes::default(); trace.slots];
        let held = Held { last: vec![0; trace.code.bundles.len()], ..Held::default() };
        Self { trace, memory, accumulator: vec![Wide::default(); trace.width], held }
    }

    /// The outputs, and the lanes in which they are right because no pivot vanished.
    pub fn run(&mut self, moduli: &Moduli, inputs: &[Lanes]) -> (Vec<Lanes>, Mask) {
        let outputs = self.run_in_place(moduli, inputs);
        (outputs.to_vec(), outputs.lucky)
    }

    pub fn run_in_place(&mut self, moduli: &Moduli, inputs: &[Lanes]) -> Outputs<'_> {
        effort::pay(|| 3.0 * self.trace.cost() as f64);
        self.memory[CONSTANTS..][..self.trace.inputs].copy_from_slice(inputs);
        let lucky = moduli.run(&mut *self);
        Outputs { memory: &self.memory, slots: &self.trace.outputs, lucky }
    }
}

impl Kernel for &mut Replayer<'_> {
    type Output = Mask;

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> Mask {
        let (code, memory, held) = (&self.trace.code, &mut self.memory[..], &mut self.held);
        let accumulator = &mut self.accumulator[..];
        // Columns that an instruction does not store have cancelled, so they are multiples of the
        // prime and can stay. Only an unlucky lane leaves anything behind, for this to clear.
        accumulator.fill(Wide::default());
        memory[Slot::ONE.index()] = field.one();
        let mut lucky = EVERY_LANE;
        for instruction in &code.instructions {
            for step in code.steps.read(&instruction.steps) {
                let (multiplier, row) = match step {
                    Step::Add(multiplier, row) => (multiplier, code.layout(row)),
                    Step::Release(bundle) => {
                        release(field, accumulator, code.shared(bundle), memory, held, bundle);
                        continue;
                    }
                };
                let (head, own) = (&mut accumulator[row.head as usize], code.own(row));
                let factor = match multiplier {
                    Multiplier::Plus(slot) => memory[slot.index()],
                    Multiplier::Minus(slot) => field.neg(memory[slot.index()]),
                    Multiplier::Clear => field.neg(field.reduce(std::mem::take(head))),
                };
                if multiplier != Multiplier::Clear {
                    *head = field.accumulate(*head, factor, memory[row.first.index()]);
                }
                add::<S, 1>(field, accumulator, own, memory, &[factor], &[row.first.offset(1)]);
                if row.bundle != Bundle::default() {
                    held.push(row.bundle, factor, row.first.offset(1 + own.len()));
                }
            }
            held.reset();
            let row = code.layout(instruction.result);
            let result = &mut memory[row.slots()];
            result[0] = field.reduce(std::mem::take(&mut accumulator[row.head as usize]));
            for (value, &column) in result[1..].iter_mut().zip(&code.columns[row.tail.range()]) {
                *value = field.reduce(std::mem::take(&mut accumulator[column as usize]));
            }
            if instruction.monic {
                lucky &= !result[0].zeros();
                let inverse = field.invert(result[0]);
                for value in result {
                    *value = field.mul(*value, inverse);
                }
            }
        }
        lucky
    }
}

#[inline(always)]
fn release<S: Simd>(
    field: &Field<S>,
    accumulator: &mut [Wide],
    columns: &[u32],
    memory: &[Lanes],
    held: &mut Held<Lanes>,
    bundle: Bundle,
) {
    let (mut factors, mut slots) = ([Lanes::default(); FUSED], [Slot::ZERO; FUSED]);
    while !held.is_empty(bundle) {
        let mut count = 0;
        while count < FUSED
            && let Some(term) = held.pop(bundle)
        {
            ((factors[count], slots[count]), count) = (term, count + 1);
        }
        let (factors, slots) = (&factors[..], &slots[..]);
        match count {
            1 => add::<S, 1>(field, accumulator, columns, memory, factors, slots),
            2 => add::<S, 2>(field, accumulator, columns, memory, factors, slots),
            3 => add::<S, 3>(field, accumulator, columns, memory, factors, slots),
            4 => add::<S, 4>(field, accumulator, columns, memory, factors, slots),
            5 => add::<S, 5>(field, accumulator, columns, memory, factors, slots),
            6 => add::<S, 6>(field, accumulator, columns, memory, factors, slots),
            7 => add::<S, 7>(field, accumulator, columns, memory, factors, slots),
            _ => add::<S, FUSED>(field, accumulator, columns, memory, factors, slots),
        }
    }
}

/// Adds the first `N` of these multiples of rows, which all have these columns.
#[inline(always)]
fn add<S: Simd, const N: usize>(
    field: &Field<S>,
    accumulator: &mut [Wide],
    columns: &[u32],
    memory: &[Lanes],
    factors: &[Lanes],
    slots: &[Slot],
) {
    let factors: [Lanes; N] = *factors.first_chunk().expect("there are that many");
    let mut rows: [&[Lanes]; N] = [&memory[..columns.len()]; N];
    for k in 0..N {
        rows[k] = &memory[slots[k].index()..][..columns.len()];
    }
    for (i, &column) in columns.iter().enumerate() {
        let entry = &mut accumulator[column as usize];
        *entry = field.accumulate_rows(*entry, &factors, &rows, i);
    }
}
