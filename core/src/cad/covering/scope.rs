//! Orders the variables of each block, and moves their quantifiers as far in as they go.

use std::collections::BTreeSet;

use super::Order;
use crate::{
    effort,
    problem::{Formula, Quantifier, Var},
};

/// The formula, in negation normal form, with no variable bound twice.
pub(super) fn distinct(formula: &Formula) -> Formula {
    fn rename(formula: &Formula, seen: &mut BTreeSet<Var>, fresh: &mut Var) -> Formula {
        let Formula::Quantified(_, bound, _) = formula else {
            return formula.map_parts(|part| rename(part, seen, fresh));
        };
        let mut formula = formula.clone();
        for &old in bound {
            if !seen.insert(old) {
                *fresh -= 1;
                formula = formula.renamed(&|v| if v == old { *fresh } else { v });
            }
        }
        formula.map_parts(|body| rename(body, seen, fresh))
    }
    rename(&formula.nnf(), &mut formula.free_variables(), &mut (Var::MAX / 2))
}

/// Takes out the quantifiers of one kind that lie within none of the other, and lists their
/// variables. The formula must be [`distinct`].
pub(super) fn opened(formula: &Formula, quantifier: Quantifier, block: &mut Vec<Var>) -> Formula {
    match formula {
        Formula::Quantified(own, bound, body) if *own == quantifier => {
            block.extend(bound);
            opened(body, quantifier, block)
        }
        Formula::And(parts) | Formula::Or(parts) => Formula::joined(
            matches!(formula, Formula::And(_)),
            parts.iter().map(|part| opened(part, quantifier, block)),
        ),
        _ => formula.clone(),
    }
}

/// An equivalent of a [`distinct`] formula, with one variable to each quantifier.
pub(super) fn narrowed(formula: &Formula, order: Order) -> Formula {
    let &Formula::Quantified(quantifier, ..) = formula else {
        return formula.map_parts(|part| narrowed(part, order));
    };
    let mut block = Vec::new();
    let body = narrowed(&opened(formula, quantifier, &mut block), order);
    let is_forall = quantifier == Quantifier::Forall;
    // Each case has an order of its own.
    let close = |case: &Formula| {
        let levels = order.for_block(case, &block, quantifier);
        levels.iter().rev().fold(case.clone(), |body, &variable| bind(quantifier, variable, body))
    };
    Formula::joined(is_forall, cases(&body, quantifier).iter().map(close))
}

/// The parts over which the quantifier distributes.
pub(super) fn cases(formula: &Formula, quantifier: Quantifier) -> &[Formula] {
    match (formula, quantifier) {
        (Formula::And(parts), Quantifier::Forall) | (Formula::Or(parts), Quantifier::Exists) => {
            parts
        }
        _ => std::slice::from_ref(formula),
    }
}

fn bind(quantifier: Quantifier, variable: Var, body: Formula) -> Formula {
    let occurs = |part: &Formula| {
        effort::spend(300 * part.atoms().len() as u64);
        part.free_variables().contains(&variable)
    };
    let quantified = |body| Formula::Quantified(quantifier, vec![variable], Box::new(body));
    let conjunction = matches!(body, Formula::And(_));
    let (Formula::And(parts) | Formula::Or(parts)) = body else {
        return if occurs(&body) { quantified(body) } else { body };
    };
    let (with, mut without): (Vec<Formula>, Vec<Formula>) = parts.into_iter().partition(occurs);
    if with.len() <= 1 || conjunction == (quantifier == Quantifier::Forall) {
        without.extend(with.into_iter().map(|part| bind(quantifier, variable, part)));
    } else {
        without.push(quantified(Formula::joined(conjunction, with)));
    }
    Formula::joined(conjunction, without)
}
