//! Quantifiers that count, from the innermost outwards.

use crate::{
    Error, Method, Problem, Request,
    cad::full::{self, Question},
    methods::EliminationGoal,
    problem::{Count, Formula, Var},
    strategy,
    task::{Context, Flow},
};

/// The same formula with plain quantifiers only.
pub(super) fn plain(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    prefix: &[(Count, Var)],
    matrix: &Formula,
) -> Flow<Formula> {
    if ![Method::Auto, Method::Cad].contains(&request.method) {
        return Err(Error::refused("only the method cad takes quantifiers that count").into());
    }
    prefix.iter().rev().try_fold(matrix.clone(), |body, &(count, variable)| match count {
        Count::Plain(quantifier) => {
            Ok(Formula::Quantified(quantifier, vec![variable], Box::new(body)))
        }
        _ => context.scoped(&format!("count{variable}"), |context| {
            let inner = match body.is_quantifier_free() {
                true => body,
                false => {
                    context
                        .scoped("inner", |c| {
                            strategy::solve(c, &EliminationGoal::new(&problem.names, &body, true))
                        })?
                        .formula
                }
            };
            Ok(full::solve(context, &Question::counting(&inner, variable, count))?.formula)
        }),
    })
}
