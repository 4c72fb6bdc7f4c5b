//! The truth of a formula at the sample, with a reason that names few of its atoms.

use std::cmp::Ordering;

use super::{
    cell::{Interval, Need, Reason, Verdict},
    cover::Cover,
    pause::{Pausable, unpaused},
    sample::Sample,
    tree::{Atom, Node, Scope},
};
use crate::effort;

/// Atoms whose truths imply that of a formula, each with its number and how many coordinates it saw.
type Implicant<'a> = Vec<(usize, &'a Atom, usize, bool)>;

impl Sample {
    /// The verdict, if the atoms in the sample's variables give it without any search.
    pub fn glance(&mut self, node: &Node) -> Option<Verdict> {
        let mut implicant = Implicant::new();
        let truth = self.imply(node, self.dimension(), &mut implicant)?;
        let mut reason = Reason::default();
        for (number, atom, known, truth) in implicant {
            reason.atoms.insert(number);
            self.explain(atom, known, truth, &mut reason);
        }
        Some((truth, reason))
    }

    /// Extends the implicant only if it finds a truth. Just the first `known` coordinates count.
    fn imply<'a>(
        &mut self,
        node: &'a Node,
        known: usize,
        implicant: &mut Implicant<'a>,
    ) -> Option<bool> {
        effort::spend(30);
        match node {
            Node::Const(truth) => Some(*truth),
            Node::Atom(number, atom) => {
                let truth = self.holds(*number, atom, known)?;
                implicant.push((*number, atom, known, truth));
                Some(truth)
            }
            Node::Join(all, parts) => {
                let (start, mut is_known) = (implicant.len(), true);
                for part in parts {
                    let own = implicant.len();
                    match self.imply(part, known, implicant) {
                        Some(truth) if truth != *all => {
                            implicant.drain(start..own);
                            return Some(truth);
                        }
                        other => is_known &= other.is_some(),
                    }
                }
                implicant.truncate(if is_known { usize::MAX } else { start });
                is_known.then_some(*all)
            }
            Node::Scope(scope) => self.imply(&scope.body, known.min(scope.level), implicant),
        }
    }

    fn holds(&mut self, number: usize, atom: &Atom, known: usize) -> Option<bool> {
        match *atom {
            Atom::Product(ref factors, relation) => {
                let mut product = Ordering::Greater;
                for &(id, is_odd) in factors {
                    match (self.pool.level(id) < known).then(|| self.sign(id))? {
                        Ordering::Equal => return Some(relation.holds(Ordering::Equal)),
                        Ordering::Less if is_odd => product = product.reverse(),
                        _ => {}
                    }
                }
                Some(relation.holds(product))
            }
            Atom::Side { id, root, relation, is_negated } => {
                let level = Some(self.pool.level(id)).filter(|&level| level < known)?;
                let roots = self.roots(id);
                let root = root.among(&roots.marks).copied().filter(|_| roots.residue.is_none());
                let line = &self.frames[level].line;
                let side = root.map(|root| line.rank(self.mark(level)).cmp(&line.rank(root)));
                Some(side.is_some_and(|side| relation.holds(side)) != is_negated)
            }
            Atom::Root { ref atom, dimension, is_negated, .. } => (dimension <= known).then(|| {
                let holds = |sample: &mut Self| {
                    Ok((atom.holds_at(&mut sample.point) == Some(true), Reason::default()))
                };
                unpaused(self.remembered(number, dimension, holds)).0 != is_negated
            }),
        }
    }

    fn explain(&mut self, atom: &Atom, known: usize, truth: bool, reason: &mut Reason) {
        match atom {
            Atom::Product(factors, relation) => {
                let is_closed = relation.holds(Ordering::Equal) == truth;
                let seen = factors.iter().filter(|&&(id, _)| self.pool.level(id) < known);
                let seen: Vec<_> = seen.map(|&(id, _)| id).collect();
                reason.is_strict |= !is_closed;
                if let Some(zero) = self.vanishing(&seen) {
                    return reason.need(&[zero], Need::Sign);
                }
                // A square cannot take a product across 0.
                for &(id, _) in factors.iter().filter(|&&(_, is_odd)| is_odd || !is_closed) {
                    reason.need(&[id], Need::Sign);
                }
            }
            Atom::Side { id, .. } => {
                reason.need(&[*id], Need::Roots);
                reason.is_strict = true;
            }
            Atom::Root { support, .. } => {
                reason.need(support, Need::Valuation);
                reason.is_strict = true;
            }
        }
    }

    /// A verdict that depends on the first coordinates only, and is kept while they stay.
    fn remembered(
        &mut self,
        number: usize,
        dimension: usize,
        find: impl FnOnce(&mut Self) -> Pausable<Verdict>,
    ) -> Pausable<Verdict> {
        if let Some(verdict) = self.frames[dimension].verdicts.get(&number) {
            return Ok(verdict.clone());
        }
        let verdict = self.at_start(dimension, find)?;
        self.frames[dimension].verdicts.insert(number, verdict.clone());
        Ok(verdict)
    }

    /// The sample must have a value for each free variable.
    pub fn decide(&mut self, node: &Node) -> Pausable<Verdict> {
        if let Some(verdict) = self.glance(node) {
            return Ok(verdict);
        }
        match node {
            Node::Join(all, parts) => {
                let mut reason = Reason::default();
                for part in parts {
                    let verdict = self.decide(part)?;
                    if verdict.0 != *all {
                        return Ok(verdict);
                    }
                    reason.absorb(&verdict.1);
                }
                Ok((*all, reason))
            }
            Node::Scope(scope) => self.remembered(scope.number, scope.level, |s| s.quantify(scope)),
            _ => unreachable!("an atom has a truth once its variables have values"),
        }
    }

    fn quantify(&mut self, scope: &Scope) -> Pausable<Verdict> {
        self.covering(Some(scope.number), Cover::default(), |sample, cover| {
            while cover.settling.is_none() && sample.advance(cover)? {
                let (truth, reason) = sample.decide(&scope.body)?;
                let interval = sample.leave(reason);
                match truth == scope.goal {
                    true => cover.settling = Some(interval),
                    false => cover.intervals.push(interval),
                }
            }
            Ok(match &cover.settling {
                // The shadow of a closed set need not be closed.
                Some(found) => {
                    (scope.goal, Reason { is_strict: true, ..sample.project(&[found])? })
                }
                None => (!scope.goal, sample.covered(cover)?),
            })
        })
    }

    /// Why the intervals go on covering the lines around this one.
    pub fn covered(&mut self, cover: &Cover) -> Pausable<Reason> {
        let chain: Vec<&Interval> =
            cover.chain(self).iter().map(|&i| &cover.intervals[i]).collect();
        self.project(&chain)
    }

    /// The verdict on a node with this many free variables, unless it needs more coordinates.
    pub fn settle(&mut self, node: &Node, dimension: usize) -> Pausable<Option<Verdict>> {
        Ok(if self.dimension() < dimension { self.glance(node) } else { Some(self.decide(node)?) })
    }

    /// Why the node fails around the sample, whatever the further coordinates are, up to `dimension`
    /// of them. If it does not, there are new coordinates at which it holds whatever the others are.
    pub fn refute(&mut self, node: &Node, dimension: usize) -> Pausable<Option<Reason>> {
        if let Some((truth, reason)) = self.settle(node, dimension)? {
            return Ok((!truth).then_some(reason));
        }
        self.covering(None, Cover::default(), |sample, cover| {
            while sample.advance(cover)? {
                let Some(reason) = sample.refute(node, dimension)? else { return Ok(None) };
                cover.intervals.push(sample.leave(reason));
            }
            sample.covered(cover).map(Some)
        })
    }
}
