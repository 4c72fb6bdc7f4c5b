//! A search that stops above a sample, so that another task can go on from there.
//!
//! On the way out, each line that is being covered leaves its intervals and its sample on a stack.
//! Finished quantifiers keep their verdicts in the frames, so the next task enters the same lines in
//! the same order, and finds each as it was left.

use serde::{Deserialize, Serialize};

use super::{
    cover::Cover,
    pool::{Derived, Pool},
    sample::{Frame, Sample},
};
use crate::{arith::MPoly, cad::eliminant::Eliminant, effort};

/// When a search pauses.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Limits {
    pub effort: u64,
    /// In units of [`Eliminant::cost`]. A dearer one is left to tasks of its own.
    pub eliminant: f64,
}

/// With the eliminant that the search waits for, if any. Its last variable is the one to go.
#[derive(Debug)]
pub(super) struct Paused(Option<Box<Eliminant>>);

pub(super) type Pausable<T> = Result<T, Paused>;

#[derive(Default)]
pub(super) struct Pacing {
    /// `None` for a search that never pauses. Here the effort counts from the thread's start.
    limits: Option<Limits>,
    /// A task that has finished nothing must not pause, or the search would never end.
    pub has_progressed: bool,
    /// The outermost last.
    lines: Vec<OpenLine>,
}

#[derive(Clone, Serialize, Deserialize)]
struct OpenLine {
    /// The number of its quantifier, and its level.
    owner: (Option<usize>, usize),
    cover: Cover,
}

/// All that a paused search knows.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Snapshot {
    pool: Pool,
    base: Frame,
    lines: Vec<OpenLine>,
    pub wanted: Option<Eliminant>,
}

impl Sample {
    /// `factors` are those of the eliminant that the snapshot wants.
    pub fn resumed(earlier: Option<(Snapshot, Vec<MPoly>)>, limits: Limits) -> Self {
        let mut sample = Self::default();
        if let Some((Snapshot { pool, base, lines, wanted }, factors)) = earlier {
            (sample.pool, sample.frames, sample.pacing.lines) = (pool, vec![base], lines);
            if let Some(eliminant) = wanted {
                sample.pool.remember(eliminant, factors);
            }
        }
        let effort = effort::spent().saturating_add(limits.effort);
        sample.pacing.limits = Some(Limits { effort, ..limits });
        sample
    }

    pub fn into_snapshot(mut self, Paused(wanted): Paused) -> Snapshot {
        let (base, wanted) = (self.frames.swap_remove(0), wanted.map(|boxed| *boxed));
        Snapshot { pool: self.pool, base, lines: self.pacing.lines, wanted }
    }

    /// Runs `body` on the intervals of the line over the sample: `fresh`, or those left by a pause.
    pub fn covering<T>(
        &mut self,
        quantifier: Option<usize>,
        fresh: Cover,
        body: impl FnOnce(&mut Self, &mut Cover) -> Pausable<T>,
    ) -> Pausable<T> {
        let owner = (quantifier, self.dimension());
        let mut line = self.pacing.lines.pop().unwrap_or(OpenLine { owner, cover: fresh });
        assert_eq!(line.owner, owner, "a search goes on where it paused");
        let outcome = body(self, &mut line.cover);
        if outcome.is_err() {
            line.cover.pending = (self.dimension() > owner.1).then(|| Box::new(self.pop()));
            self.pacing.lines.push(line);
        }
        outcome
    }

    /// Adds a coordinate that is not covered yet, and says whether there was one.
    pub fn advance(&mut self, cover: &mut Cover) -> Pausable<bool> {
        if let Some(frame) = cover.pending.take() {
            self.enter(*frame);
            return Ok(true);
        }
        self.pause_if_due()?;
        Ok(cover.next(self).map(|choice| self.push(choice)).is_some())
    }

    /// The last chance to pause before a discriminant or a resultant.
    pub fn before(&mut self, what: Derived) -> Pausable<()> {
        let Some(limits) = self.pacing.limits.filter(|_| !self.pool.has(what)) else {
            return Ok(());
        };
        self.pause_if_due()?;
        if let Some(dear) = self.pool.dearer_than(what, limits.eliminant) {
            return Err(Paused(Some(Box::new(dear))));
        }
        self.pacing.has_progressed = true;
        Ok(())
    }

    fn pause_if_due(&self) -> Pausable<()> {
        let is_due = self.pacing.limits.is_some_and(|limits| effort::spent() > limits.effort);
        if is_due && self.pacing.has_progressed { Err(Paused(None)) } else { Ok(()) }
    }
}

/// The outcome of a search that has no limits.
pub(super) fn unpaused<T>(outcome: Pausable<T>) -> T {
    outcome.expect("only a search with limits pauses")
}
