//! The complete decomposition, for any prenex formula (Collins 1975; Collins and Hong 1991).
//!
//! 1. Project the matrix's factors, innermost variable first.
//! 2. Lift from the base line up, for as long as the truth above a cell is open.
//! 3. Without parameters, that is the answer. With them, describe the true cells.
//!
//! Most questions are small, so each is first tried in a single task of bounded effort.
//! Every function here names its tasks alike: call each within a scope of its own.

mod count;
mod describe;
mod guess;
mod lifting;
mod map;
mod projection;
mod question;
mod stack;
mod tasks;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use describe::may_lose_its_roots;
pub(crate) use question::Question;

use crate::{
    Error,
    problem::{ExactPoint, Formula, Quantifier, Var},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};
use describe::Describe;
use question::Block;
use tasks::{Purpose, Run, SLICE};

/// A bound on work that counts operations, so that every machine gives up at the same place.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Effort {
    /// In the units of [`super::resultant::cost`].
    projection: f64,
    cells: i64,
}

impl Effort {
    /// Some milliseconds.
    pub const SLIGHT: Self = Self { projection: 5e5, cells: 10_000 };
    /// Some tenths of a second.
    pub const MODERATE: Self = Self { projection: 2e7, cells: 100_000 };
    const ANY: Self = Self { projection: f64::INFINITY, cells: i64::MAX };
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Found {
    /// Quantifier-free, and a constant where there is no parameter.
    pub formula: Formula,
    /// Without parameters: the sample that settles the outermost quantifiers, if one does.
    pub points: Vec<ExactPoint>,
}

/// Answers a question, in stages of its own.
pub(crate) fn solve(context: &mut Context, question: &Question) -> Flow<Found> {
    context.begin("decomposition");
    let purpose = purpose(question);
    if let Some(found) = attempt_for(context, question, purpose, Effort::SLIGHT)? {
        return Ok(found);
    }
    context.announce(&["projection", "lifting"]);
    context.announce(if purpose == Purpose::Map { &["formula"] } else { &[] });
    finished(answer(context, question, purpose, Run::InTasks { staged: true, slice: SLICE }))
}

/// Answers a question in one task, unless that takes more than this effort.
pub(crate) fn attempt(
    context: &mut Context,
    question: &Question,
    effort: Effort,
) -> Flow<Option<Found>> {
    attempt_for(context, question, purpose(question), effort)
}

/// A point at which a quantifier-free formula holds, if there is one. `variables` lists the
/// coordinates, and includes every variable of the formula.
pub(crate) fn satisfy(
    context: &mut Context,
    formula: &Formula,
    variables: &[Var],
) -> Flow<Option<ExactPoint>> {
    find(context, &Question::existential(formula, variables))
}

/// The witness of an existential question.
pub(crate) fn find(context: &mut Context, question: &Question) -> Flow<Option<ExactPoint>> {
    Ok(search(context, question, Purpose::Witness)?.pop())
}

/// Distinct points at which a quantifier-free formula holds, one at least in each connected
/// component of its set. `variables` is as in [`satisfy`].
pub(crate) fn points(
    context: &mut Context,
    formula: &Formula,
    variables: &[Var],
) -> Flow<Vec<ExactPoint>> {
    search(context, &Question::existential(formula, variables), Purpose::Points)
}

fn search(context: &mut Context, question: &Question, purpose: Purpose) -> Flow<Vec<ExactPoint>> {
    Ok(match attempt_for(context, question, purpose, Effort::SLIGHT)? {
        Some(found) => found.points,
        None => {
            finished(answer(
                context,
                question,
                purpose,
                Run::InTasks { staged: false, slice: SLICE },
            ))?
            .points
        }
    })
}

fn purpose(question: &Question) -> Purpose {
    if question.has_parameters() { Purpose::Map } else { Purpose::Witness }
}

fn finished(found: Flow<Option<Found>>) -> Flow<Found> {
    Ok(found?.expect("only a bounded effort gives up"))
}

fn attempt_for(
    context: &mut Context,
    question: &Question,
    purpose: Purpose,
    effort: Effort,
) -> Flow<Option<Found>> {
    let found =
        context.run("attempt", || Attempt { question: question.clone(), purpose, effort })?;
    Ok(Option::clone(&found))
}

fn answer(
    context: &mut Context,
    question: &Question,
    purpose: Purpose,
    run: Run,
) -> Flow<Option<Found>> {
    let Some(outermost) = question.blocks.first() else {
        // A sentence without variables is the same over any line.
        let blocks =
            vec![Block { quantifier: Some(Quantifier::Exists), variables: vec![Var::MAX - 1] }];
        return answer(context, &Question { blocks, ..question.clone() }, purpose, run);
    };
    if purpose != Purpose::Map {
        return Ok(run.decompose(context, question, purpose)?.map(|found| {
            let points = found.lifted.points;
            let truth = points.is_empty() == (outermost.quantifier == Some(Quantifier::Forall));
            Found { formula: Formula::Const(truth), points }
        }));
    }
    let Some(map) = run.map(context, question)? else { return Ok(None) };
    if !question.exact && map.is_empty() {
        // The assumption holds on no open set, so that only an exact answer says anything.
        let exact = Question { exact: true, ..question.clone() };
        return context.scoped("thin", |context| answer(context, &exact, purpose, run));
    }
    run.begin(context, "formula");
    let (exact, is_sketch, assumption) =
        (question.exact, question.is_sketch, question.assumption.clone());
    let described =
        context.run("describe", || Describe { map: map.clone(), exact, assumption, is_sketch })?;
    if let Some(formula) = Option::clone(&described) {
        return Ok(Some(Found { formula, points: Vec::new() }));
    }
    // A formula can speak of a residue's roots only if the residue is part of the projection.
    let mut wider = question.clone().with_order(&map.variables);
    let residues = map.residues.iter().map(|p| p.to_problem(&map.variables));
    wider.helpers.extend(residues.filter(|p| !question.helpers.contains(p)));
    if wider.helpers.len() == question.helpers.len() {
        return Err(Error::failed("no formula separates the cells").into());
    }
    context.scoped("residues", |context| answer(context, &wider, purpose, run))
}

#[derive(Serialize, Deserialize)]
struct Attempt {
    question: Question,
    purpose: Purpose,
    effort: Effort,
}

impl Work for Attempt {
    const KIND: &str = "cad.attempt";
    type Output = Option<Found>;

    fn run(self, random: &mut Random) -> Result<Option<Found>, Error> {
        let Self { question, purpose, effort } = self;
        Context::inline(random, |context| {
            let found = answer(context, &question, purpose, Run::Within(effort))?;
            let is_irrational = |f: &Found| matches!(f.points[..], [ExactPoint::Algebraic { .. }]);
            let (Some(quantifier), Purpose::Witness) = (question.sole_quantifier(), purpose) else {
                return Ok(found);
            };
            if found.as_ref().is_some_and(|found| !is_irrational(found)) {
                return Ok(found);
            }
            let guessed = guess::guess(context, &question)?;
            let better =
                guessed.filter(|p| found.is_none() || matches!(p, ExactPoint::Rational(_)));
            let formula = Formula::Const(quantifier == Quantifier::Exists);
            Ok(better.map(|point| Found { formula, points: vec![point] }).or(found))
        })
    }
}

pub(crate) fn runners() -> Vec<Runner> {
    vec![
        runner::<Attempt>(),
        runner::<projection::Factor>(),
        runner::<tasks::Line>(),
        runner::<tasks::Share>(),
        runner::<Describe>(),
    ]
}
