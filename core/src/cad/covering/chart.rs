//! Covers the space of the parameters, and writes down the cells on which a formula holds.

use serde::{Deserialize, Serialize};

use super::{
    cell::{Bound, Reason},
    cover::Cover,
    pause::{Pausable, unpaused},
    sample::Sample,
    tree::Node,
};
use crate::{
    arith::MPoly,
    problem::{Formula, Polynomial, Relation, Var},
};

pub(super) struct Chart {
    /// The parameters.
    pub levels: Vec<Var>,
    pub node: Node,
    pub assumed: Node,
    pub exact: bool,
}

/// What holds in a cylinder, in terms of the later parameters. `None` where the assumption fails.
pub(super) type Region = Option<Formula>;

/// Where one piece of a line ends and the next begins.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Cut {
    pub polynomial: MPoly,
    /// Of the root, from 0.
    pub index: usize,
    /// Whether the root belongs to the piece before it.
    pub is_inclusive: bool,
    /// For a linear polynomial, whether it is positive after the root.
    is_rising: Option<bool>,
}

impl Cut {
    fn atom(&self, relation: Relation, levels: &[Var]) -> Formula {
        let polynomial = self.polynomial.to_problem(levels);
        if let Some(is_rising) = self.is_rising {
            return Formula::Atom(
                polynomial,
                if is_rising { relation } else { relation.mirrored() },
            );
        }
        let variable = levels[self.polynomial.main_variable().expect("it has a root")];
        let value = Polynomial::variable(variable);
        Formula::Root { value, relation, polynomial, variable, index: self.index + 1 }
    }
}

/// The formula of a line's pieces, ascending, each with its end.
pub(super) fn assembled(pieces: Vec<(Region, Option<Cut>)>, levels: &[Var]) -> Region {
    let mut merged: Vec<(Formula, Option<Cut>)> = Vec::new();
    for (formula, end) in pieces.into_iter().filter_map(|(region, end)| Some((region?, end))) {
        merged.pop_if(|(last, _)| *last == formula);
        merged.push((formula, end));
    }
    merged.last_mut()?.1 = None;
    let mut start: Option<Cut> = None;
    let piece = |(formula, end): (Formula, Option<Cut>)| {
        let bounds = match (&start, &end) {
            (Some(a), Some(b)) if (&a.polynomial, a.index) == (&b.polynomial, b.index) => {
                vec![a.atom(Relation::Eq, levels)]
            }
            _ => {
                let side = |cut: &Cut, [with, without]: [Relation; 2]| {
                    cut.atom(if cut.is_inclusive { with } else { without }, levels)
                };
                let after = start.iter().map(|cut| side(cut, [Relation::Gt, Relation::Ge]));
                after.chain(end.iter().map(|cut| side(cut, [Relation::Le, Relation::Lt]))).collect()
            }
        };
        start = end;
        Formula::all(bounds.into_iter().chain([formula]))
    };
    Some(Formula::any(Vec::from_iter(merged.into_iter().map(piece))))
}

impl Sample {
    /// The region over the sample, and why it is the same over a cell around it.
    pub fn region(&mut self, chart: &Chart) -> Pausable<(Region, Reason)> {
        if let Some((false, reason)) = self.glance(&chart.assumed) {
            return Ok((None, reason));
        }
        if let Some((truth, reason)) = self.settle(&chart.node, chart.levels.len())? {
            return Ok((Some(Formula::Const(truth)), reason));
        }
        self.covering(None, Cover::of_parameter(chart.exact), |sample, cover| {
            while sample.advance(cover)? {
                let (region, reason) = sample.region(chart)?;
                cover.regions.push(region);
                cover.intervals.push(sample.leave(reason));
            }
            let (mut reason, chain) = (sample.covered(cover)?, cover.chain(sample));
            let piece = |i: usize| (cover.regions[i].take(), cover.end(sample, i));
            let region = assembled(chain.into_iter().map(piece).collect(), &chart.levels);
            // Bounds may cross or cease to exist at the edge of the cell.
            reason.is_strict |= !matches!(region, None | Some(Formula::Const(_)));
            Ok((region, reason))
        })
    }

    pub fn cut(&mut self, bound: Bound, is_inclusive: bool) -> Cut {
        let roots = self.roots(bound.id);
        let index = roots.marks.iter().position(|&mark| mark == bound.mark).expect("it is a root");
        let polynomial = roots.residue.clone().unwrap_or_else(|| self.pool.get(bound.id).clone());
        let level = self.dimension();
        let is_rising = (polynomial.degree(level) == 1)
            .then(|| self.point.sign(&polynomial.leading_coefficient(level)).is_gt());
        Cut { polynomial, index, is_inclusive, is_rising }
    }

    /// Shows `visit` one sample of each cell of a covering on which the node has a truth, until it
    /// returns false. Then the result is `None`.
    pub fn survey(
        &mut self,
        node: &Node,
        exact: bool,
        visit: &mut impl FnMut(&mut Self, bool) -> bool,
    ) -> Option<Reason> {
        if let Some((truth, reason)) = self.glance(node) {
            return visit(self, truth).then_some(reason);
        }
        let mut cover = Cover::of_parameter(exact);
        while let Some(choice) = cover.next(self) {
            self.push(choice);
            let Some(reason) = self.survey(node, exact, visit) else {
                self.pop();
                return None;
            };
            cover.intervals.push(self.leave(reason));
        }
        Some(unpaused(self.covered(&cover)))
    }
}
