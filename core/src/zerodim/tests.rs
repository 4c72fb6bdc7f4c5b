use std::collections::BTreeSet;

use num_rational::BigRational;

use super::*;
use crate::{
    arith::{Rat, RealRoot},
    problem::ExactPoint,
    testing::{cases, polynomial},
};

#[test]
fn planted_points_are_found_once_whatever_their_multiplicity() {
    for mut random in cases("planted", 40) {
        // A grid shares coordinates, and the powers make its points fat in both directions.
        let mut side = |variable: usize| {
            let values: BTreeSet<i64> = (0..3).map(|_| random.within(-4..=4)).collect();
            let x = MPoly::variable(2, variable);
            let factors = values
                .iter()
                .flat_map(|&v| vec![&x - &MPoly::constant(2, v); random.within(1..=3) as usize]);
            (factors.fold(&x * &x + &MPoly::constant(2, 1), |p, q| p * &q), values)
        };
        let ((p, xs), (q, ys)) = (side(0), side(1));
        let product = MPoly::variable(2, 0) * &MPoly::variable(2, 1);
        let found = solve(2, &[&p + &q, q], &[product], &mut random).unwrap().unwrap();
        assert_eq!(found.polynomial.degree(), (xs.len() + 2) * (ys.len() + 2));
        let mut points = BTreeSet::new();
        for mut root in found.real_roots() {
            let ExactPoint::Rational(point) = found.point(3, &root) else { panic!("not rational") };
            assert_eq!(point[2], &point[0] * &point[1]);
            assert_eq!(found.sign(2, &mut root), point[2].cmp(&BigRational::default()));
            points.insert((point[0].to_integer(), point[1].to_integer()));
        }
        assert_eq!(
            points,
            xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x.into(), y.into()))).collect()
        );
    }
}

#[test]
fn irrational_solutions_are_approximated_to_the_precision_asked() {
    let mut random = Random::new(0, "sqrt");
    let system = ["x^2 - 2", "y - x - 1/3"].map(|text| polynomial(text, &["x", "y"]));
    let found = solve(2, &system, &[], &mut random).unwrap().unwrap();
    let [x, y] = &found.approximate(2, &mut found.real_roots()[1], 200)[..] else { panic!() };
    let tolerance = Rat::dyadic(&1.into(), -198);
    assert!((x * x - &Rat::from(2)).abs() < tolerance);
    assert!((y - x - &Rat::new(1.into(), 3.into())).abs() < tolerance);
}

#[test]
fn empty_and_infinite_sets_are_told_apart() {
    let mut random = Random::new(0, "sizes");
    let system = ["x*y - 1", "x"].map(|text| polynomial(text, &["x", "y"]));
    assert!(
        is_inconsistent(2, &system, &mut random) && !is_inconsistent(2, &system[..1], &mut random)
    );
    assert!(solve(2, &system, &[], &mut random).unwrap().unwrap().real_roots().is_empty());
    assert!(solve(2, &system[..1], &[], &mut random).unwrap().is_none());
}

#[test]
fn critical_values_are_finite_where_critical_points_form_circles() {
    let read = |text: &str| polynomial(text, &["x", "y", "z"]);
    let f = read("4*x^2 + 4*y^2 + 4*z");
    let system = critical_system(&[read("x^2 + y^2 + z^2 - 1")], &f, 3);
    let values = values(&system, &f, &mut Random::new(0, "values")).unwrap();
    let expected = [-4, 4, 5].map(Rat::from);
    assert_eq!(values.degree(), 3);
    assert!(
        RealRoot::all(&values).iter().zip(&expected).all(|(root, x)| root.cmp_rational(x).is_eq())
    );
}

#[test]
fn large_systems_have_the_polynomial_that_elimination_among_powers_gives() {
    for mut random in cases("wiedemann", 4) {
        let dense = |_| crate::testing::random_polynomial(&mut random, 4, 3, 60, 4);
        let system: Vec<MPoly> = (0..4).map(dense).collect();
        let found = solve(4, &system, &[], &mut random).unwrap().unwrap();
        assert!(found.polynomial.degree() > solver::MOST_FOR_POWERS);
        assert_eq!(
            Ok(found.polynomial.primitive()),
            values(&system, &MPoly::variable(4, 3), &mut random)
        );
        let whole = Representation::new(found, &1.into());
        assert_eq!(whole.vanish(&system, &mut random), [Some(true); 4]);
    }
}

#[test]
fn solutions_that_permute_each_other_are_told_apart_by_a_short_form() {
    // The coordinates of a solution are roots of one quadric, so each has at most two values.
    let (names, mut random) = (["a", "b", "c", "d", "e", "f", "g"], Random::new(0, "symmetric"));
    let sum = names.join(" + ");
    let system = names.map(|x| polynomial(&format!("{x}^2 + (3*{x} + 1)*({sum}) - 20"), &names));
    let found = solve(7, &system, &[], &mut random).unwrap().unwrap();
    assert_eq!(found.polynomial.degree(), 128);
    let form = sequence::asymmetric_form(7).unwrap();
    assert_eq!(Ok(found.polynomial.primitive()), values(&system, &form, &mut random));
    let whole = Representation::new(found, &1.into());
    assert_eq!(whole.vanish(&system, &mut random), [Some(true); 7]);
}
