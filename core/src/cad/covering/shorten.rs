//! A short equivalent of a quantifier-free formula, guided by counterexamples.
//!
//! The minimiser is given some points, with the signs of the formula's factors at each. A covering
//! then proves its guess, or finds points at which it is wrong for the next round. So the space is
//! never decomposed for all of the polynomials at once.

use std::cmp::Ordering;

use super::{
    pause::unpaused,
    pool::Id,
    sample::{Choice, Sample},
    scope,
    tree::{Atom, Compiler, Node},
};
use crate::{
    arith::{MPoly, UPoly},
    cad::{
        formula::{self, Feature, Minimised, Rank},
        point::Point,
    },
    effort,
    problem::{Formula, Quantifier, Var},
};

/// Cells of the formula's own covering, for the first guess.
const FIRST_CELLS: usize = 300;

/// A check ends once it has this many counterexamples, or has gone on this long after the first.
const MOST_COUNTEREXAMPLES: usize = 12;
const MOST_FURTHER_CELLS: usize = 200;

/// Random points for each column, for the first guess. Several times as many are kept in store,
/// since a counterexample among them is far cheaper than one from a check.
const WALKS: usize = 6;

struct Row {
    point: Point,
    truth: bool,
}

/// A polynomial against 0, or its last variable against one of its roots.
struct Column {
    id: Id,
    root: Option<Rank>,
    /// At the first rows.
    outcomes: Vec<Option<Ordering>>,
}

pub(super) struct Learner<'a> {
    formula: &'a Formula,
    assumption: &'a Formula,
    levels: &'a [Var],
    exact: bool,
    sample: Sample,
    node: Node,
    assumed: Node,
    /// The next number for an atom.
    count: usize,
    rows: Vec<Row>,
    columns: Vec<Column>,
    /// The roots that the formula speaks of.
    roots: Vec<(Id, Rank)>,
}

impl<'a> Learner<'a> {
    /// The formulas are in negation normal form, in the variables `levels`.
    pub fn new(
        formula: &'a Formula,
        assumption: &'a Formula,
        levels: &'a [Var],
        exact: bool,
    ) -> Self {
        let mut sample = Sample::default();
        let mut compiler = Compiler::new(&mut sample.pool, levels, 0);
        let (node, assumed) = (compiler.compile(formula), compiler.compile(assumption));
        let (count, mut ids, mut roots) = (compiler.count, Vec::new(), Vec::new());
        for atom in node.atoms() {
            match atom {
                Atom::Product(factors, _) => ids.extend(factors.iter().map(|&(id, _)| id)),
                &Atom::Side { id, root, .. } => roots.push((id, root)),
                Atom::Root { support, .. } => ids.extend(support),
            }
        }
        roots.sort_unstable();
        roots.dedup();
        ids.extend(roots.iter().map(|&(id, _)| id));
        let (rows, columns) = Default::default();
        let mut learner = Self {
            formula,
            assumption,
            levels,
            exact,
            sample,
            node,
            assumed,
            count,
            rows,
            columns,
            roots,
        };
        ids.into_iter().for_each(|id| learner.add_column(id, None));
        learner
    }

    /// `None` if nothing at hand tells the true points from the false ones, or if that takes more
    /// atoms than this.
    pub fn learn(mut self, most_atoms: usize) -> Option<Minimised> {
        let walks = WALKS * self.columns.len().min(30);
        self.rows = Vec::from_iter((0..walks).filter_map(|_| self.walk()));
        let mut spare = Vec::from_iter((0..4 * walks).filter_map(|_| self.walk()));
        let (whole, mut cells) = (self.compile(self.formula), 0);
        self.visit(&whole, |_| {
            cells += 1;
            (true, cells < FIRST_CELLS)
        });
        loop {
            let guess = self.guess().filter(|guess| guess.atoms <= most_atoms)?;
            let (known, node) = (self.rows.len(), self.compile(&guess.formula));
            let wrong = spare.extract_if(.., |row| row.holds(&node, &self.sample) != row.truth);
            self.rows.extend(wrong.take(MOST_COUNTEREXAMPLES));
            if self.rows.len() == known {
                if self.check(&guess.formula) {
                    return Some(guess);
                }
                spare.extend((0..walks).filter_map(|_| self.walk()));
            }
        }
    }

