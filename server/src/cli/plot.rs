//! `vqe plot`: the picture of a result that was saved.

use std::path::PathBuf;

use vqe_core::Answer;

use super::{Exit, Refusal, input, options::View, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// A result as JSON, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    view: View,
}

pub fn run(Arguments { file, view }: Arguments) -> anyhow::Result<Exit> {
    let answer: Answer = serde_json::from_str(&input::read(&file)?)
        .map_err(|error| Refusal(format!("not a result of `--json`: {error}")))?;
    output::print(&view.draw(&answer)?)?;
    Ok(Exit::Success)
}
