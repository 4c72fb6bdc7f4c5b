use num_bigint::BigInt;
use num_rational::BigRational;

use super::univariate::Univariate;
use super::{Command, ExactPoint, Formula, Number, Polynomial, Problem, Relation};
use crate::testing::cases;

fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn integers(values: &[i64]) -> Vec<BigInt> {
    values.iter().map(|&value| value.into()).collect()
}

/// `(t, t^2) / -2` at the root of `(t^2 - 2)(t - 5)` between two integers.
fn point(low: i64, high: i64) -> ExactPoint {
    ExactPoint::Algebraic {
        polynomial: integers(&[10, -2, -5, 1]),
        interval: (ratio(low, 1), ratio(high, 1)),
        numerators: vec![integers(&[0, 1]), integers(&[0, 0, 1])],
        denominator: integers(&[-2]),
    }
}

#[test]
fn formulas_are_decided_exactly_at_an_algebraic_point() {
    for (text, truth) in [
        ("2*x^2 + y = 0", true),
        ("x < 0 and y = -1", true),
        ("x^2 + y/2 + 1/10^200 > 0", true),
        ("x^2 + y/2 + 1/10^200 = 0", false),
        ("x = root(2*x^2 + y, x, 1)", true),
        ("x < root((y + 1)*x^3 + (2*x^2 + y)^2, x, 2)", true),
        ("x != root(2*x^2 + y, x, 3)", false),
    ] {
        let Command::Formula(formula) = Problem::parse(text).unwrap().command else { panic!() };
        assert_eq!(formula.holds_at(&[0, 1], &point(1, 2)), Ok(truth), "{text}");
        assert_eq!(formula.negated().holds_at(&[0, 1], &point(1, 2)), Ok(!truth), "{text}");
    }
}

#[test]
fn an_interval_that_does_not_isolate_a_root_is_an_error() {
    for (low, high) in [(-2, 6), (2, 3), (2, 5), (2, 1)] {
        assert!(Formula::Const(true).holds_at(&[0, 1], &point(low, high)).is_err());
    }
}

#[test]
fn decimals_are_rounded_to_twenty_digits() {
    for (value, decimal) in [
        (ratio(100, 1), "100"),
        (ratio(2, 3), "0.66666666666666666667"),
        (ratio(-1, 8_000_000), "-1.25e-7"),
    ] {
        assert_eq!(Number::from_rational(&value).decimal, decimal);
    }
}

#[test]
fn root_atoms_agree_with_planted_roots_at_both_kinds_of_point() {
    for mut random in cases("planted roots", 400) {
        let x = Polynomial::variable(0);
        let mut roots: Vec<_> =
            (0..random.below(6)).map(|_| ratio(random.within(-6..=6), 2)).collect();
        let unreal = &(&x * &x) + &Polynomial::integer(random.within(1..=9));
        let polynomial =
            roots.iter().fold(unreal, |p, r| &p * &(&Polynomial::constant(r.clone()) - &x));
        roots.sort();
        roots.dedup();
        let (halves, index) = (random.within(-7..=7), random.within(1..=5) as usize);
        let value = ratio(halves, 2);
        // The same value, as `halves * t^2 / 4` at the square root of 2.
        let disguised = ExactPoint::Algebraic {
            polynomial: integers(&[-2, 0, 1]),
            interval: (ratio(1, 1), ratio(2, 1)),
            numerators: vec![integers(&[0, 0, halves])],
            denominator: integers(&[4]),
        };
        for relation in [Relation::Lt, Relation::Eq, Relation::Gt] {
            let atom = Formula::Root {
                value: x.clone(),
                relation,
                polynomial: polynomial.clone(),
                variable: 0,
                index,
            };
            let truth = roots.get(index - 1).is_some_and(|root| relation.holds(value.cmp(root)));
            assert_eq!(atom.holds_at(&[0], &ExactPoint::Rational(vec![value.clone()])), Ok(truth));
            assert_eq!(atom.holds_at(&[0], &disguised), Ok(truth));
        }
    }
}

#[test]
fn the_gcd_is_the_planted_factor() {
    for mut random in cases("planted gcd", 50) {
        let mut draw = || {
            Univariate::new(
                (0..5).map(|_| BigInt::from(random.within(-999..=999)).pow(5) * 2 + 1).collect(),
            )
        };
        let (common, cofactor) = (draw().primitive(), draw());
        let coprime = &cofactor + &Univariate::constant(1.into());
        let gcd = (&common * &cofactor).gcd(&(&common * &coprime));
        assert!(gcd == common || gcd == -&common);
    }
}
