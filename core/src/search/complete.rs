//! Decides a conjunction by cylindrical coverings, in as few variables at a time as it allows.

use num_bigint::BigInt;

use super::{Verdict, fraction::Fraction, reduce::Reduced, sparse::Sparse};
use crate::{
    arith::{Int, QPoly, Rat, UPoly},
    cad::covering::Theory,
    effort, groups,
    problem::{ExactPoint, Var, total_degree},
};

/// A point of the original conjunction, or else some of its constraints that have none.
pub(super) fn decide(
    variables: usize,
    reduced: &Reduced,
    theory: &mut Theory,
) -> Result<Verdict, Vec<usize>> {
    let mut solve = |group: &[usize]| {
        let own = Vec::from_iter(group.iter().map(|&index| &reduced.constraints[index]));
        let mut names = Vec::from_iter(own.iter().flat_map(|c| c.polynomial.variables()));
        names.sort_unstable();
        names.dedup();
        let polynomials = Vec::from_iter(own.iter().map(|c| c.polynomial.to_problem()));
        let atoms = Vec::from_iter(polynomials.iter().zip(own.iter().map(|c| c.relation)));
        match theory.solve(&atoms, &names) {
            Ok(point) => Ok((names, point)),
            Err(core) => Err(reduced.blame(core.into_iter().map(|index| group[index]))),
        }
    };
    let (mut point, mut irrational) = (vec![Fraction::ZERO; variables], Vec::new());
    let scopes = Vec::from_iter(reduced.constraints.iter().map(|c| c.polynomial.variables()));
    let mut groups = groups::linked(&scopes);
    groups.sort_by_key(Vec::len);
    for group in groups {
        match solve(&group)? {
            (names, ExactPoint::Rational(values)) => {
                names.into_iter().zip(&values).for_each(|(v, value)| point[v] = value.into());
            }
            found => irrational.push((group, found)),
        }
    }
    // Coordinates must share one algebraic number.
    let (names, found) = match irrational.len() {
        0 => (Vec::new(), ExactPoint::Rational(Vec::new())),
        1 => irrational.remove(0).1,
        _ => solve(&Vec::from_iter(irrational.into_iter().flat_map(|(group, _)| group)))?,
    };
    Ok(completed(point, &names, found, &reduced.definitions))
}

/// The point, with `found` for the variables `names`, and then with the defined variables.
fn completed(
    mut point: Vec<Fraction>,
    names: &[Var],
    found: ExactPoint,
    definitions: &[(Var, Sparse)],
) -> Verdict {
    let (polynomial, interval, numerators, denominator) = match found {
        ExactPoint::Rational(values) => {
            names.iter().zip(&values).for_each(|(&v, value)| point[v] = value.into());
            definitions.iter().rev().for_each(|(v, value)| point[*v] = value.value(&point));
            return Verdict::Rational(point);
        }
        ExactPoint::Algebraic { polynomial, interval, numerators, denominator } => {
            (polynomial, interval, numerators, denominator)
        }
    };
    let element = |c: &[BigInt]| QPoly::from(&UPoly::new(c.iter().map(Int::from)));
    let constant = |value: &Fraction| QPoly::from(&value.to_rat());
    let (modulus, denominator) = (element(&polynomial), element(&denominator));
    let times = |a: &QPoly, b: &QPoly| {
        effort::spend(1000 * (polynomial.len() as u64).pow(2));
        (a * b).modulo(&modulus)
    };
    // The denominator is the last of these.
    let mut parts = Vec::from_iter(point.iter().map(|value| &constant(value) * &denominator));
    names.iter().zip(&numerators).for_each(|(&v, numerator)| parts[v] = element(numerator));
    parts.push(denominator);
    let last = point.len();
    for (variable, value) in definitions.iter().rev() {
        let degree = value.degree().max(1);
        let term = |(monomial, c): &(Vec<(Var, u32)>, Fraction)| {
            let factors = monomial.iter().copied().chain([(last, degree - total_degree(monomial))]);
            let factors = factors.flat_map(|(v, e)| std::iter::repeat_n(&parts[v], e as usize));
            factors.fold(constant(c), |product, factor| times(&product, factor))
        };
        let sum = value.terms().iter().map(term).fold(QPoly::default(), |sum, next| sum + &next);
        if degree > 1 {
            let scale = (1..degree).fold(constant(&Fraction::ONE), |s, _| times(&s, &parts[last]));
            parts.iter_mut().for_each(|part| *part = times(part, &scale));
        }
        parts[*variable] = sum;
    }
    let common = parts.iter().fold(Int::from(1), |common, part| common.lcm(&part.fraction().1));
    let common = QPoly::from(&Rat::from(common));
    let whole = |part: &QPoly| {
        Vec::from_iter((part * &common).fraction().0.coefficients().iter().map(BigInt::from))
    };
    let (numerators, denominator) =
        (parts[..last].iter().map(whole).collect(), whole(&parts[last]));
    Verdict::Algebraic(ExactPoint::Algebraic { polynomial, interval, numerators, denominator })
}
