//! Whole formulas: taking them apart into blocks of quantifiers, and the methods that take them whole.

use super::{table, witnesses};
use crate::{
    Error, Method,
    cad::{
        full::{Effort, may_lose_its_roots},
        order::Order,
    },
    methods::{
        EliminationGoal, Solution,
        cad::{self, Finish},
        hermite::{self, Eliminated, System},
        vqe,
        witness::Outermost,
    },
    problem::{Formula, Quantifier, Relation, Var},
    simplify,
    task::{Context, Flow, Stop},
};

/// A longer formula is worth a second of looking for a short one.
const READABLE_ATOMS: usize = 12;

/// Answers a whole problem, by the method that was asked for.
pub(crate) fn eliminate(
    context: &mut Context,
    goal: &EliminationGoal,
    forced: Method,
) -> Flow<Eliminated> {
    let found = table::problem(forced).run(context, goal)?.ok_or_else(no_method)?;
    if let Eliminated::Short(solution) = &found {
        context.relies_on(solution.certainty);
    }
    Ok(found)
}

/// Any formula, by the methods whose answers can be combined. Each call needs a scope of its own.
pub(crate) fn solve(context: &mut Context, goal: &EliminationGoal) -> Flow<Solution> {
    let formula = context.remember("pruned", || simplify::pruned(&goal.formula.nnf()));
    // Without a quantifier there is nothing to gain by dropping boundaries.
    let exact = goal.exact || goal.formula.is_quantifier_free();
    let goal = EliminationGoal { formula: &formula, exact, negated: false, ..*goal };
    let solution = in_blocks(context, &goal)?;
    context.relies_on(solution.certainty);
    shortened(context, &goal, solution)
}

pub(super) fn no_method() -> Error {
    Error::failed("no method could finish within the limit on memory")
}

/// The formula is in negation normal form, and the answer is left as long as it comes.
pub(super) fn in_blocks(context: &mut Context, goal: &EliminationGoal) -> Flow<Solution> {
    let formula = goal.formula;
    if formula.is_quantifier_free() {
        let truth = goal.is_sentence().then(|| formula.holds_at_rationals(&[], &[])).transpose()?;
        return Ok(Solution::exactly(truth.map_or_else(|| formula.clone(), Formula::Const)));
    }
    let Some(Outermost { quantifier, variables, goal: body }) = Outermost::of(formula) else {
        let (parts, conjunction) = (formula.parts(), matches!(formula, Formula::And(_)));
        let part = |c: &mut Context, formula: &&Formula| {
            let assumption = &beside(goal, formula, parts.iter().copied(), conjunction);
            in_blocks(c, &EliminationGoal { formula, assumption, ..*goal })
        };
        return Ok(Solution::joined(conjunction, &context.each("part", &parts, part)?));
    };
    let negated = quantifier == Quantifier::Forall;
    Ok(exists(context, &EliminationGoal { negated, ..*goal }, &variables, body.nnf())?
        .negated_if(negated))
}

/// What a quantified part of a conjunction or disjunction may assume: it matters only where the
/// inequalities beside it leave the truth open. Equations are left out, as they call for exactness,
/// and so are atoms that would bring it more parameters.
pub(super) fn beside<'a>(
    goal: &EliminationGoal,
    own: &Formula,
    parts: impl Iterator<Item = &'a Formula>,
    conjunction: bool,
) -> Formula {
    if own.is_quantifier_free() {
        return goal.assumption.clone();
    }
    let parameters = own.free_variables();
    let open = |part: &Formula| match part {
        Formula::Atom(_, Relation::Eq | Relation::Ne) => None,
        Formula::Atom(p, _) if p.variables().is_subset(&parameters) => {
            Some(if conjunction { part.clone() } else { part.negated() })
        }
        _ => None,
    };
    Formula::all([goal.assumption.clone()].into_iter().chain(parts.filter_map(open)))
}

/// `exists variables: body` in place of the goal's formula. The body is in negation normal form.
pub(super) fn exists(
    context: &mut Context,
    goal: &EliminationGoal,
    variables: &[Var],
    body: Formula,
) -> Flow<Solution> {
    let used = body.free_variables();
    let variables = Vec::from_iter(variables.iter().copied().filter(|v| used.contains(v)));
    if variables.is_empty() {
        return Ok(Solution {
            witness: None,
            ..in_blocks(context, &EliminationGoal { formula: &body, ..*goal })?
        });
    }
    let formula = &Formula::Quantified(Quantifier::Exists, variables, Box::new(body));
    let solution = table::block()
        .run(context, &EliminationGoal { formula, ..*goal })?
        .ok_or_else(no_method)?;
    if solution.is_short || !may_lose_its_roots(&solution.formula) {
        return Ok(solution);
    }
    let sketch = EliminationGoal { formula: &solution.formula, ..*goal };
    let other = optional(context.scoped("roots", |c| table::without_roots().run(c, &sketch)))?;
    // It may well have more atoms, since the minimiser counts one with `root` as several.
    Ok(match other {
        Some(other) => in_place_of(&solution, other),
        None => Solution { is_short: !is_long(&sketch), ..solution },
    })
}

