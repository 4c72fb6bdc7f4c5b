//! Taylor shifts by small numbers, which are nothing but additions, on sixteen digits at once.
//!
//! A coefficient is held modulo a power of two, in digits of 32 bits that each have a word. The
//! spare bits take the growth of some rounds of Horner's rule, and only then are carries passed on.
//! Digit `d` is in plane `d % planes` and lane `d / planes`, so a carry goes to the same lane of the
//! next plane, except from the last.

use super::{InstructionSet, LANES, Simd, Wide, WordKernel};
use crate::arith::{Int, UPoly};

/// The rounds of one sweep, which stay in registers.
const ROUNDS: usize = 7;

/// Each round can double a digit, so this many sweeps fit the spare bits.
const SWEEPS: usize = 4;

/// Below these degrees converting costs more than it saves, and above them FLINT's products win.
const DEGREES: std::ops::RangeInclusive<usize> = 40..=8000;

impl UPoly {
    /// `p(x + shift)`, if this is a good way to it.
    pub(in crate::arith) fn shifted_in_lanes(&self, shift: &Int) -> Option<Self> {
        let is_small = shift.sign().is_gt() && shift.bits() <= 2;
        (is_small && DEGREES.contains(&self.degree())).then_some(())?;
        Some(shifted(self, shift.to_f64()? as usize, InstructionSet::best()))
    }
}

fn shifted(polynomial: &UPoly, shift: usize, instructions: InstructionSet) -> UPoly {
    let degree = polynomial.degree();
    // No coefficient passes the sum of `|c_i| (1 + shift)^i`, and one more bit is for the sign.
    let bits = polynomial.bits() as usize + (shift.ilog2() as usize + 1) * (degree + 1) + 1;
    let (planes, length) = (bits.div_ceil(32 * LANES), degree.next_multiple_of(ROUNDS) + 1);
    let mut digits = vec![Wide::default(); planes * length];
    let place = |d: usize| (d % planes * length, d / planes);
    let places =
        Vec::from_iter((0..bits.div_ceil(64)).map(|limb| [2 * limb, 2 * limb + 1].map(place)));
    let mut limbs = vec![0; places.len()];
    for (i, c) in polynomial.coefficients().iter().enumerate() {
        c.fill(&mut limbs);
        for (&limb, &[low, high]) in limbs.iter().zip(&places) {
            digits[low.0 + i].0[low.1] = u64::from(limb as u32);
            digits[high.0 + i].0[high.1] = limb >> 32;
        }
    }
    (0..shift).for_each(|_| instructions.run(ShiftByOne { digits: &mut digits, length }));
    let coefficient = |i: usize| {
        let mut sum: u128 = 0;
        for (limb, &[low, high]) in limbs.iter_mut().zip(&places) {
            sum += u128::from(digits[low.0 + i].0[low.1]);
            sum += u128::from(digits[high.0 + i].0[high.1]) << 32;
            (*limb, sum) = (sum as u64, sum >> 64);
        }
        Int::from_limbs(&limbs)
    };
    UPoly::new((0..=degree).map(coefficient))
}

struct ShiftByOne<'a> {
    digits: &'a mut [Wide],
    /// Of a plane.
    length: usize,
}

impl WordKernel for ShiftByOne<'_> {
    /// Round `r`, from the degree less one down to 0, adds to each coefficient from `r` on the next.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { digits, length } = self;
        let (mut carries, mut end) = (vec![Wide::default(); length], length - 1);
        while end > 0 {
            let lowest = end.saturating_sub(SWEEPS * ROUNDS);
            for plane in digits.chunks_exact_mut(length) {
                for start in (lowest / ROUNDS..end / ROUNDS).rev() {
                    sweep(simd, &mut plane[start * ROUNDS..]);
                }
                for i in lowest..length {
                    let carry = simd.high(plane[i]);
                    plane[i] = simd.add_wide(simd.sub_shifted(plane[i], carry), carries[i]);
                    carries[i] = carry;
                }
            }
            for i in lowest..length {
                let mut moved = Wide::default();
                moved.0[1..].copy_from_slice(&carries[i].0[..LANES - 1]);
                (digits[i], carries[i]) = (simd.add_wide(digits[i], moved), Wide::default());
            }
            end = lowest;
        }
    }
}

/// The rounds that begin at the first [`ROUNDS`] places.
#[inline(always)]
fn sweep<S: Simd>(simd: S, plane: &mut [Wide]) {
    // What each round found in the place above.
    let mut above = [Wide::default(); ROUNDS];
    for digits in plane[ROUNDS..].iter_mut().rev() {
        *digits = add_rounds(simd, *digits, &mut above, ROUNDS);
    }
    for place in (0..ROUNDS).rev() {
        plane[place] = add_rounds(simd, plane[place], &mut above, place + 1);
    }
}

/// The last `count` rounds of a sweep, at one place.
#[inline(always)]
fn add_rounds<S: Simd>(simd: S, mut sum: Wide, above: &mut [Wide; ROUNDS], count: usize) -> Wide {
    for (round, above) in above.iter_mut().enumerate() {
        if round + count >= ROUNDS {
            (sum, *above) = (simd.add_wide(sum, *above), sum);
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;

    #[test]
    fn a_shift_in_lanes_is_the_one_that_horners_rule_gives() {
        for mut random in cases("shift", 24) {
            let (degree, bits) = (random.within(1..=90), random.below(1500));
            let shift = random.within(1..=3);
            // Equal signs and full digits make the longest results and the most carries.
            let (sign, mixed) = (2 * random.within(0..=1) - 1, random.within(0..=1));
            let coefficient = |_| {
                let size = &Int::from(1 + mixed * random.within(-9..=9)) << bits;
                (size - &Int::from(1)) * &Int::from(sign)
            };
            let lead = &Int::from(sign) << bits;
            let polynomial = UPoly::new((0..degree).map(coefficient).chain([lead]));
            let line = UPoly::new([shift, 1].map(Int::from));
            let terms = polynomial.coefficients().iter().rev();
            let expected =
                terms.fold(UPoly::default(), |sum, c| sum * &line + &UPoly::new([c.clone()]));
            for instructions in InstructionSet::available() {
                assert!(shifted(&polynomial, shift as usize, instructions) == expected);
            }
        }
    }
}
