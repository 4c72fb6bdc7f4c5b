//! Ways to make `exists X: body` smaller that never make it harder.

use std::collections::BTreeSet;

use super::pruned;
use crate::problem::{Formula, Polynomial, Quantifier, Relation, Var};

/// A variable that an equation gives as a polynomial of degree at most 1 in the others, that
/// equation, and the body with the value put in.
pub(crate) fn linear_equation(
    variables: &[Var],
    body: &Formula,
) -> Option<(Var, Formula, Formula)> {
    // A root atom binds a variable, which the value could mention.
    if body.atoms().iter().any(|atom| matches!(atom, Formula::Root { .. })) {
        return None;
    }
    let solutions = body.conjuncts().iter().flat_map(|equation| {
        variables.iter().filter_map(move |&variable| {
            let Formula::Atom(p, Relation::Eq) = equation else { return None };
            let [constant, slope] = &p.coefficients_in(variable)[..] else { return None };
            Some((variable, equation, constant.scaled(&-slope.as_constant()?.recip())))
        })
    });
    // A value of higher degree is put in only where the variable is linear, so degrees do not multiply.
    let is_tame = |(variable, _, value): &(Var, &Formula, Polynomial)| {
        let is_linear =
            |atom: &&Formula| matches!(atom, Formula::Atom(p, _) if p.degree_in(*variable) <= 1);
        value.degree() <= 1 || body.atoms().iter().all(is_linear)
    };
    let (variable, equation, value) = solutions
        .filter(is_tame)
        .min_by_key(|(_, _, value)| (value.degree(), value.terms().len()))?;
    Some((variable, equation.clone(), pruned(&substituted(body, variable, &value))))
}

fn substituted(formula: &Formula, variable: Var, value: &Polynomial) -> Formula {
    let Formula::Atom(polynomial, relation) = formula else {
        return formula.map_parts(|part| substituted(part, variable, value));
    };
    Formula::Atom(polynomial.substitute(variable, value), *relation)
}

/// Formulas that the connective of the body joins to the same effect: one for each disjunct, or one
/// for each group of conjuncts that shares no quantified variable with the others.
pub(crate) fn independent(variables: &[Var], body: &Formula) -> Option<Vec<Formula>> {
    let bound = |part: &Formula| -> BTreeSet<Var> {
        part.free_variables().into_iter().filter(|v| variables.contains(v)).collect()
    };
    let mut groups: Vec<Formula> = Vec::new();
    match body {
        Formula::Or(parts) => groups.clone_from(parts),
        Formula::And(parts) => {
            for part in parts {
                let own = bound(part);
                let linked: Vec<Formula> =
                    groups.extract_if(.., |g| !bound(g).is_disjoint(&own)).collect();
                groups.push(Formula::all(linked.into_iter().chain([part.clone()])));
            }
        }
        _ => {}
    }
    let quantified = |group: Formula| match Vec::from_iter(bound(&group)) {
        own if own.is_empty() => group,
        own => Formula::Quantified(Quantifier::Exists, own, Box::new(group)),
    };
    (groups.len() > 1).then(|| groups.into_iter().map(quantified).collect())
}
