//! The steps of a trace, which can be many millions, in one or two words each.

use std::ops::Range;

use super::{Bundle, Multiplier, Row, Slot};

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Adds a multiple of the row, but holds back the part in its bundle.
    Add(Multiplier, Row),
    /// Adds all that the bundle holds.
    Release(Bundle),
}

/// A word has the number of a row or a bundle, and two bits for the kind. A slot may follow.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Steps(pub Vec<u32>);

impl Steps {
    #[inline]
    pub fn push(&mut self, step: Step) {
        let word = |number: u32, kind: u32| {
            number.checked_mul(4).expect("a trace has fewer than 2^30 rows") | kind
        };
        match step {
            Step::Add(Multiplier::Clear, row) => self.0.push(word(row.0, 0)),
            Step::Add(Multiplier::Plus(slot), row) => self.0.extend([word(row.0, 1), slot.0]),
            Step::Add(Multiplier::Minus(slot), row) => self.0.extend([word(row.0, 2), slot.0]),
            Step::Release(bundle) => self.0.push(word(bundle.0, 3)),
        }
    }

    #[inline(always)]
    pub fn read(&self, words: &Range<usize>) -> Reader<'_> {
        Reader(self.0[words.clone()].iter())
    }
}

pub(super) struct Reader<'a>(std::slice::Iter<'a, u32>);

impl Iterator for Reader<'_> {
    type Item = Step;

    #[inline(always)]
    fn next(&mut self) -> Option<Step> {
        let word = *self.0.next()?;
        let number = word / 4;
        Some(match word % 4 {
            0 => Step::Add(Multiplier::Clear, Row(number)),
            1 => Step::Add(Multiplier::Plus(Slot(*self.0.next()?)), Row(number)),
            2 => Step::Add(Multiplier::Minus(Slot(*self.0.next()?)), Row(number)),
            _ => Step::Release(Bundle(number)),
        })
    }
}