/// Another form of an answer, which promises no more than either.
fn in_place_of(answer: &Solution, other: Solution) -> Solution {
    let guarantee = other.guarantee.min(answer.guarantee);
    Solution { guarantee, certainty: other.certainty.min(answer.certainty), ..other }
}

/// A failure here costs only the shorter form.
fn optional(outcome: Flow<Option<Solution>>) -> Flow<Option<Solution>> {
    if let Err(Stop::Error(_)) = outcome { Ok(None) } else { outcome }
}

/// A few more atoms are worth it if they are much simpler.
fn is_shorter(new: &Formula, old: &Formula) -> bool {
    let atoms = new.atoms().len();
    atoms <= old.atoms().len() || atoms <= READABLE_ATOMS && new.symbol_count() < old.symbol_count()
}

fn shortened(context: &mut Context, goal: &EliminationGoal, solution: Solution) -> Flow<Solution> {
    if solution.is_short || matches!(solution.formula, Formula::Const(_)) {
        return Ok(solution);
    }
    let formula = context.remember("joined", || simplify::pruned(&solution.formula));
    let mut best = Solution { formula: Formula::clone(&formula), ..solution };
    let shorter = |best: Solution, other: Option<Solution>| match other {
        Some(other) if is_shorter(&other.formula, &best.formula) => in_place_of(&best, other),
        _ => best,
    };
    let answer = EliminationGoal { formula: &formula, ..*goal };
    best = shorter(
        best,
        optional(context.scoped("shorten", |c| table::shortening().run(c, &answer)))?,
    );
    if !best.is_short && best.formula.atoms().len() > READABLE_ATOMS && *formula != *goal.formula {
        best = shorter(
            best,
            optional(context.scoped("rewrite", |c| table::second_decomposition().run(c, goal)))?,
        );
    }
    Ok(best)
}

pub(super) fn by_blocks(context: &mut Context, goal: &EliminationGoal) -> Flow<Option<Eliminated>> {
    let solution = solve(context, goal)?;
    if context.notes().is_empty() {
        context.note("cad ran because no quantifier was left to eliminate");
    }
    Ok(Some(Eliminated::Short(solution)))
}

/// One block of equations with parameters, none of them linear, that needs no exact answer.
pub(super) fn is_system(goal: &EliminationGoal) -> bool {
    let is_curved = |(system, _): (System, bool)| system.is_nonlinear();
    !goal.exact
        && !goal.is_sentence()
        && System::of_block(&goal.formula.nnf()).is_some_and(is_curved)
}

pub(super) fn by_small_cad(
    context: &mut Context,
    goal: &EliminationGoal,
) -> Flow<Option<Eliminated>> {
    context.begin("decomposition");
    Ok(cad::attempt(context, goal, Effort::MODERATE)?.map(Eliminated::Short))
}

pub(super) fn by_cad(context: &mut Context, goal: &EliminationGoal) -> Flow<Option<Eliminated>> {
    Ok(Some(Eliminated::Short(cad::answer(context, goal, Order::default(), Finish::Short)?)))
}

pub(super) fn by_coverings(
    context: &mut Context,
    goal: &EliminationGoal,
) -> Flow<Option<Eliminated>> {
    Ok(table::coverings().run(context, goal)?.map(Eliminated::Short))
}

pub(super) fn is_long(goal: &EliminationGoal) -> bool {
    goal.formula.atoms().len() > READABLE_ATOMS
}

pub(super) fn by_vqe(context: &mut Context, goal: &EliminationGoal) -> Flow<Option<Eliminated>> {
    let wanted =
        vqe::Wanted { exact: goal.exact, exact_if_cheap: false, assumption: goal.assumption };
    Ok(Some(Eliminated::Short(vqe::solve(context, goal.names, goal.formula, wanted)?)))
}

pub(super) fn by_hermite(
    context: &mut Context,
    goal: &EliminationGoal,
) -> Flow<Option<Eliminated>> {
    hermite::solve(context, goal).map(Some)
}

pub(super) fn by_points(
    context: &mut Context,
    goal: &EliminationGoal,
    forced: Method,
) -> Flow<Option<Eliminated>> {
    Ok(Some(Eliminated::Short(witnesses::decide_by(context, goal.formula, forced)?)))
}
