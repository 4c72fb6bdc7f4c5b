//! Lifting that stops after some effort, so that another task can go on from there.
//!
//! It keeps what it has found above each cell, by the way to that cell. The next task builds the
//! stacks on the way to the pause again, and skips the cells that are done.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use serde::{Deserialize, Serialize};

use super::{Above, Halt, Lifter};
use crate::{cad::full::stack::Cell, effort, problem::ExactPoint};

/// A cell that takes less than this share of a task is not worth keeping.
const CELLS_PER_TASK: u64 = 10_000;

/// What is above a cell.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::cad::full) struct Outcome {
    pub above: Above,
    pub points: Vec<ExactPoint>,
}

impl From<Above> for Outcome {
    fn from(above: Above) -> Self {
        Self { above, points: Vec::new() }
    }
}

/// Cells that are done, each with its position in every stack on the way to it.
pub(in crate::cad::full) type Done = Vec<(Vec<usize>, Outcome)>;

/// Effort must be counted, so that lifting keeps to one thread and pauses at the same cell anywhere.
pub(in crate::cad::full) struct Pacing {
    deadline: u64,
    least_kept: u64,
    state: Mutex<State>,
}

struct State {
    done: BTreeMap<Vec<usize>, Outcome>,
    /// Set only as a cell is kept, so that every task gets further.
    is_due: bool,
}

impl Pacing {
    pub fn new(done: Done, effort: u64) -> Self {
        let state = Mutex::new(State { done: done.into_iter().collect(), is_due: false });
        let deadline = effort::spent().saturating_add(effort);
        Self { deadline, least_kept: effort / CELLS_PER_TASK, state }
    }

    pub fn done(&self) -> Done {
        std::mem::take(&mut self.state().done).into_iter().collect()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Lifter<'_> {
    /// Runs `body` at a cell, unless an earlier task has. It works on a copy of the point, so the
    /// samples above do not depend on which other cells were skipped.
    pub(super) fn once_at(
        &self,
        position: usize,
        cell: &Cell,
        body: impl FnOnce(&mut Self) -> Result<Outcome, Halt>,
    ) -> Result<Outcome, Halt> {
        let mut lifter = self.clone();
        let Some(pacing) = self.shared.pacing else { return lifter.at(cell, body) };
        lifter.path.push(position);
        match &*pacing.state() {
            State { done, .. } if done.contains_key(&lifter.path) => {
                return Ok(done[&lifter.path].clone());
            }
            State { is_due: true, .. } => return Err(Halt::Paused),
            _ => {}
        }
        let start = effort::spent();
        let outcome = lifter.at(cell, body)?;
        if effort::spent() - start >= pacing.least_kept {
            let mut state = pacing.state();
            let within = lifter.path.clone()..[&self.path[..], &[position + 1]].concat();
            state.done.extract_if(within, |_, _| true).for_each(drop);
            state.done.insert(lifter.path, outcome.clone());
            state.is_due = effort::spent() > pacing.deadline;
        }
        Ok(outcome)
    }
}
