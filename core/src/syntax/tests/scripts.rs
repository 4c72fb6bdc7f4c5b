//! What SMT-LIB scripts mean. z3 gives the same truths.

use crate::testing::solved;
use crate::{Method, Problem, Request, solve};

const CONSTANTS: &str = "(declare-const x Real)(declare-const y Real)(declare-const p Bool)";

fn script(assertion: &str) -> String {
    format!("{CONSTANTS}(assert {assertion})(check-sat)")
}

fn assert_truths(cases: &[(&str, bool)]) {
    for &(assertion, truth) in cases {
        assert_eq!(solved(&script(assertion), Method::Auto).truth, Some(truth), "{assertion}");
    }
}

#[test]
fn a_division_by_zero_is_some_function_of_the_dividend() {
    assert_truths(&[
        ("(= (/ 1 0) 7)", true),
        ("(distinct (/ 1 0) (/ 2 0))", true),
        ("(and (= x 1) (= y 0) (distinct (/ x y) (/ 1 0)))", false),
        ("(distinct (/ x x) 1)", true),
        ("(= (/ x (- y y)) 3 x)", true),
        ("(and (> x 0) (< (+ x (/ 9 x)) 6))", false),
        ("(and (< x 0) (> (/ 1 (/ 2 x)) 0))", false),
        ("(forall ((z Real)) (=> (> z 0) (> (/ x z) 0)))", true),
        ("(forall ((z Real)) (= (* z (/ 1 z)) 1))", false),
        ("(forall ((z Real)) (= (/ z z) 1))", true),
    ]);
}

#[test]
fn a_script_that_depends_on_the_whole_function_is_refused() {
    let error = solve(Request::new(script("(forall ((z Real)) (= (/ z 0) z))"))).unwrap_err();
    assert!(error.is_refusal(), "{error}");
}

#[test]
fn powers_are_total() {
    assert_truths(&[
        ("(= (^ (- 8) (/ 1 3)) (- 2))", true),
        ("(and (< x 0) (distinct (^ x 0.5) 0))", false),
        ("(and (= (^ x 1.5) 8) (distinct x 4))", false),
        ("(and (= x 0) (distinct (^ x (- 1)) 0))", false),
        ("(distinct (^ x 0) 1)", false),
        ("(forall ((z Real)) (>= (^ z 0.5) 0))", true),
        ("(> (root-obj (+ (^ x 2) (- 2)) 1) (- 1.4))", false),
    ]);
}

#[test]
fn booleans_take_both_truths_and_no_third() {
    assert_truths(&[
        ("(forall ((q Bool)) (or q p))", true),
        ("(exists ((q Bool) (r Bool)) (distinct p q r))", false),
        ("(= (ite p 1 2) (ite (not p) 1 2))", false),
    ]);
}

#[test]
fn functions_capture_no_variable() {
    let text = "(define-fun above ((u Real)) Bool (exists ((z Real)) (and (< u z) (< z 1))))
        (define-fun twice ((z Real)) Bool (above (ite (above z) 2 0)))
        (assert (forall ((z Real)) (= (twice z) (>= z 1))))(check-sat)";
    assert_eq!(solved(text, Method::Auto).truth, Some(true));
}

#[test]
fn every_question_of_a_script_is_answered() {
    let text = format!(
        "{CONSTANTS}(assert (> x 0))(check-sat)(push)(assert (< x 0))(check-sat)(pop)(check-sat-assuming (p))"
    );
    let answer = solved(&text, Method::Auto);
    assert_eq!(
        Vec::from_iter(answer.earlier.iter().map(|answer| answer.truth)),
        [Some(true), Some(false)]
    );
    assert_eq!(answer.truth, Some(true));
}

/// Written out, each of these would have at least 2^300 parts.
#[test]
fn sharing_cases_and_depth_cost_no_more_than_the_text() {
    let nested = |step: &dyn Fn(usize) -> String, core: &str| {
        String::from_iter((0..500).map(step)) + core + &")".repeat(500)
    };
    let shared =
        nested(&|k| format!("(let ((p (or (and p (> x {k})) (and (not p) (> y {k}))))) "), "p");
    let parity = nested(&|k| format!("(xor (> x {k}) "), "p");
    let cases = format!("(> {} 0)", nested(&|k| format!("(+ (abs (- x {k})) "), "y"));
    let quotients =
        format!("(and {})", String::from_iter((1..500).map(|k| format!("(> (/ x (+ y {k})) 1)"))));
    for assertion in [shared, parity, cases, quotients] {
        let text = script(&assertion);
        assert!(Problem::parse(&text).unwrap().to_string().len() < 200 * text.len());
    }
}
