mod answers;
mod forms;
mod fuzz;
mod language;
mod other_formats;
mod scripts;
mod slips;
mod stability;

use std::collections::BTreeMap;

use crate::Problem;
use crate::problem::Command;

/// A problem, expanded and printed.
fn read(text: &str) -> String {
    let problem = Problem::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    match &problem.command {
        Command::Formula(formula) => super::print::printed(formula, &problem.names, false),
        Command::Sample(formula) => {
            format!("sample {}", super::print::printed(formula, &problem.names, false))
        }
        _ => panic!("{text} is not a formula"),
    }
}

fn assert_refused(cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        let start: String = text.chars().take(80).collect();
        let Err(error) = Problem::parse(text) else { panic!("{start} was accepted") };
        assert!(error.is_refusal() && error.to_string().contains(cause), "{start}: {error}");
    }
}

fn values(pairs: &[(&str, &str)]) -> BTreeMap<String, String> {
    pairs.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect()
}
