//! Lifting through the parameter space, which keeps every cell with its signs and its truth.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Halt, Lifter, settled};
use crate::{
    cad::full::{
        matrix::Node,
        stack::{Cell, Signs},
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
    /// A section, where only open cells are wanted.
    Skipped,
}

impl Lifter<'_> {
    /// The parameter space above consecutive cells of the stack.
    pub fn branches(&self, cells: &[Cell], tree: &Node) -> Result<Vec<Branch>, Halt> {
        let grow = |cell: &Cell| self.clone().at(cell, |lifter| lifter.above(tree, cell));
        let sector = |cell: &Cell| if cell.is_section { Ok(Above::Skipped) } else { grow(cell) };
        let mut above = settled(cells.par_iter().map(sector).collect())?;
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
                Ok((i, spread.cloned().map_or_else(|| grow(&cells[i]), Ok)?))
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

    fn above(&mut self, tree: &Node, cell: &Cell) -> Result<Above, Halt> {
        let next = self.shared.projection.levels.get(self.point.dimension());
        match self.rest(tree, cell) {
            Node::Const(truth) if self.shared.partial => Ok(Above::Truth(truth)),
            rest if next.is_some_and(|level| level.quantifier.is_none()) => {
                let cells = self.cells(&rest)?;
                self.branches(&cells, &rest).map(Above::Stack)
            }
            rest => self.holds(&rest).map(Above::Truth),
        }
    }
}
