use crate::{Position, Request, SmtSession, solve};

/// Each line is a command, and after ` => ` its reply, with blanks run together.
fn assert_dialogue(lines: &str) {
    let mut session = SmtSession::default();
    for (line, text) in (1..).zip(lines.lines()) {
        let (command, expected) = text.trim().split_once(" => ").unwrap_or((text, ""));
        let solver = |problem, _| solve(Request::new(problem)).map_err(|error| error.to_string());
        let reply = session.run(command, Position { line, column: 1 }, solver);
        assert_eq!(Vec::from_iter(reply.text.split_whitespace()).join(" "), expected, "{command}");
        assert_eq!(reply.is_error, expected.starts_with("(error"));
    }
}

#[test]
fn models_give_constants_and_terms_exactly() {
    assert_dialogue(
        "(declare-const |x 1| Real)
        (declare-const y Real)
        (declare-const p Bool)
        (assert (and (= (* |x 1| |x 1|) 2) (< |x 1| 0) (= (* 3 y) (- 1)) (not p)))
        (check-sat) => sat
        (get-model) => ( (define-fun |x 1| () Real (root-obj (+ (^ x 2) (- 2)) 1)) (define-fun y () Real (- (/ 1.0 3.0))) (define-fun p () Bool false) )
        (get-value ((* 6 y) (> |x 1| y))) => (((* 6 y) (- 2.0)) ((> |x 1| y) false))
        (get-value ((- y |x 1|))) => (((- y |x 1|) (root-obj (+ (* 9 (^ x 2)) (* 6 x) (- 17)) 2)))
        (assert (= (/ 1 0) 5))
        (check-sat) => sat
        (eval (/ (* y (- 3)) 0)) => 5.0",
    );
}

#[test]
fn an_error_changes_nothing_and_the_dialogue_goes_on() {
    assert_dialogue(
        r#"(set-option :print-success true) => success
        (declare-const x Real) => success
        (assert (and (! false :named n) z)) => (error "line 3 column 33: `z` is not declared, and is not a decimal number")
        (declare-const n Bool) => success
        (pop) => (error "line 5 column 1: `pop` goes below the first level: the depth is 0")
        (set-option :nonsense 1) => unsupported
        (echo "a ""b""") => "a ""b"""
        (check-sat) => sat
        (reset) => success
        (declare-const x Bool)
        (assert (forall ((z Real)) (= (/ z 0) z)))
        (check-sat) => unknown"#,
    );
}

#[test]
fn levels_assumptions_and_cores() {
    assert_dialogue(
        "(declare-const x Real)
        (declare-const p Bool)
        (assert (! (> x 1) :named a))
        (assert (! (> x 0) :named b))
        (push 3)
        (assert (! (< (* x x) 1) :named c))
        (check-sat) => unsat
        (get-info :certainty) => (:certainty \"proved\")
        (get-unsat-core) => (a c)
        (pop 1)
        (get-info :assertion-stack-levels) => (:assertion-stack-levels 2)
        (check-sat-assuming (p (not b))) => unsat
        (get-unsat-assumptions) => ((not b))
        (check-sat-assuming (p)) => sat
        (get-value (p b)) => ((p true) (b true))",
    );
}

#[test]
fn objectives_are_taken_in_order() {
    assert_dialogue(
        "(declare-const x Real)
        (declare-const y Real)
        (assert (and (<= (* x x) 4) (> y x)))
        (maximize x)
        (minimize y)
        (check-sat) => sat
        (get-objectives) => (objectives (x 2.0) (y (+ 2.0 epsilon)) )
        (get-value (x)) => ((x 2.0))",
    );
}

#[test]
fn an_elimination_is_a_term_in_the_script_s_own_names() {
    assert_dialogue(
        "(declare-const a.b Real)
        (declare-const p Bool)
        (get-qe (exists ((x Real)) (< (* x x) a.b))) => (> a.b 0)
        (get-qe (exists ((x Real)) (and (> x 0) (not p)))) => (not p)",
    );
}
