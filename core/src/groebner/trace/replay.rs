//! Runs a trace in lanes.

use super::{CONSTANTS, Multiplier, Slot, Trace};
use crate::arith::lanes::{EVERY_LANE, Field, Kernel, Lanes, Mask, Moduli, Simd, Wide};
use crate::effort;

/// A trace with the memory to run it.
pub(crate) struct Replayer<'a> {
    trace: &'a Trace,
    memory: Vec<Lanes>,
    accumulator: Vec<Wide>,
}

impl<'a> Replayer<'a> {
    pub fn new(trace: &'a Trace) -> Self {
        effort::borrow((trace.slots * size_of::<Lanes>()) as u64);
        let memory = vec![Lanes::default(); trace.slots];
        Self { trace, memory, accumulator: vec![Wide::default(); trace.width] }
    }

    /// The outputs, and the lanes in which they are right because no pivot vanished.
    pub fn run(&mut self, moduli: &Moduli, inputs: &[Lanes]) -> (Vec<Lanes>, Mask) {
        effort::pay(|| 4.0 * self.trace.cost() as f64);
        self.memory[CONSTANTS..][..self.trace.inputs].copy_from_slice(inputs);
        let lucky = moduli.run(&mut *self);
        (self.trace.outputs.iter().map(|slot| self.memory[slot.index()]).collect(), lucky)
    }
}

impl Kernel for &mut Replayer<'_> {
    type Output = Mask;

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> Mask {
        let (trace, memory, accumulator) =
            (self.trace, &mut self.memory[..], &mut self.accumulator[..]);
        // Columns that an instruction does not store have cancelled, so they are multiples of the
        // prime and can stay. Only an unlucky lane leaves anything behind, for this to clear.
        accumulator.fill(Wide::default());
        memory[Slot::ONE.index()] = field.one();
        let mut lucky = EVERY_LANE;
        for instruction in &trace.instructions {
            for &(multiplier, row) in &trace.steps[instruction.steps.clone()] {
                let columns = &trace.columns[row.columns()];
                let factor = match multiplier {
                    Multiplier::Plus(slot) => memory[slot.index()],
                    Multiplier::Minus(slot) => field.neg(memory[slot.index()]),
                    Multiplier::Clear => field.neg(field.reduce(accumulator[columns[0] as usize])),
                };
                for (&column, &value) in columns.iter().zip(&memory[row.slots()]) {
                    let entry = &mut accumulator[column as usize];
                    *entry = field.accumulate(*entry, factor, value);
                }
            }
            let result = &mut memory[instruction.result.slots()];
            for (value, &column) in
                result.iter_mut().zip(&trace.columns[instruction.result.columns()])
            {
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
