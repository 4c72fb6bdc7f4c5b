//! The base line as tasks. Each covers what it can of some gaps, and hands back those that remain.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Order,
    cell::Bound,
    chart::{Chart, Cut, Region, assembled},
    cover::Cover,
    pause::{Limits, Pausable, Snapshot},
    sample::Sample,
    scope,
    tree::{Compiler, depth},
};
use crate::{
    Error,
    arith::MPoly,
    cad::{eliminant, full::Found},
    effort,
    problem::{ExactPoint, Formula, Quantifier, Var},
    random::Random,
    task::{Context, Flow, Work},
};

/// After this much effort a task starts no further sample. Every task projects afresh, so the slice
/// doubles with each round, up to the second figure.
const SLICES: (u64, u64) = (2_000 * effort::MILLISECOND, 8_000 * effort::MILLISECOND);

/// A sample that is not done by then goes on in another task. Both are some seconds.
const LIMITS: Limits = Limits { effort: 10_000 * effort::MILLISECOND, eliminant: 2e9 };

/// For the same reason a round has at most this many tasks more than the one before.
const MORE_TASKS: usize = 2;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Search {
    /// As from [`scope::distinct`].
    pub formula: Formula,
    /// The variables that the formula and the assumption leave free.
    pub block: Vec<Var>,
    pub assumption: Formula,
    pub exact: bool,
    pub order: Order,
    /// If set, one point at which the formula holds is enough. It is shown in these variables.
    pub witness: Option<Vec<Var>>,
}

/// A part of the base line, from the end of the one before.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Piece {
    /// `None` while it is not covered.
    region: Option<Covered>,
    end: Option<Cut>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Covered {
    region: Region,
}

impl Search {
    pub fn for_witness(formula: &Formula, order: Order, shown: &[Var]) -> Self {
        let (block, witness) = (Vec::from_iter(formula.free_variables()), Some(shown.to_vec()));
        let (formula, assumption) = (formula.clone(), Formula::Const(true));
        Self { formula, block, assumption, exact: true, order, witness }
    }

    /// With the order of the free variables, in which its `root` atoms are written.
    pub fn run(&self, context: &mut Context) -> Flow<(Found, Vec<Var>)> {
        self.in_slices(context, SLICES, LIMITS)
    }

    pub fn in_slices(
        &self,
        context: &mut Context,
        (mut slice, most): (u64, u64),
        limits: Limits,
    ) -> Flow<(Found, Vec<Var>)> {
        let (mut pieces, mut levels) = (vec![Piece { region: None, end: None }], Vec::new());
        for round in 0.. {
            let open = (0..pieces.len()).filter(|&i| pieces[i].region.is_none());
            let start = |i: usize| pieces[i.checked_sub(1)?].end.clone();
            let gaps = Vec::from_iter(open.map(|i| [start(i), pieces[i].end.clone()]));
            if gaps.is_empty() {
                break;
            }
            let shares = Vec::from_iter(gaps.chunks(gaps.len().div_ceil(1 + MORE_TASKS * round)));
            let sweep = |i: usize| {
                let (search, gaps) = (self.clone(), shares[i].to_vec());
                Sweep { search, gaps, slice, limits, earlier: None }
            };
            let begun = context.run_each(&format!("sweep{round}"), 0..shares.len(), sweep)?;
            let begun = Vec::from_iter(begun.into_iter().enumerate());
            let swept = context.each(&format!("sweep{round}."), &begun, |c, (i, first)| {
                finished(c, Arc::clone(first), || sweep(*i))
            })?;
            levels.clone_from(&swept[0].levels);
            if let Some(point) = swept.iter().find_map(|share| share.witness.clone()) {
                return Ok((Found { formula: Formula::Const(true), points: vec![point] }, levels));
            }
            let mut parts = swept.iter().flat_map(|share| &share.parts);
            let filled = |piece: Piece| match piece.region {
                Some(_) => vec![piece],
                None => parts.next().expect("each gap has its part").clone(),
            };
            pieces = pieces.into_iter().flat_map(filled).collect();
            slice = most.min(2 * slice);
        }
        let pieces = pieces.into_iter().filter_map(|piece| Some((piece.region?.region, piece.end)));
        match assembled(pieces.collect(), &levels) {
            // The assumption holds on no open set, so that only an exact answer says anything.
            None if !self.exact => context.scoped("thin", |context| {
                Self { exact: true, ..self.clone() }.in_slices(context, (slice, most), limits)
            }),
            region => {
                let formula = region.unwrap_or(Formula::Const(true));
                Ok((Found { formula, points: Vec::new() }, levels))
            }
        }
    }

    /// Returns the width of the ring too.
    fn chart(&self, sample: &mut Sample) -> (Chart, usize) {
        let formula = scope::narrowed(&self.formula, self.order);
        let whole = Formula::all([self.assumption.clone(), formula.clone()]);
        let blocks = std::slice::from_ref(&self.block);
        let mut levels = self.order.for_blocks(&whole, blocks, Quantifier::Exists);
        // A sentence is the same over any line.
        levels.extend(levels.is_empty().then_some(Var::MAX - 2));
        let mut compiler = Compiler::new(&mut sample.pool, &levels, depth(&formula));
        let (node, assumed) = (compiler.compile(&formula), compiler.compile(&self.assumption));
        (Chart { levels, node, assumed, exact: self.exact }, compiler.width())
    }
}

