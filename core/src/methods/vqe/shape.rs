//! Brings a goal into the shape of Variant QE: `exists X: G(X) = 0 and f(X, Y) REL 0`.
//!
//! A bound `h(X) >= 0` becomes `h = s^2` with a new variable, so a ball becomes a sphere. Two bounds
//! on one variable share theirs, so an interval becomes a circle and a box a torus.

use std::collections::BTreeSet;

use num_traits::Signed;

use crate::{
    methods::{EliminationGoal, Solution, vqe, witness},
    problem::{Formula, Polynomial, Quantifier, Relation, Var},
    task::{Context, Flow},
};

pub(crate) fn solve(context: &mut Context, goal: &EliminationGoal) -> Flow<Option<Solution>> {
    let Some(shape) = Shape::of(goal.formula) else { return Ok(None) };
    let (names, formulas) = shape.formulas(goal.names);
    let wanted =
        vqe::Wanted { exact: goal.exact, exact_if_cheap: true, assumption: goal.assumption };
    let solve = |(i, formula): (usize, &Formula)| {
        goal.as_posed(formula, |f| {
            context.scoped(&i.to_string(), |c| vqe::solve(c, &names, f, wanted).map(Some))
        })
    };
    let parts: Vec<Flow<Option<Solution>>> = formulas.iter().enumerate().map(solve).collect();
    let mut solution =
        Solution::any(parts.into_iter().filter_map(Flow::transpose).collect::<Flow<_>>()?);
    solution.witness = solution.witness.map(|found| found.restricted(&shape.unknowns));
    Ok(Some(solution))
}

/// Instances whose disjunction is an `exists`, or whose conjunction is a `forall`.
pub(super) fn instances(names: &[String], formula: &Formula) -> Option<Vec<vqe::Instance>> {
    let is_universal = matches!(formula, Formula::Quantified(Quantifier::Forall, ..));
    let posed = |formula: &Formula| if is_universal { formula.negated() } else { formula.nnf() };
    let (names, formulas) = Shape::of(&posed(formula))?.formulas(names);
    formulas.iter().map(|formula| vqe::Instance::recognise(&names, &posed(formula)).ok()).collect()
}

/// `exists unknowns: equations = 0 and bounds >= 0 and (one of the claims)`.
struct Shape {
    unknowns: Vec<Var>,
    equations: Vec<Polynomial>,
    bounds: Vec<Polynomial>,
    claims: Vec<Formula>,
}

impl Shape {
    /// The names with those of the new variables, and an `exists` for each claim.
    fn formulas(&self, names: &[String]) -> (Vec<String>, Vec<Formula>) {
        let slack = names.len()..names.len() + self.bounds.len();
        let added = (1..=slack.len()).map(|i| format!("slack{i}"));
        let surfaces =
            self.bounds.iter().zip(slack.clone()).map(|(h, s)| h - &Polynomial::variable(s).pow(2));
        let equations = self.equations.iter().cloned().chain(surfaces);
        let equations = Vec::from_iter(equations.map(|g| Formula::Atom(g, Relation::Eq)));
        let unknowns: Vec<Var> = self.unknowns.iter().copied().chain(slack).collect();
        let formula = |claim: &Formula| {
            let body = Formula::all(equations.iter().chain([claim]).cloned());
            Formula::Quantified(Quantifier::Exists, unknowns.clone(), Box::new(body))
        };
        (names.iter().cloned().chain(added).collect(), self.claims.iter().map(formula).collect())
    }

    fn of(formula: &Formula) -> Option<Self> {
        let witness::Outermost { variables: unknowns, goal, .. } = witness::Outermost::of(formula)?;
        let Formula::And(parts) = goal else { return None };
        let is_fixed = |p: &Polynomial| p.variables().iter().all(|v| unknowns.contains(v));
        let (mut equations, mut inequalities, mut rest) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            match part {
                Formula::Atom(g, Relation::Eq) if is_fixed(&g) => equations.push(g),
                Formula::Atom(h, relation) if is_fixed(&h) && relation != Relation::Ne => {
                    inequalities.push((h, relation));
                }
                other => rest.push(other),
            }
        }
        if rest.is_empty() {
            // Without parameters, the hardest inequality is the claim.
            inequalities
                .sort_by_key(|(h, relation)| (is_strict(*relation), h.degree(), h.terms().len()));
            rest.extend(inequalities.pop().map(|(h, relation)| Formula::Atom(h, relation)));
        }
        let claims = match &rest[..] {
            [Formula::Or(claims)] => {
                claims.iter().map(inequalities_for).collect::<Option<Vec<_>>>()?.concat()
            }
            [claim] => inequalities_for(claim)?,
            _ => return None,
        };
        // Where the new equations are smooth, an open set is dense in its closure, and an open claim
        // holds on one if it does on the other. A witness, though, could lie on the boundary.
        let is_open =
            |claim: &Formula| matches!(claim, Formula::Atom(_, relation) if is_strict(*relation));
        let may_close = claims.iter().all(is_open) && !formula.free_variables().is_empty();
        if !may_close && inequalities.iter().any(|&(_, relation)| is_strict(relation)) {
            return None;
        }
        let from_below = |(h, relation): (Polynomial, Relation)| match relation {
            Relation::Ge | Relation::Gt => h,
            _ => -&h,
        };
        let bounds = paired(inequalities.into_iter().map(from_below).collect());
        let held: BTreeSet<Var> =
            equations.iter().chain(&bounds).flat_map(Polynomial::variables).collect();
        unknowns.iter().all(|v| held.contains(v)).then_some(Self {
            unknowns,
            equations,
            bounds,
            claims,
        })
    }
}

fn is_strict(relation: Relation) -> bool {
    matches!(relation, Relation::Lt | Relation::Gt)
}

/// Inequalities whose disjunction is the claim.
fn inequalities_for(claim: &Formula) -> Option<Vec<Formula>> {
    match claim {
        Formula::Atom(f, Relation::Ne) => {
            Some([Relation::Lt, Relation::Gt].map(|r| Formula::Atom(f.clone(), r)).into())
        }
        Formula::Atom(_, relation) if *relation != Relation::Eq => Some(vec![claim.clone()]),
        _ => None,
    }
}

/// Multiplies two bounds where a positive combination of them is a positive constant: they are then
/// never both negative, so they hold exactly where their product is not negative.
fn paired(mut bounds: Vec<Polynomial>) -> Vec<Polynomial> {
    let leading = |h: &Polynomial| h.terms().find(|(m, _)| !m.is_empty()).map(|(_, c)| c.abs());
    let enclose = |a: &Polynomial, b: &Polynomial| {
        let sum = &a.scaled(&leading(b)?) + &b.scaled(&leading(a)?);
        sum.as_constant().filter(Signed::is_positive)
    };
    let mut products = Vec::new();
    while let Some(bound) = bounds.pop() {
        products.push(match bounds.iter().position(|other| enclose(&bound, other).is_some()) {
            Some(other) => &bound * &bounds.remove(other),
            None => bound,
        });
    }
    products
}
