//! The answer to a formula: an equivalent one without quantifiers, or a truth with its witness.

use super::expect::{Claim, difference};
use crate::{
    Answer, Error, Guarantee, Kind, Method, Problem, Request,
    methods::{
        EliminationGoal, Solution, Witness,
        hermite::Eliminated,
        present::Presenter,
        witness::{Outermost, spare},
    },
    problem::{Formula, Quantifier, Var},
    strategy,
    task::{Context, Flow},
    zerodim::Locus,
};

pub(super) fn answer(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    formula: &Formula,
) -> Flow<Answer> {
    let (is_decision, names) = (problem.free.is_empty(), &problem.names);
    let claim = Claim::of(context, problem, request.exact || problem.exact)?;
    let can_be_exact = request.method != Method::Hermite;
    let is_wanted_exact = problem.exact || claim.as_ref().is_some_and(|claim| claim.exact);
    let exact = request.exact || is_decision || is_wanted_exact && can_be_exact;
    let goal = EliminationGoal {
        assumption: &problem.assumption,
        ..EliminationGoal::new(names, formula, exact)
    };
    let found = super::promise::eliminate(context, request, &goal)?;
    let kind = if is_decision { Kind::Decide } else { Kind::Eliminate };
    let mut answer = Answer::without_result(request, problem, kind, context.method());
    let is_exact = matches!(&found, Eliminated::Short(own) if own.guarantee == Guarantee::Exact);
    if problem.exact && !is_exact && !is_decision {
        answer.warnings.push(format!(
            "this problem calls for an exact answer, but the method {} leaves out a set of measure zero",
            request.method
        ));
    }
    let mut solution = match found {
        Eliminated::Short(solution) => solution,
        Eliminated::Determinantal(text) if claim.is_none() => {
            let guarantee = Guarantee::AlmostEquivalent;
            return Ok(Answer { formula: Some(text), guarantee, ..answer });
        }
        Eliminated::Determinantal(_) if request.method == Method::Auto => {
            let solution = context.scoped("comparable", |c| strategy::solve(c, &goal))?;
            context.note("the determinantal formula was too long to compare with `expect`");
            solution
        }
        Eliminated::Determinantal(_) => {
            let message = "the answer is determinantal, and too long to compare with `expect`";
            return Err(Error::refused(message).into());
        }
    };
    if let Some(weakened) =
        problem.weakened.as_ref().filter(|_| solution.formula != Formula::Const(true))
    {
        context.aside(|c| c.scoped("weakened", |c| confirm(c, problem, weakened, &solution)))?;
    }
    if is_decision {
        answer.truth = Some(solution.formula == Formula::Const(true));
        let locate =
            |c: &mut Context| c.scoped("witness", |c| as_written(c, problem, formula, &solution));
        if let Some((witness, condition)) = context.aside(locate)? {
            let (shown, hidden): (Vec<Var>, Vec<Var>) =
                witness.variables.iter().partition(|v| !problem.hidden.contains(v));
            let (labels, witness) = (
                shown.iter().map(|&v| names[v].clone()).collect(),
                witness.restricted(&[&shown[..], &hidden].concat()),
            );
            let mut presenter = Presenter { context, request, answer: &mut answer };
            let mut points = presenter.points(
                "w",
                &[Locus::from(&witness.point)],
                labels,
                (condition, witness.variables),
            )?;
            answer.witness = points.pop().filter(|_| hidden.is_empty() || !shown.is_empty());
        }
    } else {
        answer.guarantee = solution.guarantee;
        let (text, intervals) = Presenter { context, request, answer: &mut answer }.formula(
            "e",
            &solution.formula,
            problem,
        )?;
        (answer.formula, answer.intervals) = (Some(text), intervals);
        if let (Formula::Const(truth), false) = (&solution.formula, is_exact) {
            answer.warnings.push(format!(
                "`{truth}` may have exceptions of measure zero, such as single values of a \
                 parameter; the option `exact` shows them"
            ));
        }
    }
    if let Some(claim) = claim {
        if claim.exact && solution.guarantee != Guarantee::Exact && !is_decision {
            let goal = EliminationGoal { exact: true, ..goal };
            solution = context.aside(|c| c.scoped("exactly", |c| strategy::solve(c, &goal)))?;
        }
        claim.judge(
            Presenter { context, request, answer: &mut answer },
            problem,
            &solution.formula,
        )?;
    }
    Ok(answer)
}