    /// Whether the guess is right. If not, there are new rows.
    fn check(&mut self, guess: &Formula) -> bool {
        let differ = [
            [self.assumption.clone(), guess.negated(), self.formula.clone()],
            [self.assumption.clone(), guess.clone(), self.formula.negated()],
        ];
        let mut is_right = true;
        // Each way of differing on its own, and the more so each case of it, projects far less.
        for [assumption, guess, formula] in differ {
            let cases = scope::cases(&guess, Quantifier::Exists);
            for case in cases {
                let node = self.compile(&Formula::all([
                    assumption.clone(),
                    case.clone(),
                    formula.clone(),
                ]));
                let (mut found, mut further) = (0, 0);
                self.visit(&node, |differs| {
                    found += usize::from(differs);
                    further += usize::from(found > 0);
                    (differs, found < MOST_COUNTEREXAMPLES && further < MOST_FURTHER_CELLS)
                });
                is_right &= found == 0;
            }
        }
        is_right
    }

    fn compile(&mut self, formula: &Formula) -> Node {
        let mut compiler = Compiler::new(&mut self.sample.pool, self.levels, 0);
        compiler.count = self.count;
        let node = compiler.compile(formula);
        self.count = compiler.count;
        node
    }

    /// Given the node's truth on a cell, `judge` says whether to make it a row, and whether to go on.
    fn visit(&mut self, node: &Node, mut judge: impl FnMut(bool) -> (bool, bool)) {
        let mut sample = std::mem::take(&mut self.sample);
        sample.survey(node, self.exact, &mut |sample, truth| {
            let (is_wanted, goes_on) = judge(truth);
            if is_wanted {
                let row = self.row_above(sample);
                self.rows.extend(row);
            }
            goes_on
        });
        // Every mark makes later ones dearer to place.
        sample.forget_marks();
        self.sample = sample;
    }

    fn walk(&mut self) -> Option<Row> {
        let mut sample = std::mem::take(&mut self.sample);
        let row = self.row_above(&mut sample);
        sample.forget_marks();
        self.sample = sample;
        row
    }

    /// A random point over the sample, among the roots of a few columns, if it is one that counts.
    fn row_above(&self, sample: &mut Sample) -> Option<Row> {
        if let Some((false, _)) = sample.glance(&self.assumed) {
            return None;
        }
        let level = sample.dimension();
        if level == self.levels.len() {
            let is_generic = |c: &Column| sample.sign(c.id).is_ne();
            let counts = self.exact || self.columns.iter().all(is_generic);
            return counts.then(|| Row {
                truth: unpaused(sample.decide(&self.node)).0,
                point: sample.point.clone(),
            });
        }
        let own = self.columns.iter().map(|c| c.id).filter(|&id| sample.pool.level(id) == level);
        let choice = sample.any_cell(&Vec::from_iter(own), self.exact);
        sample.push(choice);
        let row = self.row_above(sample);
        sample.pop();
        row
    }

    fn add_column(&mut self, id: Id, root: Option<Rank>) {
        if !self.columns.iter().any(|column| (column.id, column.root) == (id, root)) {
            self.columns.push(Column { id, root, outcomes: Vec::new() });
        }
    }

    fn outcome(&mut self, row: usize, id: Id, root: Option<Rank>) -> Option<Ordering> {
        self.rows[row].outcome(&self.sample, id, root)
    }

    fn guess(&mut self) -> Option<Minimised> {
        loop {
            let mut features = Vec::new();
            for column in &mut self.columns {
                let new = self.rows[column.outcomes.len()..].iter_mut();
                column
                    .outcomes
                    .extend(new.map(|row| row.outcome(&self.sample, column.id, column.root)));
                let (polynomial, outcomes) =
                    (self.sample.pool.get(column.id), column.outcomes.clone());
                features.push(match column.root {
                    None => Feature::sign(polynomial, self.levels, outcomes),
                    Some(root) => Feature::ranked(polynomial, root, self.levels, outcomes),
                });
            }
            let truth = Vec::from_iter(self.rows.iter().map(|row| row.truth));
            match formula::conflicts(&truth, &features)[..] {
                [] => return formula::minimise(&truth, &features),
                [pair, ..] => self.separate(pair)?,
            }
        }
    }

