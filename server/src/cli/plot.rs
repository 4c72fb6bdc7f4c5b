//! `vqe plot`: the picture of a result that was saved.

use std::path::PathBuf;

use vqe_core::{Answer, Plot};

use super::{Exit, Refusal, input, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// A result as JSON, or - for standard input
    file: PathBuf,
    /// The horizontal and vertical parameters [default: the first two without a value]
    #[arg(long, value_delimiter = ',', value_name = "X[,Y]")]
    axes: Vec<String>,
    /// The window [default: one that fits the region]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, value_name = "X0,X1[,Y0,Y1]")]
    window: Vec<f64>,
    /// Fix another parameter; may be repeated [default: 1/2, unless the picture is then empty]
    #[arg(long, value_name = "NAME=VALUE")]
    at: Vec<String>,
}

pub fn run(Arguments { file, axes, window, at }: Arguments) -> anyhow::Result<Exit> {
    let answer: Answer = serde_json::from_str(&input::read(&file)?)
        .map_err(|error| Refusal(format!("not a result of `--json`: {error}")))?;
    let mut plot = Plot::default();
    (plot.axes, plot.window, plot.values) = (axes, window, output::values(&at)?);
    output::print(&answer.plot(&plot).map_err(|error| input::explain(error, ""))?)?;
    Ok(Exit::Success)
}
