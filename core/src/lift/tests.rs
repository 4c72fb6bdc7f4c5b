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

#[test]
fn entries_that_share_a_long_denominator_need_few_more_primes_than_their_length() {
    use crate::arith::{Int, Primes};
    for mut random in cases("joint", 6) {
        let mut long =
            |_| (0..20).fold(Int::from(1), |x, _| (&x << 60) + &random.within(0..=1 << 59).into());
        let mut list = Vec::from_iter((0..12).map(&mut long));
        (list[2], list[3], list[4]) = (Int::default(), -&list[3], &list[4] + &Int::from(1));
        let (mut primes, scale) = (Primes::new(random.fork()), list[0].clone());
        let image = |_| {
            let prime = primes.draw();
            let inverse = prime.inverse(scale.residue(prime));
            (prime, Vec::from_iter(list.iter().map(|x| prime.mul(x.residue(prime), inverse))))
        };
        // The entries have 1,200 bits, and these primes about 1,700.
        let images = Vec::from_iter((0..56).map(image));
        assert_eq!(confirmed(&images), None);
        assert_eq!(confirmed_jointly(&images[..48]), None);
        let found = confirmed_jointly(&images).unwrap();
        assert!(found.iter().zip(&list).all(|(x, y)| x * &scale == y * &found[0]));
    }
}

#[test]
fn a_high_power_times_a_short_polynomial_needs_only_the_points_of_the_short_one() {
    use crate::arith::ModPoly;
    for mut random in cases("power", 40) {
        let prime = Prime::random(&mut random);
        let (power, terms) = (random.below(300) as usize, 1 + random.below(5) as usize);
        let mut units = |count| Vec::from_iter((0..count).map(|_| prime.random_unit(&mut random)));
        let (expected, points) = ([vec![0; power], units(terms)].concat(), units(terms + 2));
        let values = points.iter().map(|&x| ModPoly::new(prime, expected.clone()).at(x));
        let values = Vec::from_iter(values);
        let found =
            |from: usize| power_times_polynomial(prime, &points[from..], &values[from..], 300);
        assert_eq!(found(0).unwrap().coefficients(), expected);
        assert!(found(1).is_none());
    }
}
