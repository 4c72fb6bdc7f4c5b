//! The newer forms of the language through every command, and what their results show.

use super::values;
use crate::{
    Answer, Interval, Method, Optimum, Request,
    testing::{cases, solved},
};

fn exactly(problem: &str) -> Answer {
    crate::solve(Request { exact: true, ..Request::new(problem) }).expect(problem)
}

fn decimal(end: &Optimum) -> f64 {
    match end {
        Optimum::Finite(number) => number.decimal.parse().unwrap(),
        Optimum::NegativeInfinity => f64::NEG_INFINITY,
        Optimum::PositiveInfinity => f64::INFINITY,
    }
}

fn shown(intervals: &Option<Vec<Interval>>) -> String {
    let text = |own: &Interval| {
        let (open, close) =
            (if own.low_closed { '[' } else { '(' }, if own.high_closed { ']' } else { ')' });
        format!("{open}{:.3}, {:.3}{close}", decimal(&own.low), decimal(&own.high))
    };
    Vec::from_iter(intervals.as_ref().unwrap().iter().map(text)).join(" ")
}

#[test]
fn one_parameter_gets_intervals() {
    for (problem, formula, intervals) in [
        ("4*(u + 1)^2 < (u - 5)^2", "-7 < u < 1", "(-7.000, 1.000)"),
        ("u^2*(u - 1) >= 0", "u = 0 or u >= 1", "[0.000, 0.000] [1.000, inf)"),
        ("u^2 > 0", "u != 0", "(-inf, 0.000) (0.000, inf)"),
        ("u^2 <= 2", "u^2 <= 2", "[-1.414, 1.414]"),
        ("u^2 < -1", "false", ""),
        ("assume u > 0; exists x: x^2 + u^2 <= 1", "u <= 1", "(0.000, 1.000]"),
        ("1 < root(x^2 - u, x, 2)", "u > 1", "(1.000, inf)"),
    ] {
        let answer = exactly(problem);
        assert_eq!(
            (answer.formula.as_deref(), shown(&answer.intervals).as_str()),
            (Some(formula), intervals)
        );
    }
    let regions = solved("classify x: x^3 - 3*x = a", Method::Auto).regions.unwrap();
    assert_eq!(shown(&regions[1].intervals), "(-2.000, 2.000)");
}

#[test]
fn an_assumption_shortens_the_answer_and_is_repeated() {
    let answer = solved(include_str!("../../../../examples/theta-method.vqe"), Method::Auto);
    assert_eq!(answer.assumption.as_deref(), Some("r > 0 and 0 <= theta <= 1"));
    assert!(!answer.formula.unwrap().contains(" and "));
    assert_eq!(
        solved("assume a = b; exists x: x^2 = a - b", Method::Auto)
            .evaluate(&values(&[("a", "1"), ("b", "1")])),
        Ok(true)
    );
    let regions = solved("assume a > 2; classify x: x^3 - 3*x = a", Method::Auto).regions.unwrap();
    assert!(matches!(&regions[..], [only] if (only.solutions, &*only.formula) == (1, "true")));
    let nowhere = crate::solve(Request::new("assume a^2 < 0; a > 1")).unwrap_err();
    assert!(nowhere.to_string().contains("holds nowhere"));
}

#[test]
fn witnesses_are_in_the_variables_that_the_user_wrote() {
    let witness = |problem: &str| {
        let point = solved(problem, Method::Auto).witness.unwrap();
        Vec::from_iter(point.into_iter().map(|(name, x)| (name, x.decimal.parse::<f64>().unwrap())))
    };
    let names =
        |point: &[(String, f64)]| Vec::from_iter(point.iter().map(|own| own.0.as_str())).join(" ");
    let root = witness("forall k, complex s: k = 2 and s^2 - 2*s + k = 0 implies re(s) < 0");
    assert_eq!(
        (names(&root).as_str(), root[0].1.abs(), root[1].1, root[2].1),
        ("im(s) k re(s)", 1.0, 2.0, 1.0)
    );
    let mode = witness("stable u[n+1, j] = u[n, j] - 2*(u[n, j] - u[n, j-1])");
    assert!(names(&mode) == "cos(wave_j) sin(wave_j)" && mode[0].1 < 1.0);
    let radicals = witness("exists x: sqrt(x) + sqrt(x + 5) = 5");
    assert_eq!(radicals, [("x".to_owned(), 4.0)]);
    assert_eq!(names(&witness("exists t: sin(t/2) > 1/2")), "cos(t/2) sin(t/2)");
    assert_eq!(solved("spectral_radius([[1, 1], [1, 1]]) < 2", Method::Auto).witness, None);
}

