//! The shortest linear recurrence that several sequences share, in lanes.
//!
//! This is Berlekamp and Massey's algorithm with one saved polynomial for each sequence, and without
//! divisions. A recurrence of order `d` shows in about `d + d / b` terms of `b` sequences, where one
//! alone needs `2 d`.

use crate::arith::lanes::{Field, Kernel, Lanes, Mask, Simd};

/// Sequences of one length. Only the `lucky` lanes steer the algorithm.
pub(super) struct Recurrence<'a> {
    pub sequences: &'a [Vec<Lanes>],
    pub lucky: Mask,
}

/// The polynomial as it was when a sequence last made it longer.
#[derive(Clone)]
struct Saved {
    polynomial: Vec<Lanes>,
    order: usize,
    discrepancy: Lanes,
    terms: usize,
}

impl Kernel for Recurrence<'_> {
    /// A multiple of the characteristic polynomial, from the top down. A lane that went its own way
    /// starts with 0.
    type Output = Vec<Lanes>;

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> Vec<Lanes> {
        let none = Saved { polynomial: Vec::new(), order: 0, discrepancy: field.one(), terms: 0 };
        let (mut current, mut saved) = (vec![field.one()], vec![none; self.sequences.len()]);
        for terms in 1..=self.sequences[0].len() {
            for (sequence, saved) in self.sequences.iter().zip(&mut saved) {
                let order = current.len() - 1;
                if terms <= order {
                    continue;
                }
                let discrepancy = field.convolution(&current, &sequence[..terms]);
                if self.lucky & !discrepancy.zeros() == 0 {
                    continue;
                }
                let shift = terms - saved.terms;
                let before = (saved.order + shift > order).then(|| current.clone());
                current.resize(order.max(saved.order + shift) + 1, Lanes::default());
                let (scale, factor) = (saved.discrepancy, field.neg(discrepancy));
                for (i, c) in current.iter_mut().enumerate() {
                    let other =
                        saved.polynomial.get(i.wrapping_sub(shift)).copied().unwrap_or_default();
                    *c = field.mul_pair(*c, scale, other, factor);
                }
                if let Some(polynomial) = before {
                    *saved = Saved { polynomial, order, discrepancy, terms };
                }
            }
        }
        current
    }
}
