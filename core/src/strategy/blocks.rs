//! The rows for one block of quantifiers. A rewriting hands its smaller goals back to the table.

use super::formulas::{beside, exists, in_blocks, solve};
use crate::{
    cad::full::Effort,
    methods::{
        EliminationGoal, Solution, Witness,
        cad::{self, Finish},
        vqe, witness,
    },
    problem::{Formula, Quantifier},
    simplify,
    task::{Contender, Context, Flow},
};

/// More parts than this are answered together, without a race among them.
const MOST_RACING_PARTS: usize = 16;

type Found = Flow<Option<Solution>>;

pub(super) fn without_linear_equations(context: &mut Context, goal: &EliminationGoal) -> Found {
    let (variables, body) = goal.block();
    let substituted =
        context.remember("substituted", || simplify::linear_equations(variables, body));
    let (solved, rest) = &*substituted;
    if solved.is_empty() {
        return Ok(None);
    }
    context.note("linear equations were substituted");
    let solution = exists(context, goal, variables, rest.clone())?;
    Ok(Some(if goal.is_sentence() {
        witness::extended(context, solution, solved)?
    } else {
        solution
    }))
}

/// Leaves sentences to methods that give a witness.
pub(super) fn by_coefficients(_: &mut Context, goal: &EliminationGoal) -> Found {
    let (variables, body) = goal.block();
    let compared = (!goal.is_sentence()).then(|| simplify::coefficients(variables, body));
    Ok(compared.flatten().map(|formula| Solution::exactly(simplify::pruned(&formula))))
}

pub(super) fn by_slight_cad(context: &mut Context, goal: &EliminationGoal) -> Found {
    context.begin("decomposition");
    goal.as_posed(goal.formula, |formula| {
        cad::attempt_to(
            context,
            &EliminationGoal { formula, ..*goal },
            Effort::SLIGHT,
            Finish::Sketch,
        )
    })
}

pub(super) fn by_moderate_cad(context: &mut Context, goal: &EliminationGoal) -> Found {
    context.begin("decomposition");
    goal.as_posed(goal.formula, |formula| {
        cad::attempt(context, &EliminationGoal { formula, ..*goal }, Effort::MODERATE)
    })
}

/// The one quantified part among independent ones whose others speak of the parameters alone.
fn sole_block<'a>(goal: &EliminationGoal, parts: &'a [Formula]) -> Option<&'a Formula> {
    match Vec::from_iter(parts.iter().filter(|part| !part.is_quantifier_free()))[..] {
        [block @ Formula::Quantified(Quantifier::Exists, ..)] if !goal.is_sentence() => Some(block),
        _ => None,
    }
}

/// Answers disjuncts, or conjuncts that share no variable, one by one. Conditions on the parameters
/// alone spare a decomposition cells, so they are no reason to split.
pub(super) fn in_parts(context: &mut Context, goal: &EliminationGoal) -> Found {
    let (variables, body) = goal.block();
    let parts = context.remember("parts", || simplify::independent(variables, body));
    let Some(parts) = Option::as_ref(&parts).filter(|parts| sole_block(goal, parts).is_none())
    else {
        return Ok(None);
    };
    context.note("independent parts were answered separately");
    let (conjunction, is_sentence) = (matches!(body, Formula::And(_)), goal.is_sentence());
    let answer =
        |c: &mut Context, formula: &Formula| in_blocks(c, &EliminationGoal { formula, ..*goal });
    if is_sentence && parts.len() <= MOST_RACING_PARTS {
        // One part may settle the sentence, however hard the others are.
        let settles = |own: &Solution| own.formula == Formula::Const(!conjunction);
        let contender = |(i, part)| Contender {
            name: "another part",
            weight: 4,
            attempt: Box::new(move |c: &mut Context| {
                Ok(Some(c.scoped(&format!("part{i}"), |c| answer(c, part))?).filter(settles))
            }),
        };
        let contenders = Vec::from_iter(parts.iter().enumerate().map(contender));
        if let Some(solution) = context.race("parts", &contenders)? {
            return Ok(Some(solution));
        }
    }
    let solutions = context.each("part", parts, answer)?;
    if !conjunction {
        return Ok(Some(Solution::any(solutions)));
    }
    let mut solution = Solution::joined(true, &solutions);
    if solution.formula == Formula::Const(true) && is_sentence {
        let own = |(part, solution): (&Formula, Solution)| match part {
            Formula::Quantified(_, own, _) if own.iter().all(|v| variables.contains(v)) => {
                Some(solution.witness?.restricted(own))
            }
            _ => None,
        };
        let known: Vec<Witness> = parts.iter().zip(solutions).filter_map(own).collect();
        solution.witness = Some(context.scoped("join", |c| witness::joined(c, &known, None))?);
    }
    Ok(Some(solution))
}

/// Substitution takes a linear block at once, where Variant QE would first make a torus of its bounds.
pub(super) fn is_curved(goal: &EliminationGoal) -> bool {
    goal.formula.atoms().iter().any(|atom| !matches!(atom, Formula::Atom(p, _) if p.degree() <= 1))
}

/// Variant QE, with any conditions on the parameters alone set aside.
pub(super) fn by_vqe(context: &mut Context, goal: &EliminationGoal) -> Found {
    let (variables, body) = goal.block();
    let parts = context.remember("parts", || simplify::independent(variables, body));
    let parts = parts.as_deref().unwrap_or_default();
    let Some(formula) = sole_block(goal, parts) else {
        let is_located = |own: &Solution| {
            own.witness.is_some() || own.formula != Formula::Const(true) || !goal.is_sentence()
        };
        return Ok(vqe::shape::solve(context, goal)?.filter(is_located));
    };
    let conjunction = matches!(body, Formula::And(_));
    let assumption = &beside(goal, formula, parts.iter(), conjunction);
    Ok(vqe::shape::solve(context, &EliminationGoal { formula, assumption, ..*goal })?.map(
        |solution| {
            let conditions = parts.iter().filter(|part| part.is_quantifier_free()).cloned();
            let all = Vec::from_iter(conditions.map(Solution::exactly).chain([solution]));
            Solution::joined(conjunction, &all)
        },
    ))
}

/// Eliminates the quantifiers within the body first, exactly.
pub(super) fn inside_out(context: &mut Context, goal: &EliminationGoal) -> Found {
    let (variables, body) = goal.block();
    if body.is_quantifier_free() {
        return Ok(None);
    }
    let inner = context
        .scoped("inner", |c| solve(c, &EliminationGoal { formula: body, exact: true, ..*goal }))?;
    context.scoped("outer", |c| exists(c, goal, variables, inner.formula.nnf())).map(Some)
}
