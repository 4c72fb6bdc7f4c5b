//! Cylindrical algebraic coverings (Ábrahám, Davenport, England and Kremer 2021), with quantifiers
//! (Nalbach and Kremer 2024).
//!
//! 1. Give the next variable a value that no interval covers yet, and decide the formula there.
//! 2. Widen that verdict to an interval, bounded by roots of the polynomials that it rests on.
//! 3. Once the intervals cover the line, project just those polynomials. They are the reason for
//!    the verdict a level down.
//! 4. Along a parameter, keep the intervals. They make a long formula, which is then shortened.

mod cell;
mod chart;
mod cover;
mod line;
mod pause;
mod pool;
mod sample;
mod scope;
mod search;
mod shorten;
mod sweep;
#[cfg(test)]
mod tests;
mod theory;
mod tree;

use serde::{Deserialize, Serialize};

pub(crate) use theory::Theory;

pub(crate) use super::order::Order;
use super::{
    assumption,
    full::{self, Found},
};
use crate::{
    Error, effort,
    problem::{Formula, Quantifier, Var},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};
use shorten::Learner;
use sweep::Search;

/// The effort that a readable formula is worth.
const SHORTENING: u64 = 1_500 * effort::MILLISECOND;

pub(crate) struct Question<'a> {
    /// With quantifiers anywhere.
    pub formula: &'a Formula,
    /// Quantifier-free, about the parameters. Where it fails, the answer may be anything.
    pub assumption: &'a Formula,
    /// Whether the answer has to be right on sets of measure zero too.
    pub exact: bool,
    pub order: Order,
    /// The variables of a witness, which must be in the outermost quantifiers or not occur.
    pub shown: &'a [Var],
}

/// Answers a question, in stages of its own.
pub(crate) fn solve(context: &mut Context, question: &Question) -> Flow<Found> {
    let Question { order, shown, .. } = *question;
    let formula = scope::distinct(question.formula);
    let mut block = Vec::from_iter(formula.free_variables());
    context.begin("covering");
    if block.is_empty() {
        return decide(context, &formula, order, shown);
    }
    context.announce(&["formula"]);
    let assumption = assumption::bearing_on(question.assumption, &mut block);
    let exact = question.exact || assumption::may_be_thin(&assumption);
    let search = Search { formula, block, assumption, exact, order, witness: None };
    let (found, levels) = search.run(context)?;
    context.begin("formula");
    let Search { assumption, .. } = search;
    let formula = context.run("describe", || Describe {
        formula: found.formula,
        assumption,
        levels,
        exact,
    })?;
    Ok(Found { formula: Formula::clone(&formula), points: Vec::new() })
}

fn decide(context: &mut Context, sentence: &Formula, order: Order, shown: &[Var]) -> Flow<Found> {
    let is_negated = matches!(sentence, Formula::Quantified(Quantifier::Forall, ..));
    let (goal, mut block) =
        (if is_negated { sentence.negated() } else { sentence.clone() }, Vec::new());
    let body = scope::opened(&goal, Quantifier::Exists, &mut block);
    for (i, case) in scope::cases(&body, Quantifier::Exists).iter().enumerate() {
        let search = Search::for_witness(case, order, shown);
        let (Found { mut points, .. }, _) =
            context.scoped(&format!("case{i}"), |c| search.run(c))?;
        if !points.is_empty() {
            points.retain(|_| matches!(sentence, Formula::Quantified(..)));
            return Ok(Found { formula: Formula::Const(!is_negated), points });
        }
    }
    Ok(Found { formula: Formula::Const(is_negated), points: Vec::new() })
}

/// A quantifier-free formula with fewer atoms, or none with `root`, that is equivalent where the
/// assumption holds, unless finding one takes more than this effort.
pub(crate) fn shortened(
    formula: &Formula,
    assumption: &Formula,
    exact: bool,
    effort: u64,
) -> Option<Formula> {
    let (formula, mut block) = (formula.nnf(), Vec::from_iter(formula.free_variables()));
    let assumption = assumption::bearing_on(assumption, &mut block);
    let exact = exact || assumption::may_be_thin(&assumption);
    let levels = Order::default().for_blocks(&formula, &[block], Quantifier::Exists);
    let short = Describe { formula: formula.clone(), assumption, levels, exact }.learn(effort)?;
    (length(&short) < length(&formula)).then_some(short)
}

/// In atoms, of which one with `root` counts as several.
fn length(formula: &Formula) -> usize {
    formula
        .atoms()
        .iter()
        .map(|atom| if matches!(atom, Formula::Root { .. }) { 5 } else { 1 })
        .sum()
}

#[derive(Serialize, Deserialize)]
struct Describe {
    formula: Formula,
    assumption: Formula,
    levels: Vec<Var>,
    exact: bool,
}

impl Describe {
    fn learn(&self, effort: u64) -> Option<Formula> {
        let Self { formula, assumption, levels, exact } = self;
        let learn =
            || Learner::new(formula, assumption, levels, *exact).learn(2 * length(formula) + 8);
        Some(effort::within(effort, learn).ok()??.formula)
    }

    fn best(self, random: &mut Random) -> Result<Formula, Error> {
        if matches!(self.formula, Formula::Const(_) | Formula::Atom(..)) {
            return Ok(self.formula);
        }
        let learnt = self.learn(SHORTENING);
        let is_plain = |formula: &Formula| length(formula) == formula.atoms().len();
        if let Some(plain) =
            learnt.as_ref().filter(|f| is_plain(f) && length(f) <= length(&self.formula))
        {
            return Ok(plain.clone());
        }
        let best =
            learnt.into_iter().chain([self.formula]).min_by_key(length).expect("there is one");
        // A decomposition of the few polynomials that are left can add more helpers.
        let question = full::Question::new([], &best, self.exact, &[]).assuming(&self.assumption);
        let attempt =
            || Context::inline(random, |c| full::attempt(c, &question, full::Effort::MODERATE));
        let other = effort::within(SHORTENING / 2, attempt).unwrap_or(Ok(None))?;
        Ok(other.map(|found| found.formula).filter(|f| length(f) < length(&best)).unwrap_or(best))
    }
}

impl Work for Describe {
    const KIND: &str = "covering.describe";
    type Output = Formula;

    fn run(self, random: &mut Random) -> Result<Formula, Error> {
        effort::alone(|| self.best(random))
    }
}

pub(crate) fn runners() -> Vec<Runner> {
    vec![runner::<sweep::Sweep>(), runner::<Describe>()]
}