#[test]
fn every_command_takes_angles_quotients_and_radicals() {
    for (problem, value, attained) in [
        ("maximize 3*cos(w) + 4*sin(w)", 5.0, true),
        ("minimize x + 4/x subject to x > 0", 4.0, true),
        ("minimize 1/(1 + x^2)", 0.0, false),
        ("minimize max(|x - 3|, sqrt(x - 1))", 1.0, true),
        ("minimize spectral_radius([[a, 1], [4, a]])", 2.0, true),
        ("assume x >= 3; minimize x^2", 9.0, true),
    ] {
        let answer = solved(problem, Method::Auto);
        assert_eq!(
            (decimal(&answer.value.unwrap()), answer.attained),
            (value, Some(attained)),
            "{problem}"
        );
        assert!(
            answer.witness.is_none_or(|point| point.keys().eq(&answer.free_variables)),
            "{problem}"
        );
    }
    assert_eq!(solved("sample sin(2*t) = 0", Method::Auto).points.unwrap().len(), 4);
    let critical =
        solved("critical_values 3*cos(w) + 4*sin(w)", Method::Auto).classical_values.unwrap();
    assert!(critical.iter().map(|x| &x.decimal).eq(["-5", "5"]));
    for (f, truth) in
        [("cos(t) + x^2 + 1", false), ("cos(t) + x^2", true), ("(1 + cos(t))*(x^2 + 1)", true)]
    {
        assert_eq!(solved(&format!("regular_points {f}"), Method::Auto).truth, Some(truth), "{f}");
    }
    let free = solved("exists x: x^2 = sin(a)", Method::Auto);
    assert_eq!((free.formula.as_deref(), free.assumption), (Some("sin(a) >= 0"), None));
    for (problem, at, count) in [
        ("classify t: sin(t) = a", "1/2", 2),
        ("classify x: |x - 1| = a", "3", 2),
        ("classify x: |x - 1| = a", "-3", 0),
        ("classify x: sqrt(x) + sqrt(x + 1) = a", "3", 1),
        ("classify x: x + 1/x = a and x <= 1", "3", 1),
        ("classify complex z: z^3 = a and re(z) < 0", "1", 2),
    ] {
        assert_eq!(
            solved(problem, Method::Auto).solutions_at(&values(&[("a", at)])),
            Ok(Some(count)),
            "{problem}"
        );
    }
}

#[test]
fn classify_takes_dozens_of_inequalities() {
    for mut random in cases("inequalities", 2) {
        let cuts = Vec::from_iter(
            (0..24).map(|_| (random.within(1..=3), random.within(-2..=2), random.within(4..=20))),
        );
        let text = Vec::from_iter(cuts.iter().map(|(p, q, r)| format!("{p}*x + {q}*a + {r} > 0")))
            .join(" and ");
        let answer = solved(
            &format!("classify x: (x - a)*(x + a)*(x - 2*a - 1) = 0 and {text}"),
            Method::Auto,
        );
        for a in (-200..200).step_by(17).map(|a| a * 7 + 1) {
            // In units of 1/101, which no wall lies on.
            let admitted = [a, -a, 2 * a + 101]
                .into_iter()
                .filter(|x| cuts.iter().all(|(p, q, r)| p * x + q * a + r * 101 > 0));
            assert_eq!(
                answer.solutions_at(&values(&[("a", &format!("{a}/101"))])),
                Ok(Some(admitted.count()))
            );
        }
    }
}

#[test]
fn an_assumption_beside_an_angle_is_repeated_whole() {
    for assumed in ["a > 0", "sqrt(a) + sqrt(a + 1) < 3 and a != 0"] {
        let answer =
            exactly(&format!("assume {assumed} and cos(t) > 0; exists x: x^2 = a - cos(t)"));
        let stated = answer.assumption.unwrap();
        assert!(
            stated.contains("cos(t) > 0") && stated.contains("a") && !stated.contains("sin"),
            "{stated}"
        );
    }
}

