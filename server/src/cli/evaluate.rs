//! `vqe evaluate`: the truth of an answer at a point.

use std::path::PathBuf;

use vqe_core::{Answer, Certainty};

use super::{Exit, Refusal, input, output};
use crate::units;

#[derive(clap::Args)]
pub struct Arguments {
    /// A result as JSON, or a formula as `vqe solve` prints it; - for standard input
    file: PathBuf,
    /// Exact values, such as a=1/3 b=0.25
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let values = units::assignments(&arguments.values).map_err(Refusal)?;
    let text = input::read(&arguments.file)?;
    let (verdict, is_conjecture) = if text.trim_start().starts_with('{') {
        let answer: Answer = serde_json::from_str(&text)
            .map_err(|error| Refusal(format!("not a result: {error}")))?;
        let count = |solutions: Option<usize>| {
            solutions.map_or("in no region".to_owned(), |n| n.to_string())
        };
        let verdict = match answer.regions {
            Some(_) => answer.solutions_at(&values).map(count),
            None => answer.evaluate(&values).map(|truth| truth.to_string()),
        };
        (verdict.map_err(|error| input::explain(error, ""))?, answer.certainty == Certainty::Tested)
    } else {
        let truth = match with_assumption(&text) {
            Some(answer) => answer.evaluate(&values),
            None => vqe_core::evaluate(&text, &values),
        };
        let is_tested = |line: &str| line.starts_with("# method ") && line.ends_with(", tested");
        let truth = truth.map_err(|error| input::explain(error, &text))?;
        (truth.to_string(), text.lines().any(is_tested))
    };
    if is_conjecture {
        eprintln!("warning: the formula is a conjecture: tested, not proved");
    }
    output::print(&verdict)?;
    Ok(Exit::Success)
}

/// A printed answer whose comments state an assumption, outside which its formula means nothing.
fn with_assumption(text: &str) -> Option<Answer> {
    let remark =
        |label: &str| text.lines().find_map(|line| line.strip_prefix(label)).map(str::trim);
    let free = Vec::from_iter(remark("# free variables:").unwrap_or_default().split(", "));
    let answer = serde_json::json!({
        "formula": text, "assumption": remark("# assumption:")?, "free_variables": free,
        "kind": "eliminate", "method": "auto", "guarantee": "exact", "certainty": "proved", "seed": 0,
    });
    serde_json::from_value(answer).ok()
}
