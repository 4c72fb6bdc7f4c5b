//! Steps between polynomials and formulas that keep every sign.

use std::collections::BTreeSet;

use crate::{
    arith::{MPoly, Rat},
    problem::{Formula, Relation, Var},
};

/// The positive multiple without content.
pub(super) fn without_content(p: &MPoly) -> MPoly {
    let is_negative = p.coefficients().first().is_some_and(|c| c.sign().is_lt());
    if is_negative { -&p.primitive() } else { p.primitive() }
}

/// A positive multiple, with the origin of the first variables moved to `point`.
pub(super) fn centred(p: &MPoly, point: &[Rat]) -> MPoly {
    let all = p.variable_count();
    point.iter().enumerate().filter(|(_, x)| x.sign().is_ne()).fold(p.clone(), |p, (i, x)| {
        let [top, bottom] =
            [x.numerator(), x.denominator()].map(|c| MPoly::constant(all, c.clone()));
        p.substituted(&[i], &[MPoly::variable(all, i) * &bottom + &top], &bottom)
    })
}

/// `polynomial REL 0`, in the parameters.
pub(super) fn compared(polynomial: &MPoly, relation: Relation, parameters: &[Var]) -> Formula {
    match polynomial.is_constant() {
        true => Formula::Const(relation.holds(polynomial.sign_at(&[]))),
        false => Formula::Atom(polynomial.to_problem(parameters).primitive(), relation),
    }
}

/// The polynomial of an atom. That of a root atom must have its variable among the parameters, as
/// in every described formula.
pub(super) fn polynomial_of(atom: &Formula, parameters: &[Var]) -> MPoly {
    match atom {
        Formula::Atom(polynomial, _) | Formula::Root { polynomial, .. } => {
            MPoly::from_problem(polynomial, parameters)
        }
        _ => unreachable!("not an atom"),
    }
}

/// The distinct irreducible factors of a formula's polynomials, in true coordinates.
pub(super) fn factors_of(formula: &Formula, parameters: &[Var]) -> BTreeSet<MPoly> {
    let factors = |atom: &Formula| polynomial_of(atom, parameters).factors();
    formula.atoms().into_iter().flat_map(factors).map(|(factor, _)| factor).collect()
}
