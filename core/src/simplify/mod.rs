//! Rewriting formulas into equivalent ones that are smaller, or have fewer quantifiers.
//!
//! Formulas come and go in negation normal form.

mod context;
mod factored;
mod reduction;
mod split;

pub(crate) use context::pruned;
pub(crate) use reduction::{Case, Oracle, Step, Style, cases, reduced};
pub(crate) use split::{coefficients, independent, linear_equations};
