//! What `classify` counts: the solutions of equations at which a formula holds.

use std::{cmp::Ordering, collections::BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{
    Error, Problem,
    arith::{MPoly, Rat},
    ideal::Ideal,
    methods::hermite::System,
    problem::{Formula, Polynomial, Quantifier, Relation, Var},
};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Posed {
    pub system: System,
    /// The unknowns, and then the parameters.
    ring: Vec<Var>,
    /// In negation normal form, as is the assumption.
    condition: Formula,
    assumption: Formula,
}

impl Posed {
    pub fn new(
        problem: &Problem,
        unknowns: &[Var],
        formula: &Formula,
        assumption: &Formula,
    ) -> Result<Self, Error> {
        let mut unknowns = unknowns.to_vec();
        let formula = hoisted(&formula.nnf(), problem, &mut unknowns);
        let is_plain = |f: &Formula| f.is_quantifier_free() && !f.has_root_atom();
        if !is_plain(&formula) || !is_plain(assumption) {
            return Err(Error::refused(
                "classify takes equations and inequalities, without quantifiers and `root`",
            ));
        }
        let variables = &formula.free_variables() | &assumption.free_variables();
        let mut system = System::without_equations(&unknowns, variables);
        let ring = [&unknowns[..], &system.parameters].concat();
        let equations = implied(&formula).into_iter().map(|p| MPoly::from_problem(&p, &ring));
        system.equations = Ideal::new(ring.len(), equations).generators().to_vec();
        let condition = Formula::all(
            formula
                .conjuncts()
                .iter()
                .filter(|part| !matches!(part, Formula::Atom(_, Relation::Eq)))
                .cloned(),
        );
        Ok(Self { system, ring, condition, assumption: assumption.nnf() })
    }

    pub fn parameters(&self) -> &[Var] {
        &self.system.parameters
    }

    /// The polynomial of each atom of the condition, in order.
    pub fn tests(&self) -> Vec<MPoly> {
        self.condition.polynomials().map(|p| MPoly::from_problem(p, &self.ring)).collect()
    }

    /// The truth of the condition, from the sign of each of [`Self::tests`].
    pub fn admits(&self, signs: impl Iterator<Item = Ordering>) -> bool {
        self.condition.holds_in_turn(&mut signs.map(Some))
    }

    pub fn factors(&self) -> BTreeSet<MPoly> {
        self.tests().iter().flat_map(MPoly::factors).map(|factor| factor.0).collect()
    }

    /// The factors of the assumption, in the parameters alone.
    pub fn fences(&self) -> BTreeSet<MPoly> {
        self.assumption
            .polynomials()
            .flat_map(|p| MPoly::from_problem(p, self.parameters()).factors())
            .map(|factor| factor.0)
            .collect()
    }

    pub fn is_assumed(&self, point: &[Rat]) -> bool {
        self.assumption.holds_given(&|p| MPoly::from_problem(p, self.parameters()).sign_at(point))
    }

    /// For a few strict inequalities joined by `and`, the terms of the product of `g + g^2`. The
    /// mean of their signatures is the count.
    pub fn weights(&self) -> Option<Vec<MPoly>> {
        const MOST: usize = 4;
        let parts = self.condition.conjuncts().iter().filter(|part| **part != Formula::Const(true));
        let positive = parts.map(|part| match part {
            Formula::Atom(p, Relation::Gt) => Some(MPoly::from_problem(p, &self.ring)),
            Formula::Atom(p, Relation::Lt) => Some(-&MPoly::from_problem(p, &self.ring)),
            _ => None,
        });
        let positive = positive.collect::<Option<Vec<_>>>().filter(|all| all.len() <= MOST)?;
        let both = |weights: Vec<MPoly>, g: &MPoly| {
            weights.iter().flat_map(|w| [w * g, w * g * g]).collect()
        };
        Some(positive.iter().fold(vec![self.system.one()], both))
    }
}

/// A radical's variable has one value at each point, so it can be an unknown too.
fn hoisted(formula: &Formula, problem: &Problem, unknowns: &mut Vec<Var>) -> Formula {
    match formula {
        Formula::And(parts) => Formula::all(
            parts.iter().map(|part| hoisted(part, problem, unknowns)).collect::<Vec<_>>(),
        ),
        Formula::Quantified(Quantifier::Exists, variables, body)
            if variables.iter().all(|v| problem.radicals.contains(v)) =>
        {
            unknowns.extend(variables);
            hoisted(body, problem, unknowns)
        }
        _ => formula.clone(),
    }
}

/// Polynomials that vanish wherever the formula holds. A disjunction gives products.
fn implied(formula: &Formula) -> Vec<Polynomial> {
    const MOST_PRODUCTS: usize = 64;
    match formula {
        Formula::Const(false) => vec![Polynomial::integer(1)],
        Formula::Atom(p, Relation::Eq) => vec![p.clone()],
        Formula::And(parts) => parts.iter().flat_map(implied).collect(),
        Formula::Or(parts) => parts.iter().fold(vec![Polynomial::integer(1)], |products, part| {
            let own = implied(part);
            let product = |p: &Polynomial, q: &Polynomial| if p == q { p.clone() } else { p * q };
            products
                .iter()
                .flat_map(|p| own.iter().map(move |q| product(p, q)))
                .take(MOST_PRODUCTS)
                .collect()
        }),
        _ => Vec::new(),
    }
}
