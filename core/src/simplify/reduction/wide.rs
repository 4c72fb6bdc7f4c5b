//! Blocks with more variables than a factored formula holds, a few conjuncts at a time.

use std::collections::BTreeSet;

use crate::{
    effort,
    problem::{Formula, Quantifier, Var},
    simplify::pruned,
};

/// Each piece has at most this many variables, unless one variable's conjuncts have more.
const MOST_VARIABLES: usize = 64;

/// Eliminates groups of variables from the conjuncts that have them, while `reduce` can.
pub(super) fn in_pieces(
    block: &Formula,
    mut reduce: impl FnMut(&Formula) -> Option<Formula>,
) -> Option<Formula> {
    let Formula::Quantified(Quantifier::Exists, variables, body) = block else { return None };
    let (mut left, mut body) = (variables.clone(), Formula::clone(body));
    while !left.is_empty() {
        let scopes = Vec::from_iter(body.conjuncts().iter().map(Formula::free_variables));
        effort::spend(100 * (scopes.len() * left.len()) as u64);
        let mut piece = BTreeSet::new();
        let fits = |variable: &mut Var| {
            let own = scopes.iter().filter(|scope| scope.contains(variable)).flatten();
            let wider = BTreeSet::from_iter(piece.iter().chain(own).copied());
            let fits = piece.is_empty() || wider.len() <= MOST_VARIABLES;
            piece = if fits { wider } else { std::mem::take(&mut piece) };
            fits
        };
        let chosen: Vec<Var> = left.extract_if(.., fits).collect();
        let is_own = |i: &usize| chosen.iter().any(|variable| scopes[*i].contains(variable));
        let (own, rest): (Vec<usize>, Vec<usize>) = (0..scopes.len()).partition(is_own);
        let all = |indices: Vec<usize>| {
            Formula::all(indices.into_iter().map(|i| body.conjuncts()[i].clone()))
        };
        let piece = Formula::Quantified(Quantifier::Exists, chosen, Box::new(all(own)));
        let reduced = reduce(&piece).filter(Formula::is_quantifier_free)?;
        body = pruned(&Formula::all([all(rest), reduced]));
    }
    Some(body)
}