    /// Adds a column in which two rows differ: a sign if one is at hand, and else a root.
    fn separate(&mut self, (a, b): (usize, usize)) -> Option<()> {
        let differ =
            |this: &mut Self, id, root| this.outcome(a, id, root) != this.outcome(b, id, root);
        let mut roots = self.roots.clone();
        roots.retain(|&(id, root)| differ(self, id, Some(root)));
        roots.sort_by_key(|&(id, _)| self.sample.pool.weight(id));
        for is_deep in [false, true] {
            let mut helpers =
                Vec::from_iter(roots.iter().flat_map(|&(id, _)| self.helpers(id, is_deep)));
            helpers.sort_by_key(|&id| self.sample.pool.get(id));
            if let Some(id) = helpers.into_iter().find(|&id| differ(self, id, None)) {
                self.add_column(id, None);
                return Some(());
            }
        }
        let &(id, root) = roots.first()?;
        self.add_column(id, Some(root));
        Some(())
    }

    /// Polynomials whose signs may say between which roots of this one a point lies: cuts on the
    /// base line, and above it derivatives (Thom's lemma). If `is_deep`, their projections.
    fn helpers(&mut self, id: Id, is_deep: bool) -> Vec<Id> {
        let (level, polynomial) = (self.sample.pool.level(id), self.sample.pool.get(id).clone());
        if level == 0 {
            let marks = self.sample.roots(id).marks.clone();
            let cut = |pair: &[usize]| {
                let cut = self.sample.choice_in_gap(Some(pair[0]), Some(pair[1]), false).mark;
                let cut = UPoly::with_root(&self.sample.line().value(cut).low());
                self.sample.pool.insert(MPoly::from_univariate(
                    &cut,
                    polynomial.variable_count(),
                    0,
                ))
            };
            return marks.windows(2).map(cut).collect();
        }
        let pool = &mut self.sample.pool;
        let derivatives = std::iter::successors(Some(polynomial), |p| Some(p.derivative(level)));
        let factors = derivatives.take(pool.degree(id) + 1).flat_map(|p| p.factors());
        let mut family = Vec::from_iter(factors.map(|(factor, _)| pool.insert(factor)));
        if is_deep {
            family.retain(|&member| pool.level(member) == level);
            let project = |&member: &Id| {
                [pool.leading(member), pool.discriminant(member), pool.resultant(id, member)]
                    .concat()
            };
            return family.iter().flat_map(project).collect();
        }
        family
    }
}

impl Row {
    fn outcome(&mut self, sample: &Sample, id: Id, root: Option<Rank>) -> Option<Ordering> {
        effort::spend(2_000);
        let polynomial = sample.pool.get(id);
        match root {
            None => Some(self.point.sign(polynomial)),
            Some(root) => root.among(&self.point.sides(polynomial, sample.pool.level(id))).copied(),
        }
    }

    /// The truth of a guess.
    fn holds(&mut self, node: &Node, sample: &Sample) -> bool {
        match node {
            Node::Const(truth) => *truth,
            Node::Join(all, parts) => parts.iter().any(|p| self.holds(p, sample) != *all) != *all,
            Node::Atom(_, Atom::Product(factors, relation)) => {
                let sign =
                    |&(id, _): &(Id, bool)| self.outcome(sample, id, None).map_or(0, |s| s as i8);
                relation.holds(factors.iter().map(sign).product::<i8>().cmp(&0))
            }
            &Node::Atom(_, Atom::Side { id, root, relation, is_negated }) => {
                self.outcome(sample, id, Some(root)).is_some_and(|s| relation.holds(s))
                    != is_negated
            }
            _ => unreachable!("a guess compares irreducible polynomials and their roots"),
        }
    }
}

impl Sample {
    /// A random sector between the roots of a few of these polynomials, or a rational section.
    fn any_cell(&mut self, polynomials: &[Id], may_be_section: bool) -> Choice {
        const MOST_POLYNOMIALS: usize = 3;
        let mut marks = Vec::new();
        for _ in 0..MOST_POLYNOMIALS.min(polynomials.len()) {
            let id = polynomials[self.random.below(polynomials.len() as u64) as usize];
            marks.extend(self.roots(id).marks.iter().copied());
        }
        marks.sort_unstable_by_key(|&mark| self.line().rank(mark));
        marks.dedup();
        let place = self.random.below(marks.len() as u64 + 1) as usize;
        let (left, right) = (place.checked_sub(1).map(|i| marks[i]), marks.get(place).copied());
        let section = left.filter(|&mark| self.line().value(mark).as_rational().is_some());
        match section.filter(|_| may_be_section && self.random.below(3) == 0) {
            Some(mark) => Choice { mark, alone: None },
            None => self.choice_in_gap(left, right, true),
        }
    }
}
