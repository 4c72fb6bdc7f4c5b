//! Cylindrical algebraic decompositions, and formulas for unions of their cells.
//!
//! Variable 0 is the base: it is projected last and lifted first.

mod eliminant;
pub(crate) mod formula;
pub(crate) mod full;
pub(crate) mod open;
mod point;
pub(crate) mod resultant;
