//! The methods. Each is an algorithm and what it needs; which one runs is for `strategy` to say.

pub(crate) mod cad;
pub(crate) mod covering;
pub(crate) mod critical_values;
pub(crate) mod extreme;
mod goal;
pub(crate) mod hermite;
pub(crate) mod optimize;
pub(crate) mod polar;
pub(crate) mod present;
pub(crate) mod properness;
pub(crate) mod quadratic;
pub(crate) mod rewriting;
pub(crate) mod sample;
pub(crate) mod search;
mod solution;
pub(crate) mod vqe;
pub(crate) mod witness;

pub(crate) use goal::EliminationGoal;
pub(crate) use solution::{Solution, Witness};

use crate::task::{Runner, runner};

/// Every kind of task.
pub(crate) fn runners() -> Vec<Runner> {
    let lists = [
        crate::cad::open::runners(),
        crate::cad::full::runners(),
        crate::cad::covering::runners(),
        rewriting::runners(),
        vec![runner::<extreme::Nearby>()],
        vqe::runners(),
        hermite::runners(),
        sample::runners(),
        properness::runners(),
        critical_values::runners(),
        optimize::runners(),
        quadratic::runners(),
        vec![runner::<search::Search>(), runner::<covering::Shorten>()],
        vec![runner::<polar::Reduce>(), runner::<present::Present>(), runner::<present::Spans>()],
    ];
    lists.into_iter().flatten().collect()
}
