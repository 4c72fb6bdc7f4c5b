//! `vqe evaluate`: the truth of an answer at a point.

use std::{collections::BTreeMap, path::PathBuf};

use vqe_core::Answer;

use super::{Exit, Refusal, input, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// A result as JSON, or a formula as `vqe solve` prints it; - for standard input
    file: PathBuf,
    /// Exact values, such as a=1/3 b=0.25
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let mut values = BTreeMap::new();
    for pair in &arguments.values {
        let (name, value) = pair
            .split_once('=')
            .ok_or_else(|| Refusal(format!("expected NAME=VALUE, found {pair:?}")))?;
        if values.insert(name.trim().to_owned(), value.to_owned()).is_some() {
            return Err(Refusal(format!("{name:?} is given two values")).into());
        }
    }
    let text = input::read(&arguments.file)?;
    let truth = if text.trim_start().starts_with('{') {
        let answer: Answer = serde_json::from_str(&text)
            .map_err(|error| Refusal(format!("not a result: {error}")))?;
        answer.evaluate(&values).map_err(|error| input::explain(error, ""))?
    } else {
        vqe_core::evaluate(&text, &values).map_err(|error| input::explain(error, &text))?
    };
    output::print(&truth.to_string())?;
    Ok(Exit::Success)
}
