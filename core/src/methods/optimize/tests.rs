use crate::{
    Answer, Method, Optimum, syntax,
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
