//! Sentences with one block of quantifiers, decided by looking for a point.

use super::{Clause, Set, Trail};
use crate::{
    Error, Method,
    methods::{Solution, Witness, quadratic, witness::Outermost},
    plan::{Context, Flow},
    problem::{Formula, Quantifier, Relation},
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

/// Whether `auto` should look for points: the variables are many, and the atoms few and not linear.
pub(crate) fn suits(sentence: &Formula) -> bool {
    let Some((set, _)) = read(sentence) else { return false };
    let Some(clauses) = Clause::all(&set.formula, &set.variables) else { return false };
    let is_curved = |atom: &&Formula| matches!(atom, Formula::Atom(p, _) if p.degree() > 1);
    let strata = |clause: &Clause| 1 << (clause.weak.len() + clause.strict.len()).min(16);
    set.variables.len() >= LEAST_VARIABLES
        && set.formula.atoms().iter().any(is_curved)
        && clauses.iter().map(strata).sum::<usize>() <= MOST_STRATA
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
    let mut loci = Vec::new();
    // The interior is easier than the boundary, and its points are rational.
    let interior = Set { formula: interior(&set.formula), ..set.clone() };
    if trail.forced == Method::Auto && interior.formula != set.formula {
        loci = context.scoped("interior", |c| interior.points(c, trail))?;
    }
    if loci.is_empty() {
        loci = match quadratic::Posed::of_set(&set, trail)? {
            Some(posed) => posed.points(context, trail)?,
            None => set.points(context, trail)?,
        };
    }
    let simplest = loci.iter().min_by_key(|locus| Locus::degree(locus));
    let witness =
        simplest.map(|locus| Witness { variables: set.variables, point: locus.sites()[0].exact() });
    let solution = Solution { certainty: trail.certainty(), ..Solution::decided(witness) };
    Ok(solution.negated_if(quantifier == Quantifier::Forall))
}

/// An open subset of a formula in negation normal form.
fn interior(formula: &Formula) -> Formula {
    match formula {
        Formula::Atom(_, Relation::Eq) => Formula::Const(false),
        Formula::Atom(p, Relation::Le) => Formula::Atom(p.clone(), Relation::Lt),
        Formula::Atom(p, Relation::Ge) => Formula::Atom(p.clone(), Relation::Gt),
        other => other.map_parts(interior),
    }
}
