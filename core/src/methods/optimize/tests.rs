use super::is_coercive;
use crate::{
    Answer, Method, Optimum,
    methods::sample::Clause,
    problem::Formula,
    syntax,
    testing::{cases, random_formula, random_polynomial, solved},
};

/// The value, followed by `!` if it is attained.
pub(in crate::methods) fn summary(answer: Answer) -> String {
    assert_eq!(answer.attained, Some(answer.witness.is_some()));
    let value = match answer.value.unwrap() {
        Optimum::NegativeInfinity => "-infinity".to_owned(),
        Optimum::PositiveInfinity => "+infinity".to_owned(),
        Optimum::Finite(number) => {
            number.rational.unwrap_or_else(|| number.decimal[..12].to_owned())
        }
    };
    value + if answer.witness.is_some() { "!" } else { "" }
}

#[test]
fn known_optima_are_found_by_both_methods() {
    for (problem, expected) in [
        ("minimize x^2 + (x*y - 1)^2", "0"),
        ("minimize x^2*y^2 + x", "-infinity"),
        ("maximize x^2/3", "+infinity"),
        ("maximize (x + y)/2 subject to x^2 + y^2 <= 1", "0.7071067811!"),
        ("minimize x subject to x*y = 1 and x > 0", "0"),
        ("minimize x^2 + y^2 subject to x > 1/2", "1/4"),
        ("minimize x subject to y^2 = x^3", "0!"),
        ("minimize (x^2 + y^2 - 1)^2", "0!"),
        ("minimize x subject to x^2 + y^2 < 0", "+infinity"),
        ("maximize x subject to x^2 + 1 = 0", "-infinity"),
        ("minimize y subject to (x*y = 1 and y >= 0) or (x = 0 and y >= 1)", "0"),
        ("minimize x subject to exists y: x = y^2 - y", "-1/4!"),
        ("minimize 3/2", "3/2!"),
    ] {
        for method in [Method::Auto, Method::Cad] {
            assert_eq!(summary(solved(problem, method)), expected, "{problem} by {method}");
        }
    }
}

#[test]
fn critical_points_agree_with_decompositions_on_random_problems() {
    let names = ["x", "y"].map(String::from);
    for mut random in cases("optimize", 60) {
        let f = random_polynomial(&mut random, 2, 3, 4, 2).to_problem(&[0, 1]);
        let set = syntax::print(&random_formula(&mut random, 2, 2, 2), &names);
        let problem = format!("minimize {} subject to {set}", syntax::print_polynomial(&f, &names));
        let [ours, theirs] =
            [Method::Auto, Method::Cad].map(|method| summary(solved(&problem, method)));
        assert_eq!(ours, theirs, "{problem}");
    }
}

#[test]
fn polytopes_are_searched_face_by_face() {
    let cube = ["a", "b", "c", "d", "e", "f"].map(|v| format!("-1 <= {v} <= 2")).join(" and ");
    let pyramid = "h + x + y + z <= 1 and h - x + y <= 1 and h + x - y <= 1 and h - x - y <= 1 \
                   and h - z <= 1 and h + x <= 1 and h + y <= 1 and 2*h + x + y <= 2 and h >= 0";
    for (problem, expected) in [
        (format!("minimize a*b + c*d - e^2 + f^2 - f subject to {cube}"), "-33/4!"),
        (format!("maximize 3*h subject to {pyramid}"), "3!"),
        (format!("minimize h subject to {pyramid}"), "0!"),
        (format!("minimize h^2 + x^2 + y^2 + z^2 subject to {pyramid} and h >= 2"), "+infinity"),
        (
            "minimize x*y + z*w subject to x >= 0 and y <= 1 and z >= 0 and w >= 0".into(),
            "-infinity",
        ),
    ] {
        assert_eq!(summary(solved(&problem, Method::CriticalValues)), expected, "{problem}");
    }
}

#[test]
fn optima_are_found_on_and_off_a_singular_curve() {
    let ball = "x^2 + y^2 + z^2 + w^2 <= 4";
    for (problem, expected) in [
        (format!("maximize x + 2*y subject to x*y = 0 and {ball}"), "4!"),
        (format!("minimize z subject to x^2 + y^2*z^2 = 0 and y*w = 0 and {ball}"), "-2!"),
        (format!("minimize x + (z - 1)^2 + w^2 subject to y^2 = x^3 and {ball}"), "0!"),
        ("minimize x^2 + y^2 + (z + 3)^2 subject to x^2 = y^2*z".into(), "0!"),
    ] {
        assert_eq!(summary(solved(&problem, Method::CriticalValues)), expected, "{problem}");
    }
}

#[test]
fn an_objective_that_is_seen_to_be_coercive_is_so() {
    let (names, mut seen) = (["x", "y"].map(String::from), 0);
    for mut random in cases("coercive", 400) {
        let [f, g, h] = [2, 1, 3].map(|degree| random_polynomial(&mut random, 2, degree, 2, 2));
        let [f_text, g_text, h_text] =
            [&f, &g, &h].map(|p| syntax::print_polynomial(&p.to_problem(&[0, 1]), &names));
        let clause = Clause {
            variables: 2,
            equations: Vec::new(),
            weak: vec![g, h],
            strict: Vec::new(),
            inequalities: Formula::Const(true),
        };
        if is_coercive(&clause, &f) {
            seen += 1;
            let set = format!("{f_text} <= 9 and {g_text} >= 0 and {h_text} >= 0");
            let bounded = format!("exists r: forall x, y: {set} implies x^2 + y^2 < r");
            assert_eq!(solved(&bounded, Method::Cad).truth, Some(true), "{set}");
        }
    }
    assert!(seen > 10);
}
