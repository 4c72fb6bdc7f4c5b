//! A quick proof that an infimum is attained, for boxes, simplices, balls and definite objectives.
//!
//! Points that leave every ball have a limit direction, at which the leading form of each
//! non-negative polynomial is non-negative. The signs of the terms often leave only 0 for it.

use std::cmp::Ordering::{self, Greater, Less};

use crate::{arith::MPoly, methods::sample::Clause};

/// Whether the clause's set is seen to be compact wherever `f` is at most some level.
pub(crate) fn is_coercive(clause: &Clause, f: &MPoly) -> bool {
    let (n, equations) = (clause.variables, clause.equations.iter());
    let negated = equations.clone().chain([f]).map(|g| -g);
    let non_negative = equations.chain(&clause.weak).cloned().chain(negated);
    let forms: Vec<MPoly> = non_negative.map(|g| g.leading_form(n)).collect();
    // The signs other than zero that each coordinate of the direction may have.
    let mut signs = vec![vec![Less, Greater]; n];
    while let Some((variable, sign)) = forms.iter().find_map(|form| ruled_out(form, &signs)) {
        signs[variable].retain(|&own| own != sign);
    }
    clause.strict.is_empty() && signs.iter().all(Vec::is_empty)
}

/// A sign that makes a power of one variable negative, where no other term can make up for it.
fn ruled_out(form: &MPoly, signs: &[Vec<Ordering>]) -> Option<(usize, Ordering)> {
    let may_be = |(exponents, sign): &(Vec<u32>, Ordering), wanted: Ordering| {
        let factors = || exponents.iter().zip(signs).filter(|(e, _)| **e > 0);
        let odd = || factors().filter(|(e, _)| *e % 2 == 1).map(|(_, own)| own);
        let is_flipped = odd().filter(|own| own[..] == [Less]).count() % 2 == 1;
        factors().all(|(_, own)| !own.is_empty())
            && (odd().any(|own| own.len() == 2) || (*sign == wanted) != is_flipped)
    };
    let terms = Vec::from_iter(form.terms().map(|(exponents, c)| (exponents, c.sign())));
    let positive = Vec::from_iter(terms.iter().filter(|term| may_be(term, Greater)));
    let mut unmatched = terms.iter().filter(|term| positive.iter().all(|other| other == term));
    unmatched.find_map(|term @ (exponents, sign)| {
        let used = Vec::from_iter((0..signs.len()).filter(|&v| exponents[v] > 0));
        let [v] = used[..] else { return None };
        let culprit = if exponents[v] % 2 == 1 { Some(sign.reverse()) } else { None };
        may_be(term, Less).then(|| (v, culprit.unwrap_or_else(|| signs[v][0])))
    })
}
