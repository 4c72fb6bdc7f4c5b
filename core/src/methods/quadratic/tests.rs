use crate::{
    Method,
    methods::{optimize::tests::summary, sample::tests::assert_meets},
    syntax,
    testing::{cases, random_coordinates, random_polynomial, solved},
};

const HALVES: [&str; 2] = ["u0 > 0", "u0 < 0"];

#[test]
fn planted_components_are_found_whatever_the_degeneracy() {
    for mut random in cases("planted quadrics", 3) {
        let lets =
            random_coordinates(&mut random, 5) + "let s = u1^2 + u2^2 + u3^2 + u4^2; let r = u0^2;";
        for (set, components) in [
            ("r - s = 1 and r + u1^2 + 2*u2^2 + 3*u3^2 + 5*u4^2 + u1 = 9", &HALVES[..]),
            ("r - s = 1 and u1*u2 - u3^2 + 2*u4*u0 + u1 = 3", &HALVES),
            ("r = 4 and s = 1", &HALVES),
            (
                "u0*u1 = 1 and u2*u3 = 1",
                &["u0 > 0 and u2 < 0", "u0 < 0 and u2 < 0", "u0 < 0 and u2 > 0"],
            ),
            ("r + s = 2 and r + 2*s = 2", &HALVES),
            ("r + s = 1 and (u0 - 2)^2 + s = 1", &["u0 = 1"]),
            ("r = 2 and u1^2 + u2^2 = 0", &HALVES),
            ("(r - 4)^2 + (s - 3)^2 = 1", &HALVES),
            ("(r - 4)^2 + (s - 3)^2 = 0", &HALVES),
            ("r - s >= 1 and r + s <= 9 and u1 = 2*u2 + 1/3", &HALVES),
        ] {
            assert_meets(&lets, set, Method::Quadratic, components);
        }
    }
}

#[test]
fn random_quadrics_are_empty_exactly_when_properness_says_so() {
    let (names, mut empty) = (["x", "y", "z", "w"].map(String::from), 0);
    for mut random in cases("random quadrics", 30) {
        let [p, q] = [6, 3].map(|terms| {
            syntax::print_polynomial(
                &random_polynomial(&mut random, 4, 2, terms, 2).to_problem(&[0, 1, 2, 3]),
                &names,
            )
        });
        let problem = format!("sample 2*(x^2 + y^2 + z^2 + w^2) + {p} = 1 and {q} = 2");
        let [ours, theirs] = [Method::Quadratic, Method::Properness]
            .map(|method| solved(&problem, method).points.unwrap());
        assert_eq!(ours.is_empty(), theirs.is_empty(), "{problem}");
        empty += usize::from(ours.is_empty());
    }
    assert!(empty > 0);
}

#[test]
fn trust_region_problems_are_solved_in_their_hard_cases_too() {
    for mut random in cases("trust region", 2) {
        let lets =
            random_coordinates(&mut random, 5) + "let ball = u0^2 + u1^2 + u2^2 + u3^2 + u4^2;";
        for (problem, expected) in [
            ("minimize -2*u0^2 - 2*u1^2 + u2^2 + 3*u3^2 subject to ball = 2", "-4!"),
            ("minimize -u0^2 + u1^2 + 2*u1 + u2^2 subject to ball <= 1", "-3/2!"),
            ("minimize (u0 - 1/2)^2 + 2*u1^2 + 3*u2^2 + u3^2 + u4^2 subject to ball <= 1", "0!"),
            ("maximize u0 + u1 subject to ball <= 1", "1.4142135623!"),
            ("minimize ball subject to u0*u1 >= 2 and (u2 - 3)^2 + u3^2 <= 1", "8!"),
            (
                "minimize u0^2 - 2*u1^2 + 3*u2^2 + 5*u3^2 + 7*u4^2 subject to u0^2 - u1^2 - u2^2 + u3^2 - u4^2 = 1",
                "-infinity",
            ),
            ("minimize u0 subject to ball = -1", "+infinity"),
            ("let r = u0^2 + u1; minimize (r - 5)^2 subject to ball <= 1", "225/16!"),
        ] {
            let answer = solved(&format!("{lets} {problem}"), Method::Quadratic);
            assert_eq!(
                answer.notes.iter().find(|note| note.contains("gave way")),
                None,
                "{problem}"
            );
            assert_eq!(summary(answer), expected, "{lets} {problem}");
        }
    }
}

#[test]
fn linear_equations_may_leave_no_quadric() {
    for (set, count) in
        [("y = 0 and (y + 1)^2 + x*y <= 0", 0), ("y = 1 and x*y = x", 1), ("x = 1 and x^2 = 1", 1)]
    {
        assert_eq!(
            solved(&format!("sample {set}"), Method::Quadratic).points.unwrap().len(),
            count,
            "{set}"
        );
    }
}

#[test]
fn an_infimum_at_infinity_falls_back_and_says_so() {
    let answer = solved("minimize x^2 + z^2 + w^2 subject to x*y = 1", Method::Quadratic);
    assert!(answer.notes.iter().any(|note| note.contains("gave way")));
    assert_ne!(answer.method, Method::Quadratic);
    assert_eq!(summary(answer), "0");
}

#[test]
fn too_few_variables_fall_back_and_name_the_method_that_ran() {
    let answer = solved("minimize x subject to x^2 + y^2 <= 1", Method::Quadratic);
    assert!(answer.notes[0].contains("as many as it has variables"), "{:?}", answer.notes);
    assert_eq!(answer.method, Method::CriticalValues);
}

#[test]
fn a_composition_too_large_to_expand_is_answered() {
    let lets = "let q = a^2 + b^2 + c^2 + d^2 + e^2 + f^2 + a*b + c*d + e*f + a + c + e + 1;";
    let answer = solved(&format!("{lets} sample q^40 = 2^40"), Method::Auto);
    assert_eq!((answer.method, answer.points.unwrap().len()), (Method::Quadratic, 2));
}
