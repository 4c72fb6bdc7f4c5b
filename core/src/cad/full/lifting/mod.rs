//! Partial lifting: a stack is built only while the truth above its base is still open.

mod branches;
mod pause;

use std::{
    cmp::Ordering,
    collections::BTreeSet,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicI64, Ordering::Relaxed},
    },
};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub(super) use branches::{Above, Branch};
use pause::Outcome;
pub(super) use pause::{Done, Pacing};

use super::{
    projection::{Level, Projection},
    stack::{self, Cell, Cutter, Fibre},
};
use crate::{
    arith::MPoly,
    cad::{
        matrix::{Knowledge, Node},
        point::Point,
    },
    problem::{ExactPoint, Quantifier, Var},
};

/// A cell over an irrational point of low degree takes about as long as this many over rational ones.
const ALGEBRAIC_WEIGHT: usize = 8;

/// Why lifting gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Halt {
    /// The constraint along this variable vanishes on all fibres over a cell, so the projection is too small.
    Curtain(Var),
    /// The allowance is spent.
    Exhausted,
    /// The task has run for long enough.
    Paused,
}

/// What all branches of one lifting share.
pub(super) struct Shared<'a> {
    projection: &'a Projection,
    /// As in the question.
    partial: bool,
    /// Cells that may still be built. Whether it ends below zero does not depend on the schedule.
    allowance: AtomicI64,
    /// Residues that cut the parameter space.
    residues: Mutex<BTreeSet<MPoly>>,
    pacing: Option<&'a Pacing>,
}

impl<'a> Shared<'a> {
    pub fn new(projection: &'a Projection, partial: bool, cells: i64) -> Self {
        Self {
            projection,
            partial,
            allowance: cells.into(),
            residues: Mutex::default(),
            pacing: None,
        }
    }

    pub fn paced(self, pacing: Option<&'a Pacing>) -> Self {
        Self { pacing, ..self }
    }

    /// A lifter below the base line, and the whole matrix.
    pub fn start(&self) -> (Lifter<'_>, &Node) {
        let (point, path) = Default::default();
        let lifter = Lifter { shared: self, point, path, sectors: 0, witness: None };
        (lifter, &self.projection.matrix.tree)
    }

    pub fn into_residues(self) -> Vec<MPoly> {
        self.residues.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().collect()
    }
}

/// Stands at the sample of one cell.
#[derive(Clone)]
pub(super) struct Lifter<'a> {
    shared: &'a Shared<'a>,
    point: Point,
    /// Its position in each stack, if the lifting may pause.
    path: Vec<usize>,
    /// The dimension of the cell.
    sectors: usize,
    /// The deepest sample that settled the outermost quantifiers.
    witness: Option<Point>,
}

