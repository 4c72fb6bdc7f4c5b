//! The rows that decide a sentence by looking for a point of its set.

use super::points::{ANY, LEAST_VARIABLES, Sampling, by_quadratic, chosen, clauses, refusal};
use crate::{
    Method,
    methods::{
        EliminationGoal, Solution, Witness,
        extreme::Extreme,
        quadratic::Posed,
        sample::{Clause, Sampler, Set},
        witness::Outermost,
    },
    problem::{Formula, Quantifier, Relation},
    task::{Context, Flow},
    zerodim::Locus,
};

/// Polynomials are dense in their variables, so that even reading a larger set takes long.
const MOST_VARIABLES: usize = 200;
const MOST_STRATA: usize = 32;

/// The set of a sentence with one block of quantifiers.
fn read(sentence: &Formula) -> Option<(Set, Quantifier)> {
    let Outermost { quantifier, variables, goal } = Outermost::of(sentence)?;
    let is_plain = goal.is_quantifier_free() && sentence.free_variables().is_empty();
    is_plain.then(|| (Set { formula: goal.nnf(), variables }, quantifier))
}

/// The same, if its variables are many and its atoms not all linear.
fn read_large(goal: &EliminationGoal) -> Option<Set> {
    let is_curved = |atom: &&Formula| matches!(atom, Formula::Atom(p, _) if p.degree() > 1);
    let (variables, body) = goal.block();
    let is_large = (LEAST_VARIABLES..=MOST_VARIABLES).contains(&variables.len());
    (is_large && body.atoms().iter().any(is_curved)).then(|| Some(read(goal.formula)?.0))?
}

/// A large sentence with few inequalities.
pub(super) fn has_few_strata(goal: &EliminationGoal) -> bool {
    let strata = |clause: &Clause| 1 << (clause.weak.len() + clause.strict.len()).min(16);
    let all = read_large(goal).and_then(|set| clauses(&set));
    all.is_some_and(|all| all.iter().map(strata).sum::<usize>() <= MOST_STRATA)
}

/// A large sentence with several inequalities, such as a bound on a box.
pub(super) fn is_bound(goal: &EliminationGoal) -> bool {
    let is_inequality = |atom: &&Formula| !matches!(atom, Formula::Atom(_, Relation::Eq));
    read_large(goal)
        .is_some_and(|set| set.formula.atoms().into_iter().filter(is_inequality).count() > 1)
}

pub(super) fn decide_bound(
    context: &mut Context,
    goal: &EliminationGoal,
) -> Flow<Option<Solution>> {
    let Some((set, quantifier)) = read(goal.formula) else { return Ok(None) };
    Ok(by_optima(context, &set, Method::Auto)?.map(|loci| verdict(set, quantifier, &loci)))
}

pub(super) fn decide(context: &mut Context, goal: &EliminationGoal) -> Flow<Option<Solution>> {
    decide_by(context, goal.formula, Method::Auto).map(Some)
}

pub(super) fn decide_by(
    context: &mut Context,
    sentence: &Formula,
    forced: Method,
) -> Flow<Solution> {
    let Some((set, quantifier)) = read(sentence) else {
        let reason = "decides only sentences with one block of quantifiers and no free variable";
        return Err(refusal(forced, reason).into());
    };
    // It is an error only if `quadratic` is forced, which optima may still serve.
    let posed = chosen(Posed::of_set(&set, None), forced);
    if (forced == Method::Auto || posed.is_err())
        && let Some(loci) = by_optima(context, &set, forced)?
    {
        return Ok(verdict(set, quantifier, &loci));
    }
    let loci = match posed? {
        Some(posed) => by_quadratic(context, &posed, forced)?,
        None => inner_points_first(context, &set, forced)?,
    };
    Ok(verdict(set, quantifier, &loci))
}

/// The interior is easier than the boundary, and its points are rational.
fn inner_points_first(context: &mut Context, set: &Set, forced: Method) -> Flow<Vec<Locus>> {
    let interior = Set { formula: set.formula.interior(), ..set.clone() };
    if forced == Method::Auto && interior.formula != set.formula {
        let loci = context.scoped("interior", |c| ANY.set(c, &interior))?;
        if !loci.is_empty() {
            return Ok(loci);
        }
    }
    Sampling(forced).set(context, set)
}

/// Some points, and none only if the set is empty. `None` if the optima leave that open.
fn by_optima(context: &mut Context, set: &Set, forced: Method) -> Flow<Option<Vec<Locus>>> {
    let Some(extremes) = Extreme::all(set, &|posed| chosen(posed, forced)) else { return Ok(None) };
    context.attempt("optima", None, &|context| {
        let found = context.each("extreme", &extremes, |c, extreme| extreme.points(c, &ANY))?;
        let loci = Vec::from_iter(found.iter().flatten().flatten().cloned());
        Ok((!loci.is_empty() || found.iter().all(Option::is_some)).then_some(loci))
    })
}

fn verdict(set: Set, quantifier: Quantifier, loci: &[Locus]) -> Solution {
    let simplest = loci.iter().min_by_key(|locus| Locus::degree(locus));
    let witness =
        simplest.map(|locus| Witness { variables: set.variables, point: locus.sites()[0].exact() });
    Solution::decided(witness).negated_if(quantifier == Quantifier::Forall)
}
