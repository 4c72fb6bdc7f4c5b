//! `vqe solve` and `vqe evaluate`.

use std::{fs, path::Path};

use crate::support::*;

#[test]
fn exit_statuses_tell_answers_verdicts_refusals_and_limits_apart() {
    let disc = "forall x, z: x^2 + z^2 = 1 implies a*x + b*z <= 1";
    let solve =
        |options: &[&str], problem: &str| run(&[&["solve", "-"], options].concat(), problem);
    assert_eq!(solve(&[], &format!("{disc}; expect a^2 + b^2 <= 1")).status, 0);
    let failed = solve(&[], &format!("{disc}; expect a^2 + b^2 <= 2"));
    assert!(failed.status == 1 && failed.stdout.contains("witness"), "{failed:?}");
    let typo = solve(&[], "forall x: x >> 0");
    assert!(
        typo.status == 2 && typo.stdout.is_empty() && typo.stderr.contains("line 1, column"),
        "{typo:?}"
    );
    assert_eq!(solve(&["--method", "vqe", "--exact"], disc).status, 2);
    assert_eq!(run(&["solve", "no-such-file.vqe"], "").status, 2);
    assert_eq!(solve(&["--memory-limit", "1M"], SCHEME).status, 3);
}

#[test]
fn the_number_of_threads_does_not_change_the_result() {
    let on = |threads: &str| {
        run(&["solve", "-", "--json", "--seed", "7", "--threads", threads], SCHEME).stdout
    };
    assert!(on("1").contains("\"seed\":7") && on("1") == on("4"));
}

#[test]
fn a_printed_answer_can_be_evaluated_and_submitted_again() {
    let disc = "forall t: a*cos(t) + b*sin(t) <= 1";
    for options in [&["--json"][..], &[], &["--format", "text"]] {
        let answer = run(&[&["solve", "-"], options].concat(), disc).stdout;
        let truth = |values: &[&str]| run(&[&["evaluate", "-"], values].concat(), &answer);
        assert_eq!(truth(&["a=0.6", "b=3/4"]).stdout, "true\n");
        assert_eq!(truth(&["a=0.6", "b=0.81"]).stdout, "false\n");
        assert_eq!(truth(&["a=0.6"]).status, 2);
    }
    let smtlib = run(&["solve", "-", "--format", "smtlib"], disc);
    assert_eq!(run(&["solve", "-"], smtlib.stdout).status, 0);
}

/// An example states its answer with `expect`, where the language allows one.
#[test]
fn every_example_is_answered_and_meets_its_expectation() {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    let examples: Vec<_> = fs::read_dir(manifest.join("../examples"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(examples.len() >= 2);
    for example in examples {
        let done = run(&["solve", example.to_str().unwrap()], "");
        assert_eq!(done.status, 0, "{example:?}: {done:?}");
    }
}

#[test]
fn maccormack_is_stable_exactly_inside_the_astroid() {
    let problem = include_str!("../examples/maccormack.vqe");
    let astroid = run(
        &["solve", "-", "--format", "text", "--method", "vqe"],
        "(a^2 + b^2 - 1)^3 + 27*a^2*b^2 < 0",
    )
    .stdout;
    assert_eq!(astroid.matches(['<', '>']).count(), 1);
    assert_eq!(
        run(&["solve", "-", "--format", "text", "--method", "vqe"], problem).stdout,
        astroid
    );
}
