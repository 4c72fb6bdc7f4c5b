use super::*;
use crate::{
    arith::{Int, UPoly},
    testing::{cases, polynomial, random_polynomial},
};

fn by_flint(polynomial: &MPoly) -> Vec<MPoly> {
    polynomial.factors().into_iter().map(|(factor, _)| factor).collect()
}

#[test]
fn lifted_square_free_factors_are_those_of_flint() {
    for mut random in cases("square-free", 40) {
        let mut product = UPoly::new([Int::from(-6)]);
        for _ in 0..random.within(1..=4) {
            let (degree, size) = (random.within(1..=12), 1 << random.below(60));
            let part = UPoly::new((0..=degree).map(|_| Int::from(random.within(1..=size))));
            product = (0..random.within(1..=3)).fold(product, |product, _| product * &part);
        }
        assert_eq!(square_free::lifted(&product, &mut random), Some(product.square_free_factors()));
    }
}

#[test]
fn lifted_factors_in_two_variables_are_those_of_flint() {
    for mut random in cases("bivariate", 200) {
        let mut product = MPoly::constant(2, 1);
        for _ in 0..random.within(1..=4) {
            let (degree, terms) = (random.within(2..=7) as u32, random.within(2..=12) as usize);
            let bits = [1, 4, 62][random.below(3) as usize];
            product = product * &random_polynomial(&mut random, 2, degree, terms, bits);
        }
        let mut expected = by_flint(&product);
        expected.retain(|factor| factor.variables().count() == 2);
        let Some(product) = expected.iter().cloned().reduce(|a, b| a * &b) else { continue };
        let mut found = bivariate::factors(&product, &mut random).expect("a line is generic");
        found.sort();
        assert_eq!(found, expected);
    }
}

#[test]
fn lines_on_which_a_polynomial_splits_further_add_no_factor() {
    let low_levels: Vec<String> = (0..=16).map(|level| format!("(y - {level})")).collect();
    let text = format!("(x^2 - 1 - {}) * (x*y - 3)", low_levels.join("*"));
    let product = polynomial(&text, &["x", "y"]);
    for mut random in cases("special lines", 10) {
        let mut found = bivariate::factors(&product, &mut random).expect("a line is generic");
        found.sort();
        assert_eq!(found, by_flint(&product));
    }
}

#[test]
fn long_polynomials_may_have_powers_content_and_unused_variables() {
    for mut random in cases("irreducible", 6) {
        let mut dense = |degree: u32| random_polynomial(&mut random, 2, degree, 600, 9);
        let (twice, once) = (dense(3), dense(14) * &dense(18));
        let content = polynomial("6*x*(x^2 - 1)*(y + 2)^2", &["x", "y"]);
        let product = (&twice * &twice * &once * &content).placed(3, &[2, 0]);
        assert!(once.coefficients().len() >= LEAST_TERMS);
        assert_eq!(irreducible(&product, &mut random), by_flint(&product));
    }
}

#[test]
fn lifted_common_divisors_are_those_of_flint() {
    for mut random in cases("gcd", 60) {
        let [a, b, common] = [1, 0, 1].map(|least| {
            let (length, size) = (random.within(least..=9), 1 << random.below(60));
            UPoly::new((0..length).map(|_| Int::from(random.within(1..=size))))
        });
        let (a, b) = (a * &common, b * &common);
        assert_eq!(gcd(&a, &b), a.gcd(&b).primitive());
    }
}
