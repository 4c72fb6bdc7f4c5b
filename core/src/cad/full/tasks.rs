//! A decomposition as tasks: the projection, the base line, and shares of the cells above it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Effort, Question,
    lifting::{Branch, Done, Halt, Pacing, Shared},
    map::Map,
    projection::Projection,
    question::Block,
    stack::Cell,
};
use crate::{
    Error,
    arith::MPoly,
    effort,
    problem::{ExactPoint, Var},
    random::Random,
    task::{Context, Flow, Work},
};

/// Enough to share among machines, and few enough that resending the projection stays cheap.
const MOST_LIFTING_TASKS: usize = 48;

/// A share of the lifting that takes longer goes on in another task.
pub(super) const SLICE: u64 = 8_000 * effort::MILLISECOND;

/// How a decomposition is carried out.
#[derive(Clone, Copy)]
pub(super) enum Run {
    /// In one piece, giving up beyond this effort.
    Within(Effort),
    /// To the end. If `staged`, in stages of its own, and otherwise in the caller's. A task of the
    /// lifting pauses after the effort `slice`.
    InTasks { staged: bool, slice: u64 },
}

/// What is wanted from the cells above the base line.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Purpose {
    /// The parameter space.
    Map,
    /// The first sample that settles the outermost quantifiers.
    Witness,
    /// Every sample at which the matrix holds.
    Points,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Lifted {
    branches: Vec<Branch>,
    residues: Vec<MPoly>,
    pub points: Vec<ExactPoint>,
}

pub(super) struct Decomposition {
    projection: Projection,
    line: Arc<Vec<Cell>>,
    pub lifted: Lifted,
}

impl Run {
    pub fn begin(self, context: &mut Context, stage: &'static str) {
        if let Self::InTasks { staged: true, .. } = self {
            context.begin(stage);
        }
    }

    /// The cells of the parameter space, of which there must be one.
    pub fn map(self, context: &mut Context, question: &Question) -> Flow<Option<Map>> {
        if let Some((variable, count)) = question.counted {
            let mut whole = Question { counted: None, ..question.clone() };
            whole.blocks.push(Block { quantifier: None, variables: vec![variable] });
            return Ok(self.map(context, &whole)?.map(|map| map.counted(count)));
        }
        Ok(self.decompose(context, question, Purpose::Map)?.map(|found| {
            let Decomposition { projection, line, lifted } = found;
            let variables = projection.parameters();
            let levels = projection.levels.into_iter().take(variables.len());
            Map {
                variables,
                polynomials: levels.map(|level| level.polynomials).collect(),
                base: line.iter().step_by(2).map(|sector| sector.root.low()).collect(),
                branches: lifted.branches,
                residues: lifted.residues,
            }
        }))
    }

    /// The question must have a variable. `None` if the effort does not suffice.
    pub fn decompose(
        self,
        context: &mut Context,
        question: &Question,
        purpose: Purpose,
    ) -> Flow<Option<Decomposition>> {
        match self.project_and_lift(context, question, purpose)? {
            Err(Halt::Curtain(variable)) => {
                let mut question = question.clone();
                question.unreduced.push(variable);
                context.scoped("unreduced", |context| self.decompose(context, &question, purpose))
            }
            result => Ok(result.ok()),
        }
    }

    fn project_and_lift(
        self,
        context: &mut Context,
        question: &Question,
        purpose: Purpose,
    ) -> Flow<Result<Decomposition, Halt>> {
        let effort = if let Self::Within(effort) = self { effort } else { Effort::ANY };
        self.begin(context, "projection");
        let Some(projection) = Projection::new(context, question, effort.projection)? else {
            return Ok(Err(Halt::Exhausted));
        };
        self.begin(context, "lifting");
        let line = context.run("line", || Line(projection.clone()))?;
        let lift = |cells: &[Cell]| {
            let mut projection = projection.clone();
            projection.levels[0].polynomials.clear();
            let (shown, partial) = (question.shown.clone(), question.partial);
            Lift { projection, cells: cells.to_vec(), purpose, shown, partial }
        };
        let lifted = match self {
            Self::Within(effort) => {
                let (lifted, halt) = lift(&line).within(effort.cells, None);
                halt.map_or(Ok(lifted), Err)
            }
            Self::InTasks { slice, .. } => {
                let share = |cells: &[Cell]| Share { lift: lift(cells), slice, done: Done::new() };
                lift_in_tasks(context, &line, purpose, share)?
            }
        };
        Ok(lifted.map(|lifted| Decomposition { projection, line, lifted }))
    }
}

