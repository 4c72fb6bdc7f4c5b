//! Square-free factors of a long polynomial, from their images modulo primes on every thread.
//!
//! Their product is checked exactly, so the result is proved.

use crate::{
    arith::{Int, ModPoly, Prime, UPoly},
    ideal::agreed,
    lift,
    random::Random,
};

/// Below this FLINT takes a few milliseconds, on its one thread.
const LEAST_DEGREE: usize = 400;

/// For each multiplicity that a root has, ascending, the primitive product over those roots.
pub(super) fn factors(polynomial: &UPoly, random: &mut Random) -> Vec<(UPoly, usize)> {
    let lifted = (polynomial.degree() >= LEAST_DEGREE).then(|| lifted(polynomial, random));
    lifted.flatten().unwrap_or_else(|| polynomial.square_free_factors())
}

fn lifted(polynomial: &UPoly, random: &mut Random) -> Option<Vec<(UPoly, usize)>> {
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
        Some(parts.iter().flat_map(|(part, _)| part.descending(part.degree() + 1)).collect())
    };
    let mut descending = lift::settled(random, image).ok()?.into_iter();
    let part = |&(degree, multiplicity): &(usize, usize)| {
        let own = Vec::from_iter(descending.by_ref().take(degree + 1));
        (UPoly::new(own.into_iter().rev()).primitive(), multiplicity)
    };
    let parts = Vec::from_iter(shape.iter().map(part));
    let powers = parts.iter().rev().flat_map(|(part, count)| std::iter::repeat_n(part, *count));
    let product = powers.fold(UPoly::new([Int::from(1)]), |product, part| product * part);
    (product == polynomial.primitive()).then_some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;

    #[test]
    fn lifted_factors_are_those_of_flint() {
        for mut random in cases("square-free", 40) {
            let mut product = UPoly::new([Int::from(-6)]);
            for _ in 0..random.within(1..=4) {
                let (degree, size) = (random.within(1..=12), 1 << random.below(60));
                let part = UPoly::new((0..=degree).map(|_| Int::from(random.within(1..=size))));
                product = (0..random.within(1..=3)).fold(product, |product, _| product * &part);
            }
            assert_eq!(lifted(&product, &mut random), Some(product.square_free_factors()));
        }
    }
}
