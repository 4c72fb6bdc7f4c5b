use super::*;
use crate::{
    arith::{ModPoly, Prime},
    testing::{cases, random_polynomial},
};

#[test]
fn a_polynomial_comes_back_from_monic_restrictions_to_lines() {
    for mut random in cases("pencil", 60) {
        let dimension = random.within(1..=4) as usize;
        let original = random_polynomial(&mut random, dimension, 6, 12, 60).primitive();
        let degree = original.total_degree();
        let image = |_| {
            let prime = Prime::random(&mut random);
            let pencil = Pencil::random(prime, dimension, &mut random);
            let offsets = Pencil::offsets(dimension, degree + 1);
            assert_eq!(offsets.len() as f64, Pencil::line_count(dimension, degree + 1));
            let lines = offsets
                .iter()
                .map(|o| pencil.line(o).restrict(prime, &original).monic().coefficients());
            pencil.interpolate(degree, lines).unwrap()
        };
        let images: Vec<Image> = (0..5).map(image).collect();
        assert_eq!(polynomial(&images.iter().collect::<Vec<_>>()), Some(original));
    }
}

#[test]
fn restrictions_of_no_single_polynomial_are_rejected() {
    for mut random in cases("no pencil", 10) {
        let prime = Prime::random(&mut random);
        let pencil = Pencil::random(prime, 2, &mut random);
        let lines = (0..4)
            .map(|_| vec![prime.random_unit(&mut random), 5, prime.random_unit(&mut random), 1]);
        assert!(pencil.interpolate(3, lines).is_none());
    }
}

#[test]
fn a_fraction_is_found_from_enough_points_and_never_from_too_few() {
    for mut random in cases("fraction", 60) {
        let prime = Prime::random(&mut random);
        let (top, bottom) = (random.below(9) as usize, random.below(9) as usize);
        let mut draw = |degree: usize| {
            ModPoly::new(prime, (0..=degree).map(|_| prime.random_unit(&mut random)))
        };
        let (numerator, denominator) = (draw(top), draw(bottom).monic());
        let points: Vec<u32> = (100..).take(top + bottom + 3).collect();
        let values: Vec<u32> = points
            .iter()
            .map(|&x| prime.mul(numerator.at(x), prime.inverse(denominator.at(x))))
            .collect();
        let (n, d) = fraction(prime, &points, &values).unwrap();
        assert_eq!(
            (n.coefficients(), d.coefficients()),
            (numerator.coefficients(), denominator.coefficients())
        );
        assert!(fraction(prime, &points[1..], &values[1..]).is_none());
    }
}