fn lift_in_tasks(
    context: &mut Context,
    line: &[Cell],
    purpose: Purpose,
    lift: impl Fn(&[Cell]) -> Share,
) -> Flow<Result<Lifted, Halt>> {
    let shares: Vec<&[Cell]> =
        line.chunks(line.len().div_ceil(MOST_LIFTING_TASKS).max(1)).collect();
    let (mut all, mut done) = (Lifted::default(), 0);
    while done < shares.len() {
        // A search may end early, so it goes in waves that double.
        let end =
            if purpose == Purpose::Witness { 2 * done + 2 } else { usize::MAX }.min(shares.len());
        let begun = context.run_each("lift", done..end, |share| lift(shares[share]))?;
        let begun = Vec::from_iter(begun.into_iter().zip(&shares[done..]));
        let ended = context.each(&format!("lift{done}."), &begun, |c, (first, cells)| {
            finished(c, Arc::clone(first), || lift(cells))
        })?;
        for share in ended {
            let share = match share {
                Ok(share) => share,
                Err(halt) => return Ok(Err(halt)),
            };
            all.branches.extend(share.branches);
            all.residues.extend(share.residues);
            all.points.extend(share.points);
            if purpose == Purpose::Witness && !all.points.is_empty() {
                return Ok(Ok(all));
            }
        }
        done = end;
    }
    Ok(Ok(all))
}

/// Lets a share go on for as long as it pauses.
fn finished(
    context: &mut Context,
    mut last: Arc<Progress>,
    share: impl Fn() -> Share,
) -> Flow<Result<Lifted, Halt>> {
    let (mut residues, mut step) = (Vec::new(), 0);
    loop {
        residues.extend(last.lifted.residues.iter().cloned());
        match last.halt {
            None => return Ok(Ok(Lifted { residues, ..last.lifted.clone() })),
            Some(Halt::Paused) => step += 1,
            Some(halt) => return Ok(Err(halt)),
        }
        last = context.run(&step.to_string(), || Share { done: last.done.clone(), ..share() })?;
    }
}

/// The cells of the base line.
#[derive(Serialize, Deserialize)]
pub(super) struct Line(Projection);

impl Work for Line {
    const KIND: &str = "cad.line";
    type Output = Vec<Cell>;

    fn run(self, _: &mut Random) -> Result<Vec<Cell>, Error> {
        let shared = Shared::new(&self.0, true, i64::MAX);
        let (mut lifter, tree) = shared.start();
        Ok(lifter.cells(tree).expect("nothing halts over the origin"))
    }
}

#[derive(Serialize, Deserialize)]
struct Lift {
    /// Without the polynomials of the base line.
    projection: Projection,
    cells: Vec<Cell>,
    purpose: Purpose,
    shown: Vec<Var>,
    partial: bool,
}

impl Lift {
    /// After a halt there are only the residues so far.
    fn within(self, allowance: i64, pacing: Option<&Pacing>) -> (Lifted, Option<Halt>) {
        let shared = Shared::new(&self.projection, self.partial, allowance).paced(pacing);
        let ((mut lifter, tree), mut lifted) = (shared.start(), Lifted::default());
        let (cells, shown) = (&self.cells, &self.shown);
        let ending = match self.purpose {
            Purpose::Map => (lifter.branches(cells, tree, &self.projection.matrix.assumed))
                .map(|branches| lifted.branches = branches),
            Purpose::Points => lifter.points(cells, tree, shown).map(|all| lifted.points = all),
            Purpose::Witness => (lifter.finds(cells, tree))
                .map(|found| lifted.points.extend(found.then(|| lifter.witness(shown)))),
        };
        (Lifted { residues: shared.into_residues(), ..lifted }, ending.err())
    }
}

/// The lifting above some cells of the base line, from where another task has paused.
#[derive(Serialize, Deserialize)]
pub(super) struct Share {
    lift: Lift,
    slice: u64,
    done: Done,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Progress {
    lifted: Lifted,
    halt: Option<Halt>,
    /// After a pause.
    done: Done,
}

impl Work for Share {
    const KIND: &str = "cad.lift";
    type Output = Progress;

    fn run(self, _: &mut Random) -> Result<Progress, Error> {
        let lift = || {
            let pacing = Pacing::new(self.done, self.slice);
            let (lifted, halt) = self.lift.within(i64::MAX, Some(&pacing));
            let done = if halt == Some(Halt::Paused) { pacing.done() } else { Done::new() };
            Progress { lifted, halt, done }
        };
        effort::alone(|| effort::within(u64::MAX, lift))
            .map_err(|_| Error::failed("the lifting needs too much memory"))
    }
}
