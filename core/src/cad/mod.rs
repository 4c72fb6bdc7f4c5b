//! Cylindrical algebraic decompositions, and formulas for unions of their cells.
//!
//! Variable 0 is the base: it is projected last and lifted first.

pub(crate) mod formula;
pub(crate) mod open;
pub(crate) mod resultant;