/// Refuses an answer that another choice of the values that the text leaves open could change.
fn confirm(
    context: &mut Context,
    problem: &Problem,
    weakened: &Formula,
    solution: &Solution,
) -> Flow<()> {
    let most =
        strategy::solve(context, &EliminationGoal::new(&problem.names, weakened, true))?.formula;
    let exact = solution.guarantee == Guarantee::Exact;
    let differs = match problem.free.is_empty() {
        true => most != solution.formula,
        false => context
            .scoped("compare", |c| difference(c, problem, &solution.formula, &most, exact))?
            .is_some(),
    };
    let message = "the answer may depend on a value that SMT-LIB leaves open under a quantifier, such as that of a \
                   division by zero: rule that case out in the formula";
    if differs { Err(Error::refused(message).into()) } else { Ok(()) }
}

/// [`witness`] for the sentence as the user wrote it. One that was found for the lowered sentence is
/// completed in the variables that lowering removed, such as complex roots.
fn as_written(
    context: &mut Context,
    problem: &Problem,
    sentence: &Formula,
    solution: &Solution,
) -> Flow<Option<(Witness, Formula)>> {
    let names = &problem.names;
    let Some(literal) = &problem.literal else {
        return witness(context, names, sentence, solution);
    };
    let is_shown = |o: &Outermost| o.variables.iter().any(|v| !problem.hidden.contains(v));
    let Some(outermost) = Outermost::of(literal).filter(is_shown) else { return Ok(None) };
    let mut completed = None;
    if let Some(found) = &solution.witness {
        let known = Vec::from_iter(
            found.variables.iter().copied().filter(|v| outermost.variables.contains(v)),
        );
        let pinned = Formula::all(
            found.restricted(&known).pins(spare(0)).into_iter().chain([outermost.goal]),
        );
        let again = Formula::Quantified(
            Quantifier::Exists,
            pinned.free_variables().into_iter().collect(),
            Box::new(pinned),
        );
        completed = context
            .scoped("complete", |c| strategy::solve(c, &EliminationGoal::new(names, &again, true)))?
            .witness;
    }
    witness(context, names, literal, &Solution { witness: completed, ..solution.clone() })
}

/// The witness that a sentence calls for, in exactly its outermost variables, and the
/// quantifier-free formula that is still to be checked at it.
pub(super) fn witness(
    context: &mut Context,
    names: &[String],
    sentence: &Formula,
    solution: &Solution,
) -> Flow<Option<(Witness, Formula)>> {
    let is_proved =
        |o: &Outermost| solution.formula == Formula::Const(o.quantifier == Quantifier::Exists);
    let Some(Outermost { variables, goal, .. }) = Outermost::of(sentence).filter(is_proved) else {
        return Ok(None);
    };
    let decide = |c: &mut Context, sentence: &Formula| {
        strategy::solve(c, &EliminationGoal::new(names, sentence, true))
    };
    // Some methods can prove that a point exists without locating it.
    let found = match &solution.witness {
        Some(witness) => Some(witness.clone()),
        None => context.scoped("locate", |c| decide(c, sentence))?.witness,
    };
    // Simplification drops the variables that do not matter.
    let found = found.unwrap_or_else(Witness::empty).restricted(&variables);
    if goal.is_quantifier_free() {
        return Ok(Some((found, goal)));
    }
    // No evaluation can check a quantifier, so the rest is decided again at the point.
    let pinned = Formula::all(found.pins(spare(0)).into_iter().chain([goal]));
    let bound = pinned.free_variables().into_iter().collect();
    let again = Formula::Quantified(Quantifier::Exists, bound, Box::new(pinned));
    Ok(Some((found, decide(context, &again)?.formula)))
}
