//! The output formats and `vqe smt`, in the hands of the real tools. scripts/test installs them.

use std::{
    fs,
    io::Write,
    process::{Command, Stdio},
};

use serde_json::json;
use vqe_core::{Answer, Format};

use crate::support::*;

const NAMES: [&str; 22] = [
    "xor", "distinct", "ite", "abs", "as", "_", "par", "match", "assert", "lambda", "E", "S", "N",
    "beta", "α", "x1", "x_1", "α1", "α_1", "é", "ж", "a__b",
];

fn rendered(formula: &str, format: Format) -> String {
    let answer = json!({
        "kind": "eliminate", "method": "cad", "guarantee": "exact", "certainty": "proved", "seed": 0,
        "formula": formula, "booleans": ["p"], "free_variables": ["p"],
    });
    serde_json::from_value::<Answer>(answer).unwrap().render(format).unwrap()
}

fn tool(name: &str, input: &str) -> String {
    let mut command = Command::new("python3");
    command
        .args(["-c", include_str!("tools.py"), name])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{name} failed");
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// The determinant is 2^size where `a` is 1.
fn determinant(size: usize) -> String {
    let entry = |i: usize, j: usize| ["a", "a + 1", "0"][(i.cmp(&j) as i8 + 1) as usize];
    let row = |i| format!("[{}]", Vec::from_iter((0..size).map(|j| entry(i, j))).join(", "));
    format!("det([{}])", Vec::from_iter((0..size).map(row)).join(", "))
}

#[test]
fn z3_and_cvc5_read_smtlib_whatever_the_names() {
    let values = Vec::from_iter(NAMES.iter().zip(1..).map(|(name, k)| format!("{name} = {k}")));
    let known = format!("let h = ((a + 1)^2 - 1)^2; a = 1 and p <= 0 and {}", values.join(" and "));
    let claim = format!("8 < h <= 9 and {} = 8", determinant(3));
    let scripts = [format!("{known} and {claim}"), format!("{known} and not ({claim})")];
    let [right, wrong] = scripts.map(|formula| rendered(&formula, Format::Smtlib));
    for solver in ["z3", "cvc5"] {
        let script = format!(
            "{right}(check-sat)(reset){wrong}(check-sat)(reset){right}(assert p)(check-sat)"
        );
        assert_eq!(tool(solver, &script), "sat\nunsat\nunsat", "{solver}: {right}");
    }
}

#[test]
fn sympy_reads_long_sums_long_numbers_and_any_name() {
    let sum =
        Vec::from_iter((0..10_000).map(|k| format!("x^{}*y^{}", k / 100, k % 100))).join(" + ");
    let (long, names) = ("9".repeat(5000), NAMES.join("*"));
    let formula = format!("{sum} - 1/3 = 29999/3 and 0 < {names} < {long} and sin(x/2)^2 < cos(y)");
    assert_eq!(tool("sympy", &rendered(&formula, Format::Sympy)), "True");
}

#[test]
fn latex_compiles_with_wide_matrices_long_lines_and_any_name() {
    let (names, long) = (NAMES.join("^2 + "), vec!["varepsilon"; 20_000].join("*") + " - cos(t/2)");
    let formula =
        format!("let h = {}; 0 < h <= {names} or y > root({long}, y, 2)", determinant(12));
    let body = rendered(&formula, Format::Latex);
    let directory = tempfile::tempdir().unwrap();
    let document = format!(
        "\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}${body}$\\end{{document}}"
    );
    fs::write(directory.path().join("a.tex"), document).unwrap();
    let mut command = Command::new("pdflatex");
    let output = command
        .args(["-halt-on-error", "-draftmode", "a.tex"])
        .current_dir(&directory)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

#[test]
fn pysmt_drives_the_solver_mode() {
    assert_eq!(tool("pysmt", env!("CARGO_BIN_EXE_vqe")), "True -2/3 -13/6 False True True");
}

#[test]
fn the_solver_mode_places_errors_and_stops_at_exit() {
    let script = b"; caf\xe9 (\n(declare-const |a)| Real)\n  (assert b)(echo \";\")(check-sat)(exit)(check-sat)";
    let finished = run(&["smt"], script);
    let lines = Vec::from_iter(finished.stdout.lines());
    assert!(lines[0].starts_with("(error \"line 3 column 11: `b`"), "{finished:?}");
    assert_eq!((&lines[1..], finished.status), (&["\";\"", "sat"][..], 2));
}

#[test]
fn a_limit_gives_unknown_with_its_reason() {
    let script = "(declare-const x Real)(assert (> x 0))(check-sat)(get-info :reason-unknown)";
    assert!(run(&["smt", "--time-limit", "10m"], script).stdout.starts_with("sat\n"));
    let limited = run(&["smt", "--memory-limit", "1M"], script).stdout;
    assert!(limited.starts_with("unknown\n") && limited.contains("memory limit"), "{limited}");
}
