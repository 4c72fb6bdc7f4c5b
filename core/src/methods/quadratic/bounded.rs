//! A proof that a set over a quadratic map is bounded: a combination of the quadrics that is
//! positive definite, and bounded above on the set.

use std::cmp::Ordering;

use super::{definite::Definite, map::Map};
use crate::{
    arith::MPoly,
    cad::full::Effort,
    methods::{EliminationGoal, cad, sample::Clause},
    problem::{Formula, Polynomial, Quantifier, Relation},
    task::{Context, Flow},
};

/// Whether the clause's set is seen to be bounded; with `f`, wherever that is below any level.
pub(super) fn is_bounded(
    context: &mut Context,
    map: &Map,
    clause: &Clause,
    f: Option<&MPoly>,
) -> Flow<bool> {
    let k = clause.variables;
    // A value that is bounded on one side only can enter the combination with one sign only.
    let capped = |j: usize, side: Ordering| {
        let caps = |g: &MPoly| {
            g.sole_variable() == Some(j) && (g.degree(j) > 1 || g.coefficients()[0].sign() == side)
        };
        let at_most_zero = clause.weak.iter().map(|g| -g).chain(f.cloned());
        clause.equations.iter().any(|g| g.degree(j) > 0)
            || at_most_zero.into_iter().any(|g| caps(&g))
    };
    let signs = (0..k)
        .map(|j| i8::from(capped(j, Ordering::Greater)) - i8::from(capped(j, Ordering::Less)));
    context.begin("check");
    let search = || Definite { quadrics: map.quadrics.clone(), signs: signs.collect() };
    let found = context.run("definite", search)?;
    let Some(weights) = &*found else { return Ok(false) };
    let (values, [level, bound]) = (Vec::from_iter(0..k), [k, k + 1].map(Polynomial::variable));
    let terms = weights.iter().enumerate().map(|(j, w)| MPoly::variable(k, j).scaled(w));
    let combination = MPoly::sum(k, terms).to_problem(&values);
    let equations =
        clause.equations.iter().map(|g| Formula::Atom(g.to_problem(&values), Relation::Eq));
    let below = f.map(|f| Formula::Atom(&f.to_problem(&values) - &level, Relation::Le));
    let weak = clause.weak.iter().map(|g| Formula::Atom(g.to_problem(&values), Relation::Ge));
    let beyond = Formula::Atom(&combination - &bound, Relation::Gt);
    let quantified = |q, variables, body| Formula::Quantified(q, variables, Box::new(body));
    let reaches = quantified(
        Quantifier::Exists,
        values.clone(),
        Formula::all(equations.chain(weak).chain(below).chain([beyond])),
    );
    let escapes = quantified(
        Quantifier::Exists,
        vec![k],
        quantified(Quantifier::Forall, vec![k + 1], reaches),
    );
    let decided = context.scoped("escapes", |c| {
        cad::attempt(c, &EliminationGoal::new(&[], &escapes, true), Effort::MODERATE)
    })?;
    Ok(decided.is_some_and(|solution| solution.formula == Formula::Const(false)))
}
