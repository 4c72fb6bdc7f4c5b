//! The rows that rewrite a block, and hand what is left of it back to the table.

use std::collections::BTreeSet;

use super::formulas::{exists, in_blocks};
use crate::{
    Guarantee,
    cad::assumption::may_be_thin,
    methods::{
        EliminationGoal, Solution, Witness,
        rewriting::{self, Cases, Reduce},
    },
    problem::Formula,
    simplify::Style,
    task::{Context, Flow},
};

type Found = Flow<Option<Solution>>;

pub(super) fn is_as_posed(goal: &EliminationGoal) -> bool {
    !goal.is_rewritten
}

pub(super) fn is_nested(goal: &EliminationGoal) -> bool {
    !goal.block().1.is_quantifier_free()
}

/// In more, a decomposition that lost the race seldom ends within another second.
pub(super) fn has_few_variables(goal: &EliminationGoal) -> bool {
    const MOST_VARIABLES: usize = 6;
    let all = goal.formula.atoms().into_iter().flat_map(Formula::free_variables);
    BTreeSet::from_iter(all).len() <= MOST_VARIABLES
}

pub(super) fn thoroughly(context: &mut Context, goal: &EliminationGoal) -> Found {
    rewritten(context, goal, Style::THOROUGH)
}

pub(super) fn gently(context: &mut Context, goal: &EliminationGoal) -> Found {
    rewritten(context, goal, Style::GENTLE)
}

pub(super) fn inside_out(context: &mut Context, goal: &EliminationGoal) -> Found {
    rewritten(context, goal, Style::INSIDE_OUT)
}

fn rewritten(context: &mut Context, goal: &EliminationGoal, style: Style) -> Found {
    context.begin("substitution");
    let rest = EliminationGoal { is_rewritten: true, ..*goal };
    if goal.is_sentence() {
        return by_cases(context, &rest, style);
    }
    // An assumption may hold on a set of measure zero only.
    let exact = goal.exact || may_be_thin(goal.assumption);
    let reduced =
        context.run("reduce", || Reduce { formula: goal.formula.clone(), exact, style })?;
    let Some(formula) = &*reduced else { return Ok(None) };
    let solution =
        context.scoped("rest", |c| in_blocks(c, &EliminationGoal { formula, ..rest }))?;
    let guarantee = if exact { solution.guarantee } else { Guarantee::AlmostEquivalent };
    Ok(Some(Solution { guarantee, witness: None, ..solution }))
}

fn by_cases(context: &mut Context, goal: &EliminationGoal, style: Style) -> Found {
    let cases = context.run("cases", || Cases { sentence: goal.formula.clone(), style })?;
    let Some(cases) = &*cases else { return Ok(None) };
    let mut refuted = Vec::new();
    for (i, case) in cases.iter().enumerate() {
        let solve = |c: &mut Context| exists(c, goal, &case.variables, case.body.clone());
        let mut solution = context.scoped(&format!("case{i}"), solve)?;
        if solution.formula == Formula::Const(true) {
            let point = solution.witness.unwrap_or_else(Witness::empty).restricted(&case.variables);
            solution.witness = Some(rewriting::extended(context, point, &case.steps)?);
            return Ok(Some(solution));
        }
        refuted.push(solution);
    }
    Ok(Some(Solution::any(refuted)))
}

/// False, if the block holds for no values of its parameters. With those quantified too, equations
/// can be solved for them.
pub(super) fn if_never_true(context: &mut Context, goal: &EliminationGoal) -> Found {
    let ((variables, body), parameters) = (goal.block(), goal.formula.free_variables());
    if parameters.is_empty() {
        return Ok(None);
    }
    let all = Vec::from_iter(parameters.iter().chain(variables).copied());
    let solution =
        exists(context, &EliminationGoal::new(goal.names, goal.formula, true), &all, body.clone())?;
    Ok((solution.formula == Formula::Const(false)).then_some(solution))
}
