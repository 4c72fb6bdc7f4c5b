//! Rewriting formulas into equivalent ones that are smaller, or have fewer quantifiers.
//!
//! Formulas come and go in negation normal form.

mod context;
mod split;
mod substitution;

pub(crate) use context::pruned;
pub(crate) use split::{independent, linear_equation};
pub(crate) use substitution::Cases;