impl<'a> Lifter<'a> {
    fn level(&self) -> &'a Level {
        &self.shared.projection.levels[self.point.dimension()]
    }

    /// The stack over the sample. Along a quantified variable, only the cells to search, simplest first.
    pub fn cells(&mut self, tree: &Node) -> Result<Vec<Cell>, Halt> {
        let level = self.level();
        let mut cells = match self.constrained()? {
            Some(sections) => sections,
            None => {
                let cutters = self.cutters(self.relevant(tree));
                self.stack(&cutters)?
            }
        };
        if level.quantifier.is_some() {
            cells.retain(|cell| level.sections || !cell.is_section);
            cells.sort_by_cached_key(Cell::weight);
        }
        Ok(cells)
    }

    /// The sections of the level's constraint, if it has one that does not vanish throughout.
    fn constrained(&mut self) -> Result<Option<Vec<Cell>>, Halt> {
        let level = self.level();
        let Some(constraint) = &level.constraint else { return Ok(None) };
        let cutters = self.cutters(constraint.clone());
        if cutters.iter().any(|cutter| cutter.is_nullified) {
            // Over a single point everything is delineable.
            let is_sound = self.sectors == 0 || !level.is_reduced;
            return if is_sound { Ok(None) } else { Err(Halt::Curtain(level.variable)) };
        }
        Ok(Some(self.stack(&cutters)?.into_iter().filter(|cell| cell.is_section).collect()))
    }

    pub fn is_last(&self) -> bool {
        self.point.dimension() + 1 == self.shared.projection.levels.len()
    }

    /// Along the last quantified variable, only the factors that the truth still depends on matter.
    fn relevant(&self, tree: &Node) -> Vec<usize> {
        let (level, leaves) = (self.level(), tree.leaves());
        let has_roots = leaves.iter().any(|leaf| matches!(leaf, Node::Root(..)));
        if !self.is_last() || level.quantifier.is_none() || has_roots {
            return (0..level.polynomials.len()).collect();
        }
        let factors = leaves.into_iter().flat_map(|leaf| match leaf {
            Node::Atom(factors, _) => &factors[..],
            _ => &[],
        });
        let indices = factors.map(|&(factor, _)| self.shared.projection.places[factor].1);
        indices.collect::<BTreeSet<usize>>().into_iter().collect()
    }

    fn cutters(&mut self, indices: Vec<usize>) -> Vec<Cutter> {
        let (level, rationals) = (self.level(), self.point.rationals());
        let signs_suffice = self.is_last() && self.shared.projection.matrix.roots.is_empty();
        let cutter = |index: usize| {
            let polynomial = &level.polynomials[index];
            let mut fibre = Fibre::new(&mut self.point, rationals.as_deref(), polynomial);
            let is_nullified = fibre.is_none();
            if is_nullified && !signs_suffice {
                let residue = self.point.residue(polynomial);
                fibre = Fibre::new(&mut self.point, rationals.as_deref(), &residue);
                if level.quantifier.is_none() && residue.degree(self.point.dimension()) > 0 {
                    self.shared
                        .residues
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .insert(residue);
                }
            }
            Cutter { index, fibre, is_nullified }
        };
        indices.into_iter().map(cutter).collect()
    }

    fn stack(&mut self, cutters: &[Cutter]) -> Result<Vec<Cell>, Halt> {
        let level = self.level();
        let signed =
            if level.quantifier.is_some() { level.factor_count } else { level.polynomials.len() };
        // The polynomials of the base line come factored.
        let factor = level.sections && !self.is_last() && self.point.dimension() > 0;
        let mut cells = stack::cells(&mut self.point, cutters, signed, factor);
        for &(atom, index) in level.root_atoms.iter().filter(|_| level.quantifier.is_none()) {
            let roots: Vec<usize> = (0..cells.len())
                .filter(|&i| cells[i].signs.is_root(&cells[0].signs, index))
                .collect();
            for (position, cell) in cells.iter_mut().enumerate() {
                let truth =
                    self.shared.projection.matrix.roots[atom].holds_in_stack(position, &roots);
                cell.root_atoms.push((atom, truth));
            }
        }
        let weight = match self.point.degree() {
            1 => 1,
            degree => ALGEBRAIC_WEIGHT + degree * degree / 8,
        };
        let cost = ((cells.len() + cutters.len()) * weight) as i64;
        if self.shared.allowance.fetch_sub(cost, Relaxed) < cost {
            Err(Halt::Exhausted)
        } else {
            Ok(cells)
        }
    }

    /// Runs `body` at the sample of a cell of the stack.
    pub fn at<T>(&mut self, cell: &Cell, body: impl FnOnce(&mut Self) -> T) -> T {
        self.point.push(cell.root.clone(), cell.zeros.clone());
        self.sectors += usize::from(!cell.is_section);
        let value = body(self);
        self.sectors -= usize::from(!cell.is_section);
        self.point.pop();
        value
    }

    /// What remains of the tree at the sample, which is that of this cell.
    pub fn rest(&mut self, tree: &Node, cell: &Cell) -> Node {
        tree.given(&mut AtSample {
            projection: self.shared.projection,
            point: &mut self.point,
            cell,
        })
    }

    /// The truth of the quantifiers that remain.
    fn holds(&mut self, tree: &Node) -> Result<bool, Halt> {
        if let Node::Const(truth) = tree {
            return Ok(*truth);
        }
        let cells = self.cells(tree)?;
        Ok(self.finds(&cells, tree)? == (self.level().quantifier == Some(Quantifier::Exists)))
    }

    /// Whether one of these cells has the truth that the level's quantifier looks for.
    pub fn finds(&mut self, cells: &[Cell], tree: &Node) -> Result<bool, Halt> {
        let quantifier = self.level().quantifier;
        let levels = &self.shared.projection.levels[..=self.point.dimension()];
        let is_outermost = levels.iter().all(|level| level.quantifier == quantifier);
        let goal = quantifier == Some(Quantifier::Exists);
        let settles = |lifter: &mut Self, rest: &Node| -> Result<bool, Halt> {
            let found = lifter.holds(rest)? == goal;
            if found && is_outermost && lifter.witness.is_none() {
                lifter.witness = Some(lifter.point.clone());
            }
            Ok(found)
        };
        // A cell that settles the matter without lifting goes before all that need it.
        let mut open = Vec::new();
        for cell in cells {
            let found = self.at(cell, |lifter| match lifter.rest(tree, cell) {
                known @ Node::Const(_) => settles(lifter, &known),
                rest => {
                    open.push((cell, rest));
                    Ok(false)
                }
            });
            if found? {
                return Ok(true);
            }
        }
        for (position, (cell, rest)) in open.into_iter().enumerate() {
            // No cell is entered after a witness, so no pause can lose one.
            let mut witness = None;
            let outcome = self.once_at(position, cell, |lifter| {
                let found = settles(lifter, &rest)?;
                witness = lifter.witness.take();
                Ok(Above::Truth(found).into())
            })?;
            if matches!(outcome.above, Above::Truth(true)) {
                self.witness = witness;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The sample that made [`Self::finds`] true, or else the present one.
    pub fn witness(&self, shown: &[Var]) -> ExactPoint {
        let levels = &self.shared.projection.levels;
        let levels: Vec<Var> = levels.iter().map(|level| level.variable).collect();
        self.witness.as_ref().unwrap_or(&self.point).over(shown, &levels, levels.len() + 1)
    }

    /// A point in each cell above these on which the tree holds.
    pub fn points(
        &self,
        cells: &[Cell],
        tree: &Node,
        shown: &[Var],
    ) -> Result<Vec<ExactPoint>, Halt> {
        let above = |(position, cell): (usize, &Cell)| {
            self.once_at(position, cell, |lifter| {
                let points = match lifter.rest(tree, cell) {
                    Node::Const(truth) => Vec::from_iter(truth.then(|| lifter.witness(shown))),
                    rest => {
                        lifter.cells(&rest).and_then(|all| lifter.points(&all, &rest, shown))?
                    }
                };
                Ok(Outcome { above: Above::Skipped, points })
            })
        };
        let outcomes = settled(cells.par_iter().enumerate().map(above).collect())?;
        Ok(outcomes.into_iter().flat_map(|outcome| outcome.points).collect())
    }
}

/// The values of branches that ran side by side. Which of them ran out of the allowance depends on
/// the schedule, so that cause goes before any other.
fn settled<T>(results: Vec<Result<T, Halt>>) -> Result<Vec<T>, Halt> {
    if results.iter().any(|result| matches!(result, Err(Halt::Exhausted))) {
        return Err(Halt::Exhausted);
    }
    results.into_iter().collect()
}

struct AtSample<'a> {
    projection: &'a Projection,
    point: &'a mut Point,
    cell: &'a Cell,
}

impl Knowledge for AtSample<'_> {
    fn sign(&mut self, factor: usize) -> Option<Ordering> {
        let (level, index) = self.projection.places[factor];
        if level + 1 != self.point.dimension() {
            return None;
        }
        self.cell
            .signs
            .get(index)
            .or_else(|| Some(self.point.sign(&self.projection.matrix.factors[factor])))
    }

    fn root(&mut self, atom: usize) -> Option<bool> {
        let shown = self.cell.root_atoms.iter().find(|known| known.0 == atom).map(|known| known.1);
        shown.or_else(|| self.projection.matrix.roots[atom].holds_at(self.point))
    }
}
