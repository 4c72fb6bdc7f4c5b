//! The limits on input, which docs/language.md lists. They make reading any text take bounded
//! time, memory and stack.

pub(super) const PROBLEM_BYTES: usize = 8 << 20;
/// An answer that is evaluated or printed again is never expanded, so it may be longer.
pub(super) const FORMULA_BYTES: usize = 64 << 20;
/// Levels of parentheses, operators and quantifiers.
pub(super) const DEPTH: usize = 400;
pub(super) const VARIABLES: usize = 200_000;
/// Rows or columns of a matrix that arithmetic is done on.
pub(super) const MATRIX_SIDE: usize = 100;
/// The common denominator of all multiples of angles.
pub(super) const ANGLE_PARTS: u32 = 360;
/// The denominator of an exponent.
pub(super) const ROOT_INDEX: u32 = 100;
/// Distinct uses of `abs`, `sqrt`, `min`, `max` and rational powers within one comparison.
pub(super) const RADICALS: usize = 100;
/// The degree of a polynomial in a root condition, and the time levels of a scheme.
pub(super) const ROOT_DEGREE: usize = 60;
/// Digits of a number as it is written.
pub(super) const DIGITS: usize = 100_000;
/// The size of `n` in `1en`.
pub(super) const DECIMAL_EXPONENT: u32 = 400;
/// Bits of any number during expansion.
pub(super) const BITS: u64 = 1 << 22;
/// An exponent, and the degree in any variable after expansion.
pub(super) const DEGREE: u32 = 10_000;
/// Terms of one polynomial after expansion.
pub(super) const TERMS: usize = 500_000;
/// Atoms, connectives and terms of a formula, once `let` and `iff` are written out.
pub(super) const FORMULA_SIZE: u64 = 2_000_000;
/// The work of expanding a problem, in units of [`crate::problem::Budget`].
pub(super) const EXPANSION_WORK: u64 = 500_000_000;
/// The work of evaluating a formula at a point.
pub(super) const EVALUATION_WORK: u64 = 5_000_000_000;
/// Further work for each byte of text, so that what is already expanded can always be read.
pub(super) const WORK_PER_BYTE: u64 = 250;