#[test]
fn a_point_outside_the_assumption_is_not_evaluated() {
    let at = |a: &str| super::values(&[("a", a)]);
    let answer = exactly("assume a > 0; exists x: a*x^2 = 1");
    assert_eq!(answer.evaluate(&at("1")), Ok(true));
    assert!(answer.evaluate(&at("-1")).unwrap_err().to_string().contains("`a > 0` fails"));
    let answer = crate::solve(Request::new("assume a > 0; classify x: x^2 = a")).unwrap();
    assert_eq!(answer.solutions_at(&at("1")), Ok(Some(2)));
    assert!(answer.solutions_at(&at("-1")).is_err());
}

#[test]
fn an_answer_is_evaluated_at_a_point_of_an_angles_circle() {
    let answer = exactly("exists x: x^2 = a - cos(t/2) - sin(t/2)");
    let at = |a, cosine, sine| {
        answer.evaluate(&super::values(&[("a", a), ("cos(t/2)", cosine), ("sin(t/2)", sine)]))
    };
    assert_eq!([at("7/5", "3/5", "4/5"), at("4/3", "3/5", "4/5")], [Ok(true), Ok(false)]);
    assert!(at("1", "1/2", "1/2").unwrap_err().to_string().contains("no angle has"));
}

#[test]
fn a_root_in_a_cosine_can_be_read_back() {
    use crate::problem::{Formula, Polynomial, Relation};
    let (value, names) = (Polynomial::variable(0), ["cos(t)", "z"].map(String::from));
    let polynomial = &value.pow(3) - &Polynomial::variable(1);
    let atom = Formula::Root { value, relation: Relation::Lt, polynomial, variable: 0, index: 1 };
    let text = crate::syntax::print(&atom, &names);
    assert_eq!(text, "cos(t) < root(z1^3 - z, z1, 1)");
    assert_eq!(
        crate::evaluate(&text, &super::values(&[("cos(t)", "1/3"), ("z", "1/8")])),
        Ok(true)
    );
}

fn written(text: &str) -> String {
    let problem = crate::Problem::parse(text).unwrap();
    let crate::problem::Command::Formula(formula) = &problem.command else { panic!() };
    crate::syntax::print(formula, &problem.names)
}

#[test]
fn a_polynomial_in_one_variable_is_not_nested() {
    let text = "7*x^14 + 3*x^13 - 5*x^12 + 2*x^11 + 11*x^10 - 13 < 0";
    assert_eq!(written(text), text);
}

#[test]
fn long_conditions_on_one_parameter_are_written_by_their_ends() {
    let p = "123456789*x^9 - 987654321*x^7 + 555555557*x^6 + 777777779*x^4 - 222222221*x^3 + 333333331*x - 111111113";
    let q = p.replace("x^9", "x^11");
    let problem = format!(
        "{p} > 0 and {q} < 0 and x^2 > 4 and x < 0 and x > -100 or x^2 < 0 or ({p} > 0 and x > 2)"
    );
    let answer = solved(&problem, Method::Auto);
    let (text, intervals) = (answer.formula.unwrap(), answer.intervals.unwrap());
    assert!(text.matches(['<', '>']).count() <= 2 * intervals.len(), "{text}");
}

#[test]
fn a_polynomial_in_one_linear_form_is_written_in_its_powers() {
    let text = "5*(2*a - 3*b)^27 + 4*(2*a - 3*b)^4 + (2*a - 3*b) < 11";
    assert_eq!(written(text), text);
    assert!(!written(&format!("b + {text}")).contains("(2*a - 3*b)^4 + (2*a - 3*b)"));
}

#[test]
fn a_power_is_found_whose_constant_the_other_terms_hide() {
    let text = "(2*p^2 + 2*q^2 - 1)^3 + 27*(p^2 - q^2)^2 <= 0";
    assert_eq!(written(text), text);
}

#[test]
fn a_negative_power_goes_to_the_other_side() {
    assert_eq!(written("a^2 + b^2 <= (r + 1)^2"), "a^2 + b^2 <= (r + 1)^2");
}

#[test]
fn a_small_saving_brings_no_fractions_in() {
    let text = "2500*a^2 - 15625*a*b + 15625*b^2 - 800*a + 2500*b + 5689 < 0";
    assert_eq!(written(text), text);
}
