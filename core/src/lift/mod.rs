//! From values modulo primes back to polynomials over the rationals.

mod fraction;
mod pencil;
mod rational;
mod settle;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use fraction::{
    POINTS_FOR_A_POWER, fraction, points_for_fraction, power_times_polynomial,
};
pub(crate) use pencil::{Line, Pencil};
pub(crate) use rational::{Image, confirmed, confirmed_jointly, joint_price, polynomial};
pub(crate) use settle::{MOST_PRIMES, Residues, in_batches, settled, unsettled};
pub(crate) use simplex::on_simplex;