/// Lets a sweep go on for as long as it pauses.
fn finished(context: &mut Context, first: Arc<Swept>, sweep: impl Fn() -> Sweep) -> Flow<Swept> {
    let (mut last, mut parts, mut step) = (first, Vec::new(), 0);
    loop {
        parts.extend(last.parts.iter().cloned());
        let Some((snapshot, slice)) = &last.paused else {
            return Ok(Swept { parts, ..Swept::clone(&last) });
        };
        step += 1;
        last = context.scoped(&step.to_string(), |context| {
            let last_variable = snapshot.wanted.as_ref().map_or(0, |e| e.variable_count() - 1);
            let factors = eliminant::factors(context, last_variable, snapshot.wanted.as_slice())?;
            context.run("sweep", || {
                let (mut whole, earlier) = (sweep(), Some((snapshot.clone(), factors.concat())));
                Sweep { gaps: whole.gaps.split_off(parts.len()), slice: *slice, earlier, ..whole }
            })
        })?;
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Sweep {
    search: Search,
    gaps: Vec<[Option<Cut>; 2]>,
    slice: u64,
    limits: Limits,
    /// Where another task paused in the first gap, with the factors that it wanted.
    earlier: Option<(Snapshot, Vec<MPoly>)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Swept {
    levels: Vec<Var>,
    /// For each gap, up to a witness or a pause.
    parts: Vec<Vec<Piece>>,
    witness: Option<ExactPoint>,
    /// With what is left of the slice.
    paused: Option<(Snapshot, u64)>,
}

impl Work for Sweep {
    const KIND: &str = "covering.sweep";
    type Output = Swept;

    fn run(self, _: &mut Random) -> Result<Swept, Error> {
        effort::alone(|| effort::within(u64::MAX, || self.sweep()))
            .map_err(|_| Error::failed("the covering needs too much memory"))
    }
}

impl Sweep {
    fn sweep(mut self) -> Swept {
        let mut sample = Sample::resumed(self.earlier.take(), self.limits);
        let (chart, width) = self.search.chart(&mut sample);
        let deadline = effort::spent().saturating_add(self.slice);
        let (mut parts, mut witness, mut paused) = (Vec::new(), None, None);
        for gap in &self.gaps {
            match self.fill(&mut sample, &chart, gap, deadline) {
                Ok(Some(pieces)) => parts.push(pieces),
                Ok(None) => {
                    let shown = self.search.witness.as_ref();
                    witness = shown.map(|shown| sample.point.over(shown, &chart.levels, width));
                    break;
                }
                Err(pause) => {
                    let slice = deadline.saturating_sub(effort::spent());
                    paused = Some((sample.into_snapshot(pause), slice));
                    break;
                }
            }
        }
        Swept { levels: chart.levels, parts, witness, paused }
    }

    /// `None` if the sample is left at a witness.
    fn fill(
        &self,
        sample: &mut Sample,
        chart: &Chart,
        gap: &[Option<Cut>; 2],
        deadline: u64,
    ) -> Pausable<Option<Vec<Piece>>> {
        let is_decision = self.search.witness.is_some();
        let mut cover =
            if is_decision { Cover::default() } else { Cover::of_parameter(chart.exact) };
        let [start, end] = gap.each_ref().map(|cut| {
            cut.as_ref().map(|cut| {
                let id = sample.pool.insert(cut.polynomial.clone());
                (Bound { mark: sample.roots(id).marks[cut.index], id }, cut.is_inclusive)
            })
        });
        let before = start.map(|start| [None, Some(start)]);
        let after = end.map(|(end, is_inclusive)| [Some((end, !is_inclusive)), None]);
        before.into_iter().chain(after).for_each(|ends| cover.pass_over(ends));
        let outside = cover.intervals.len();
        sample.covering(None, cover, |sample, cover| {
            while (cover.pending.is_some() || effort::spent() <= deadline)
                && sample.advance(cover)?
            {
                let (region, reason) = match is_decision {
                    true => match sample.refute(&chart.node, chart.levels.len())? {
                        Some(reason) => (Some(Formula::Const(false)), reason),
                        None => return Ok(None),
                    },
                    false => sample.region(chart)?,
                };
                cover.regions.push(region);
                cover.intervals.push(sample.leave(reason));
            }
            cover.gaps(sample.line()).iter().for_each(|left| cover.pass_over(left.ends()));
            let chain = cover.chain(sample);
            cover.pass_over([None, end]);
            let goal = cover.reach(sample.line(), cover.intervals.len() - 1);
            let mut pieces = Vec::new();
            for index in chain.into_iter().filter(|&index| index >= outside) {
                let region = cover.regions.get(index - outside).cloned();
                let region = region.map(|region| Covered { region });
                if cover.reach(sample.line(), index) >= goal {
                    pieces.push(Piece { region, end: gap[1].clone() });
                    break;
                }
                pieces.push(Piece { region, end: cover.end(sample, index) });
            }
            Ok(Some(pieces))
        })
    }
}
