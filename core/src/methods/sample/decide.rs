//! Sentences with one block of quantifiers, decided by looking for a point.

use super::{Clause, Set, Trail, extreme::Extreme};
use crate::{
    Error, Method,
    methods::{Solution, Witness, quadratic::Posed, witness::Outermost},
    problem::{Formula, Quantifier, Relation},
    task::{Context, Flow},
    zerodim::Locus,
};

/// Below this many variables a decomposition is about as fast, and it is proved.
const LEAST_VARIABLES: usize = 4;
const MOST_STRATA: usize = 32;

fn read(sentence: &Formula) -> Option<(Set, Quantifier)> {
    let Outermost { quantifier, variables, goal } = Outermost::of(sentence)?;
    let is_plain = goal.is_quantifier_free() && sentence.free_variables().is_empty();
    is_plain.then_some((Set { formula: goal.nnf(), variables }, quantifier))
}

/// The sentence, if its variables are many and its atoms not all linear.
fn read_large(sentence: &Formula) -> Option<(Set, Quantifier)> {
    let is_curved = |atom: &&Formula| matches!(atom, Formula::Atom(p, _) if p.degree() > 1);
    read(sentence).filter(|(set, _)| {
        set.variables.len() >= LEAST_VARIABLES && set.formula.atoms().iter().any(is_curved)
    })
}

/// Whether `auto` should look for points: the sentence is large, and has few inequalities.
pub(crate) fn suits(sentence: &Formula) -> bool {
    let strata = |clause: &Clause| 1 << (clause.weak.len() + clause.strict.len()).min(16);
    let clauses =
        read_large(sentence).and_then(|(set, _)| Clause::all(&set.formula, &set.variables));
    clauses.is_some_and(|clauses| clauses.iter().map(strata).sum::<usize>() <= MOST_STRATA)
}

/// A large sentence with several inequalities, such as a bound on a box, if optima settle it.
pub(crate) fn decide_bound(
    context: &mut Context,
    sentence: &Formula,
    trail: &mut Trail,
) -> Flow<Option<Solution>> {
    let is_inequality = |atom: &&Formula| !matches!(atom, Formula::Atom(_, Relation::Eq));
    let has_bounds =
        |(set, _): &(Set, _)| set.formula.atoms().into_iter().filter(is_inequality).count() > 1;
    let Some((set, quantifier)) = read_large(sentence).filter(has_bounds) else { return Ok(None) };
    Ok(by_optima(context, &set, trail)?.map(|loci| verdict(set, quantifier, &loci, trail)))
}

pub(crate) fn decide(
    context: &mut Context,
    sentence: &Formula,
    trail: &mut Trail,
) -> Flow<Solution> {
    let Some((set, quantifier)) = read(sentence) else {
        let message = "decides only sentences with one block of quantifiers and no free variable";
        return Err(Error::refused(format!("the method {} {message}", trail.forced)).into());
    };
    // It is an error only if `quadratic` is forced, which optima may still serve.
    let posed = Posed::of_set(&set, None, trail);
    if (trail.forced == Method::Auto || posed.is_err())
        && let Some(loci) = by_optima(context, &set, trail)?
    {
        return Ok(verdict(set, quantifier, &loci, trail));
    }
    let loci = match posed? {
        Some(posed) => posed.points(context, trail)?,
        None => inner_points_first(context, &set, trail)?,
    };
    Ok(verdict(set, quantifier, &loci, trail))
}

/// The interior is easier than the boundary, and its points are rational.
fn inner_points_first(context: &mut Context, set: &Set, trail: &mut Trail) -> Flow<Vec<Locus>> {
    let interior = Set { formula: set.formula.interior(), ..set.clone() };
    if trail.forced == Method::Auto && interior.formula != set.formula {
        let loci = context.scoped("interior", |c| interior.points(c, trail))?;
        if !loci.is_empty() {
            return Ok(loci);
        }
    }
    set.points(context, trail)
}

/// Some points, and none only if the set is empty. `None` if the optima leave that open.
fn by_optima(context: &mut Context, set: &Set, trail: &mut Trail) -> Flow<Option<Vec<Locus>>> {
    let Some(extremes) = Extreme::all(set, trail) else { return Ok(None) };
    let found = context.each("extreme", &extremes, |c, extreme| extreme.points(c, trail))?;
    let loci = Vec::from_iter(found.iter().flatten().flatten().cloned());
    Ok((!loci.is_empty() || found.iter().all(Option::is_some)).then_some(loci))
}

fn verdict(set: Set, quantifier: Quantifier, loci: &[Locus], trail: &Trail) -> Solution {
    let simplest = loci.iter().min_by_key(|locus| Locus::degree(locus));
    let witness =
        simplest.map(|locus| Witness { variables: set.variables, point: locus.sites()[0].exact() });
    let solution = Solution { certainty: trail.certainty(), ..Solution::decided(witness) };
    solution.negated_if(quantifier == Quantifier::Forall)
}
