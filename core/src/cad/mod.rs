//! Cylindrical algebraic decompositions, and formulas for unions of their cells.
//!
//! Variable 0 is the base: it is projected last and lifted first.

pub(crate) mod assumption;
pub(crate) mod covering;
mod eliminant;
pub(crate) mod formula;
pub(crate) mod full;
pub(crate) mod line;
mod matrix;
pub(crate) mod open;
pub(crate) mod order;
mod point;
pub(crate) mod resultant;
