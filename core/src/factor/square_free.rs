//! Square-free factors in one variable.

use crate::{
    arith::{Int, ModPoly, Prime, UPoly},
    ideal::agreed,
    lift,
    random::Random,
};

/// Below this FLINT takes a few milliseconds, on its one thread.
const LEAST_DEGREE: usize = 400;

/// For each multiplicity that a root has, ascending, the primitive product over those roots.
pub(crate) fn square_free(polynomial: &UPoly, random: &mut Random) -> Vec<(UPoly, usize)> {
    let lifted = (polynomial.degree() >= LEAST_DEGREE)
        .then(|| lifted(polynomial, &mut random.for_proved_result()));
    lifted.flatten().unwrap_or_else(|| polynomial.square_free_factors())
}

pub(super) fn lifted(polynomial: &UPoly, random: &mut Random) -> Option<Vec<(UPoly, usize)>> {
    let modulo = |prime: Prime| ModPoly::image(polynomial, prime).square_free_factors();
    let shape_of = |parts: &[(ModPoly, usize)]| {
        Vec::from_iter(parts.iter().map(|(part, multiplicity)| (part.degree(), *multiplicity)))
    };
    let shape = agreed(random, |prime| shape_of(&modulo(prime))).ok()?;
    if shape == [(polynomial.degree(), 1)] {
        return Some(vec![(polynomial.primitive(), 1)]);
    }
    let image = |prime: Prime| {
        let parts = Some(modulo(prime)).filter(|parts| shape_of(parts) == shape)?;
        Some(parts.iter().flat_map(|(part, _)| part.all_descending()).collect())
    };
    let mut descending = lift::settled(random, image).ok()?.into_iter();
    let part = |&(degree, multiplicity): &(usize, usize)| {
        (UPoly::from_descending(descending.by_ref().take(degree + 1)).primitive(), multiplicity)
    };
    let parts = Vec::from_iter(shape.iter().map(part));
    let powers = parts.iter().rev().flat_map(|(part, count)| std::iter::repeat_n(part, *count));
    let product = powers.fold(UPoly::new([Int::from(1)]), |product, part| product * part);
    (product == polynomial.primitive()).then_some(parts)
}
