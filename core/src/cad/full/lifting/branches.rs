//! Lifting through the parameter space, which keeps every cell with its signs and its truth.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Halt, Lifter, settled};
use crate::{
    cad::{
        full::stack::{Cell, Signs},
        matrix::Node,
    },
    problem::Quantifier,
};

/// A cell of the parameter space.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::cad::full) struct Branch {
    pub signs: Signs,
    pub above: Above,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::cad::full) enum Above {
    Truth(bool),
    /// Sectors and sections in turn.
    Stack(Vec<Branch>),
    /// A cell on which the assumption fails, or a section where only open cells are wanted.
    Skipped,
}

impl Lifter<'_> {
    /// The parameter space above consecutive cells of the stack.
    pub fn branches(
        &self,
        cells: &[Cell],
        tree: &Node,
        assumed: &Node,
    ) -> Result<Vec<Branch>, Halt> {
        let grow = |i: usize| {
            let above = |lifter: &mut Self| lifter.above(tree, assumed, &cells[i]).map(Into::into);
            Ok(self.once_at(i, &cells[i], above)?.above)
        };
        let is_assumed = |cell: &Cell| {
            *assumed == Node::Const(true)
                || self.clone().at(cell, |lifter| lifter.rest(assumed, cell)) == Node::Const(true)
        };
        let sector = |i: usize| if cells[i].is_section { Ok(Above::Skipped) } else { grow(i) };
        let mut above = settled((0..cells.len()).into_par_iter().map(sector).collect())?;
        if self.level().sections {
            // The truth whose set is closed spreads from a sector to its ends.
            let level = self.point.dimension();
            let closed = [(Quantifier::Forall, true), (Quantifier::Exists, false)].into_iter();
            let closed: Vec<bool> = closed
                .filter(|&(q, _)| self.shared.projection.is_open(level, q))
                .map(|(_, t)| t)
                .collect();
            let section = |i: usize| {
                let mut beside = above[i.saturating_sub(1)..cells.len().min(i + 2)].iter();
                let spread = beside.find(|a| matches!(a, Above::Truth(t) if closed.contains(t)));
                Ok((
                    i,
                    spread
                        .filter(|_| is_assumed(&cells[i]))
                        .cloned()
                        .map_or_else(|| grow(i), Ok)?,
                ))
            };
            let sections = (0..cells.len()).into_par_iter().filter(|&i| cells[i].is_section);
            for (i, found) in settled(sections.map(section).collect())? {
                above[i] = found;
            }
        }
        Ok(cells
            .iter()
            .zip(above)
            .map(|(c, above)| Branch { signs: c.signs.clone(), above })
            .collect())
    }

    fn above(&mut self, tree: &Node, assumed: &Node, cell: &Cell) -> Result<Above, Halt> {
        let assumed = self.rest(assumed, cell);
        if assumed == Node::Const(false) {
            return Ok(Above::Skipped);
        }
        let next = self.shared.projection.levels.get(self.point.dimension());
        match self.rest(tree, cell) {
            Node::Const(truth) if self.shared.partial && assumed == Node::Const(true) => {
                Ok(Above::Truth(truth))
            }
            rest if next.is_some_and(|level| level.quantifier.is_none()) => {
                let cells = self.cells(&rest)?;
                self.branches(&cells, &rest, &assumed).map(Above::Stack)
            }
            rest => self.holds(&rest).map(Above::Truth),
        }
    }
}
