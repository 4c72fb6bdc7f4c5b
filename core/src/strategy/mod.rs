//! Who runs when. No method chooses another: every choice is a row of [`table`].
//!
//! - [`table`] is the strategy itself, written in the [`combinators`].
//! - [`formulas`] takes a formula apart into blocks of quantifiers, and puts the answers together.
//! - [`blocks`], [`orders`], [`points`], [`witnesses`], [`sentences`] and [`optima`] fit the methods
//!   to the table's rows.
//! - [`rewritings`] and [`instances`] are rows that make smaller goals of a block.

mod blocks;
mod combinators;
mod formulas;
mod instances;
mod optima;
mod orders;
mod points;
mod rewritings;
mod sentences;
mod table;
#[cfg(test)]
mod tests;
mod witnesses;

pub(crate) use formulas::{eliminate, solve};
pub(crate) use optima::optimum;
pub(crate) use points::{Sampling, sample};
