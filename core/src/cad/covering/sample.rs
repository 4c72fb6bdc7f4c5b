//! The point at which a search stands, and what is known at each of its starts.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{
    cell::Verdict,
    line::{Line, Mark, Roots},
    pause::Pacing,
    pool::{Id, Pool},
};
use crate::{arith::Rat, cad::point::Point, effort, random::Stream};

/// A value for the next variable.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Choice {
    pub mark: Mark,
    /// If both of its sides are settled already: a polynomial of which it is a root.
    pub alone: Option<Id>,
}

/// What depends on the first few coordinates only.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Frame {
    /// The last of those coordinates.
    pub choice: Option<Choice>,
    /// Of the polynomials whose last variable that is.
    signs: FxHashMap<Id, i8>,
    /// Likewise, of root atoms and quantified formulas, by their numbers.
    pub verdicts: FxHashMap<usize, Verdict>,
    pub line: Line,
}

pub(super) struct Sample {
    pub pool: Pool,
    pub point: Point,
    /// One more than there are coordinates.
    pub frames: Vec<Frame>,
    pub random: Stream,
    pub pacing: Pacing,
}

impl Default for Sample {
    fn default() -> Self {
        let (frames, random) = (vec![Frame::default()], Stream::new(0, "samples"));
        let (pool, point, pacing) = Default::default();
        Self { pool, point, frames, random, pacing }
    }
}

impl Sample {
    /// Makes way for polynomials of another ring.
    pub fn restart(&mut self) {
        self.pool.restart();
        self.forget_marks();
    }

    /// Goes back to no coordinates, and to a bare base line.
    pub fn forget_marks(&mut self) {
        (self.point, self.frames) = (Point::default(), vec![Frame::default()]);
    }

    pub fn dimension(&self) -> usize {
        self.point.dimension()
    }

    /// The line over the point.
    pub fn line(&self) -> &Line {
        &self.frames[self.dimension()].line
    }

    pub fn line_and_point(&mut self) -> (&mut Line, &mut Point) {
        (&mut self.frames[self.point.dimension()].line, &mut self.point)
    }

    /// A rational between two marks of the line: a simple one, or else one that is seldom a root.
    pub fn choice_in_gap(
        &mut self,
        left: Option<Mark>,
        right: Option<Mark>,
        is_scattered: bool,
    ) -> Choice {
        const PRIMES: [i64; 6] = [7, 11, 13, 17, 19, 23];
        let share = is_scattered.then(|| {
            let parts = PRIMES[self.dimension() % PRIMES.len()];
            Rat::new(self.random.within(1..=parts - 1).into(), parts.into())
        });
        let (line, point) = self.line_and_point();
        Choice { mark: line.mark_in_gap(point, [left, right], share), alone: None }
    }

    pub fn push(&mut self, choice: Choice) {
        self.enter(Frame { choice: Some(choice), ..Frame::default() });
    }

    /// Adds the coordinate of a frame, with what is known there.
    pub fn enter(&mut self, frame: Frame) {
        effort::spend(2_000);
        let (line, point) = self.line_and_point();
        line.extend(point, frame.choice.expect("only the first frame has no coordinate").mark);
        self.frames.push(frame);
    }

    pub fn pop(&mut self) -> Frame {
        self.point.pop();
        self.frames.pop().expect("there is a coordinate")
    }

    /// Runs `body` at the point's first coordinates.
    pub fn at_start<T>(&mut self, dimension: usize, body: impl FnOnce(&mut Self) -> T) -> T {
        let (coordinates, frames) =
            (self.point.split_off(dimension), self.frames.split_off(dimension + 1));
        let value = body(self);
        self.point.append(coordinates);
        self.frames.extend(frames);
        value
    }

    /// Whether each of the first coordinates is alone, so that nothing has to hold beyond them.
    pub fn is_pinned(&self, dimension: usize) -> bool {
        let mut choices = self.frames[..=dimension].iter().filter_map(|frame| frame.choice);
        choices.all(|choice| choice.alone.is_some())
    }

    /// The sign of a polynomial in the point's variables.
    pub fn sign(&mut self, id: Id) -> Ordering {
        let level = self.pool.level(id);
        if let Some(&sign) = self.frames[level + 1].signs.get(&id) {
            return sign.cmp(&0);
        }
        let mark = self.mark(level);
        let is_zero = |roots: &Roots| roots.residue.is_some() || roots.marks.contains(&mark);
        let sign = if self.frames[level].line.roots(id).is_some_and(is_zero) {
            Ordering::Equal
        } else {
            effort::spend(1_000 + 200 * level as u64);
            self.at_start(level + 1, |sample| sample.point.sign(sample.pool.get(id)))
        };
        self.frames[level + 1].signs.insert(id, sign as i8);
        sign
    }

    /// Where a coordinate lies on the line over the earlier ones.
    pub fn mark(&self, level: usize) -> Mark {
        self.frames[level + 1].choice.expect("only the first frame has no coordinate").mark
    }

    /// The roots of a polynomial over the coordinates before its last variable.
    pub fn roots(&mut self, id: Id) -> &Roots {
        let level = self.pool.level(id);
        if self.frames[level].line.roots(id).is_none() {
            self.at_start(level, |Self { pool, point, frames, .. }| {
                frames[level].line.isolate(point, id, pool.get(id));
            });
        }
        self.frames[level].line.roots(id).expect("they were just isolated")
    }

    /// The simplest of these factors that vanishes.
    pub fn vanishing(&mut self, factors: &[Id]) -> Option<Id> {
        let mut factors = factors.to_vec();
        factors.sort_by_key(|&id| (self.pool.level(id), self.pool.weight(id)));
        factors.into_iter().find(|&id| self.sign(id).is_eq())
    }

    /// If a polynomial in the next variable vanishes on the whole line: a factor of each of its
    /// coefficients that does.
    pub fn nullifiers(&mut self, id: Id) -> Option<Vec<Id>> {
        let mut found = Vec::new();
        for power in (0..=self.pool.degree(id)).rev() {
            if let Some(factors) = self.pool.coefficient(id, power) {
                found.push(self.vanishing(&factors)?);
            }
        }
        Some(found)
    }
}
