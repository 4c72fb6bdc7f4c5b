//! Any formula, by cylindrical algebraic decomposition.
//!
//! A chain of nested quantifiers is one decomposition. Quantifiers that stand side by side would
//! add their dimensions in a prenex form, so each is eliminated on its own first.

use super::{EliminationGoal, Solution, Witness, witness::Outermost};
use crate::{
    Guarantee,
    cad::{
        full::{self, Effort, Found, Question},
        order::Order,
    },
    problem::{Formula, Quantifier, Var},
    task::{Context, Flow},
};

/// With `exact` the formula is right on boundaries too.
pub(crate) fn solve(context: &mut Context, formula: &Formula, exact: bool) -> Flow<Solution> {
    answer(context, &EliminationGoal::new(&[], formula, exact), Order::default(), Finish::Short)
}

/// How far a decomposition goes with its formula.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finish {
    Short,
    /// With `root` atoms where the projection's signs do not suffice. Getting rid of them can take
    /// longer than all the rest, and need not be part of a race.
    Sketch,
}

impl Finish {
    fn of(self, solution: Solution) -> Solution {
        let is_short = self == Self::Short || !full::may_lose_its_roots(&solution.formula);
        Solution { is_short, ..solution }
    }
}

/// The goal's formula may be any.
pub(crate) fn answer(
    context: &mut Context,
    goal: &EliminationGoal,
    order: Order,
    finish: Finish,
) -> Flow<Solution> {
    let (formula, exact) = (goal.formula.nnf(), goal.exact);
    let (mut prefix, mut count) = (Vec::new(), 0);
    let matrix = prenex(&formula, &mut prefix, &mut |part, prefix| {
        // A set of measure zero matters to a quantifier over one of its variables.
        let free = part.free_variables();
        let exact = exact || prefix.iter().any(|(_, variable)| free.contains(variable));
        count += 1;
        let part = EliminationGoal { formula: part, exact, ..*goal };
        let solution =
            context.scoped(&format!("part{count}"), |c| answer(c, &part, order, Finish::Short));
        solution.map(|solution| solution.formula)
    })?;
    let shown = shown(&formula);
    let question = Question::new(prefix, &matrix, exact, &shown).assuming(goal.assumption);
    let found = full::solve(context, &question.ordered(order).sketched(finish == Finish::Sketch))?;
    Ok(finish.of(solution(found, &formula, shown, exact)))
}

/// As [`answer`], unless that takes more than this effort or more than one decomposition.
pub(crate) fn attempt(
    context: &mut Context,
    goal: &EliminationGoal,
    effort: Effort,
) -> Flow<Option<Solution>> {
    attempt_to(context, goal, effort, Finish::Short)
}

pub(crate) fn attempt_to(
    context: &mut Context,
    goal: &EliminationGoal,
    effort: Effort,
    finish: Finish,
) -> Flow<Option<Solution>> {
    let (formula, exact, mut prefix) = (goal.formula.nnf(), goal.exact, Vec::new());
    let Ok(matrix) = prenex(&formula, &mut prefix, &mut |_, _| Err(())) else { return Ok(None) };
    let shown = shown(&formula);
    let question = Question::new(prefix, &matrix, exact, &shown).assuming(goal.assumption);
    let found = full::attempt(context, &question.sketched(finish == Finish::Sketch), effort)?;
    Ok(found.map(|found| finish.of(solution(found, &formula, shown, exact))))
}

pub(super) fn shown(formula: &Formula) -> Vec<Var> {
    Outermost::of(formula).map(|outermost| outermost.variables).unwrap_or_default()
}

pub(super) fn solution(
    mut found: Found,
    formula: &Formula,
    shown: Vec<Var>,
    exact: bool,
) -> Solution {
    let is_sentence = formula.free_variables().is_empty();
    let point = found.points.pop().filter(|_| is_sentence);
    Solution {
        witness: point.map(|point| Witness { variables: shown, point }),
        guarantee: if exact || is_sentence {
            Guarantee::Exact
        } else {
            Guarantee::AlmostEquivalent
        },
        is_short: true,
        ..Solution::exactly(found.formula)
    }
}

type Prefix = Vec<(Quantifier, Var)>;

/// Moves the quantifiers of a formula in negation normal form to `prefix`, and returns the matrix.
fn prenex<E>(
    formula: &Formula,
    prefix: &mut Prefix,
    eliminate: &mut dyn FnMut(&Formula, &Prefix) -> Result<Formula, E>,
) -> Result<Formula, E> {
    match formula {
        Formula::Quantified(quantifier, variables, body) => {
            prefix.extend(variables.iter().map(|&variable| (*quantifier, variable)));
            prenex(body, prefix, eliminate)
        }
        Formula::And(parts) | Formula::Or(parts) => {
            let is_chain = parts.iter().filter(|part| !part.is_quantifier_free()).count() <= 1;
            let matrix = |part: &Formula| match part.is_quantifier_free() {
                true => Ok(part.clone()),
                false if is_chain => prenex(part, prefix, eliminate),
                false => eliminate(part, prefix),
            };
            // All are asked before any is waited for, so that their tasks run side by side.
            let parts: Vec<Result<Formula, E>> = parts.iter().map(matrix).collect();
            let parts: Vec<Formula> = parts.into_iter().collect::<Result<_, E>>()?;
            Ok(Formula::joined(matches!(formula, Formula::And(_)), parts))
        }
        _ => Ok(formula.clone()),
    }
}
