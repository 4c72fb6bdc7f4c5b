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
    assert_eq!(solve(&["--method", "hermite"], disc).status, 2);
    assert_eq!(run(&["solve", "no-such-file.vqe"], "").status, 2);
    assert_eq!(solve(&["--memory-limit", "1M"], SCHEME).status, 3);
}

/// Batch systems set such a limit, and each paused contender of a race keeps a stack.
#[test]
fn a_long_race_fits_a_limit_on_the_address_space() {
    let problem = "exists x, y, z, w: x^5 + a*y^4*z + w^3*x = b and y^5 + z^3*w*x + b*x^2 < a*w^4 \
        and z^4*y + w^5 + a*b*x^3*y > 1 and x^4 + y^4 + z^4*w^2 < a*x*y*z*w + c";
    let script =
        r#"ulimit -v 6000000; echo "$1" | "$0" solve - --exact --threads 1 --time-limit 3s"#;
    let shell = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_vqe"), problem])
        .env("MALLOC_ARENA_MAX", "16")
        .output();
    let stderr = String::from_utf8(shell.unwrap().stderr).unwrap();
    assert!(stderr.contains("time limit") && !stderr.contains("panicked"), "{stderr}");
}

#[test]
fn the_number_of_threads_does_not_change_the_result() {
    let on = |threads: &str| {
        run(&["solve", "-", "--json", "--seed", "7", "--threads", threads], SCHEME).stdout
    };
    assert!(on("1").contains("\"seed\":7") && on("1") == on("4"));
    assert_eq!(run(&["solve", "-", "--threads", "100000"], "a > 0").status, 0);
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
    assert!(examples.len() >= 12);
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

#[test]
fn a_run_goes_on_from_the_checkpoints_that_are_whole() {
    let directory = tempfile::tempdir().unwrap();
    let solve = || {
        let done = run(
            &["solve", "-", "--method", "vqe", "--checkpoint", directory.path().to_str().unwrap()],
            SCHEME,
        );
        let file = fs::read_dir(directory.path()).unwrap().next().unwrap().unwrap().path();
        let text = fs::read_to_string(&file).unwrap();
        (
            done.stdout,
            file,
            Vec::from_iter(text.lines().filter(|line| !line.is_empty()).map(str::to_owned)),
        )
    };
    let (answer, file, lines) = solve();
    assert_eq!(solve().2, lines);
    // One line is damaged, one is cut short, and the last two are lost.
    let kept = lines.len() - 3;
    let damaged = lines[0].replace('1', "2");
    fs::write(&file, format!("{damaged}\n{}\n{}", lines[1..kept].join("\n"), &lines[kept][..30]))
        .unwrap();
    let (again, _, resumed) = solve();
    assert_eq!((again, resumed.len()), (answer, lines.len() + 2));
}

#[test]
fn a_plot_is_written_and_a_bad_one_still_prints_the_answer() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("plot.svg");
    let solve = |options: &[&str]| {
        run(&[&["solve", "-", "--plot", path.to_str().unwrap()], options].concat(), "a^2 + b^2 < c")
    };
    assert_eq!(solve(&["--axes", "a,c", "--at", "b=1/2", "--window", "-2,2,-1,3"]).status, 0);
    let image = fs::read_to_string(&path).unwrap();
    assert!(image.contains("data-window=\"-2,2,-1,3\"") && image.contains("where b = 1/2"));
    let unasked = run(&["solve", "-", "--axes", "a"], "a > 0");
    assert!(unasked.status == 2 && unasked.stderr.contains("--plot"), "{unasked:?}");
    let refused = solve(&["--axes", "z"]);
    assert!(refused.status == 2 && refused.stdout.contains("a^2"), "{refused:?}");
}

#[test]
fn the_verbose_version_names_the_fast_paths() {
    let (plain, verbose) =
        (run(&["--version"], "").stdout, run(&["--version", "--verbose"], "").stdout);
    assert_eq!(run(&["--verbose", "--version"], "").stdout, verbose);
    assert_eq!(plain, concat!("vqe ", env!("CARGO_PKG_VERSION"), "\n"));
    let paths = verbose.strip_prefix(&plain).unwrap();
    assert!(paths.contains("\nlanes ") && paths.contains("\nFLINT 3."), "{paths}");
    let processor = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    if processor.contains(" avx2 ") && processor.contains(" fma ") {
        assert!(paths.contains("lanes AVX") && paths.contains("with fft_small"), "{paths}");
    }
}

#[test]
fn a_point_without_coordinates_leaves_no_empty_line() {
    let printed = |problem: &str| run(&["solve", "-"], problem).stdout;
    assert!(!printed("minimize 3").contains("witness"));
    assert!(printed("sample true").starts_with("points:\n  ()\n"));
    assert!(printed("classify x: x^2 = 2").contains("  2 where true\n"));
}

#[test]
fn completions_know_the_commands() {
    assert!(run(&["completions", "bash"], "").stdout.contains("--checkpoint"));
}

#[test]
fn an_expanded_problem_is_the_same_problem() {
    for problem in [
        "let s = x + a; exists x: s^2 <= 1/2 and x > 0; expect a < 1",
        "maximize (x + 1)^2 subject to 0 <= x <= 1",
        "classify x: (x - 1)*(x - a) = 1",
        "x,y\n0\nx^2-2,\nx*y-1",
    ] {
        let expanded = run(&["expand", "-"], problem).stdout;
        assert!(!expanded.contains('('), "{expanded}");
        assert_eq!(run(&["solve", "-"], expanded).stdout, run(&["solve", "-"], problem).stdout);
    }
}
