use super::*;
use crate::testing::{cases, random_polynomial};

#[test]
fn modular_resultants_equal_subresultants() {
    for mut random in cases("resultant", 150) {
        let variables = random.within(2..=4) as usize;
        let draw = |random: &mut Random| {
            let (degree, terms) = (random.within(1..=5) as u32, random.within(2..=9) as usize);
            let bits = [2, 20, 62][random.below(3) as usize];
            random_polynomial(random, variables, degree, terms, bits)
        };
        let (mut a, mut b) = (draw(&mut random), draw(&mut random));
        match random.below(5) {
            0 if variables == 2 => b = b * &a,
            // Even polynomials skip degrees in the remainder sequence.
            1 => {
                let double = |mut e: Vec<u32>| (e[1] *= 2, e).1;
                (a, b) = (a.map_exponents(variables, double), b.map_exponents(variables, double));
            }
            _ => {}
        }
        if a.degree(1) > 0 && b.degree(1) > 0 && !Minor::RESULTANT.axes(&a, &b, 1).is_empty() {
            let shares = Share::of(random.within(1..=4) as f64, 1.0);
            let found: Vec<Image> =
                shares.flat_map(|share| images(&a, &b, 1, share, &mut random)).collect();
            assert_eq!(from_images(&a, &b, 1, &found), a.resultant(&b, 1), "{a:?} {b:?}");
        }
    }
}

#[test]
fn bezout_determinants_equal_subresultants() {
    let up_to_sign = |p: MPoly| p.clone().max(-&p);
    for mut random in cases("bezout", 300) {
        let variables = random.within(2..=4) as usize;
        let [a, b, common] = [6, 5, random.below(2) as u32].map(|most| {
            let degree = random.within(i64::from(most.min(1))..=i64::from(most)) as u32;
            let terms = random.within(2..=9) as usize;
            random_polynomial(&mut random, variables, degree, terms, 5)
        });
        let (a, b) = (a * &common, b * &common);
        if a.degree(1) > 0 && b.degree(1) > 0 {
            assert_eq!(up_to_sign(bezout::resultant(&a, &b, 1)), up_to_sign(a.resultant(&b, 1)));
        }
        if a.degree(1) > 1 {
            let expected = without_lead(&a.resultant(&a.derivative(1), 1), &a, 1);
            assert_eq!(up_to_sign(bezout::discriminant(&a, 1)), up_to_sign(expected));
        }
    }
}

#[test]
fn minors_are_the_coefficients_of_the_subresultants() {
    let mut gaps = 0;
    for mut random in cases("minors", 60) {
        let [a, b] = [7, 6].map(|degree| random_polynomial(&mut random, 2, degree, 5, 4));
        if a.degree(0) == 0 || a.degree(1).min(b.degree(1)) == 0 {
            continue;
        }
        let chain = a.subresultants(&b, 1);
        for index in 0..chain[0].degree(1) {
            let mut minor = |power| Minor { index, power }.of(&a, &b, 1, &mut random);
            let Some(whole) = chain.iter().find(|member| member.degree(1) == index) else {
                assert!(minor(index).is_zero());
                gaps += 1;
                continue;
            };
            let x = MPoly::variable(2, 1);
            let found =
                (0..=index).rev().fold(MPoly::constant(2, 0), |sum, i| sum * &x + &minor(i));
            assert!(found == *whole || found == -whole, "{a:?}, {b:?}, {index}");
        }
    }
    assert!(gaps > 0);
}
