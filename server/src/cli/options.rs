//! Flags that several commands share.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use vqe_core::{Accept, Answer, Format, Method, Plot, Request};

use super::{Refusal, input};
use crate::units;

/// What decides an answer.
#[derive(clap::Args)]
pub struct Options {
    /// Force a method; it refuses a problem outside its assumptions
    #[arg(long, default_value_t, value_parser = method_parser())]
    method: Method,
    /// Demand a formula that is right on boundaries too
    #[arg(long)]
    exact: bool,
    /// The source of every random choice
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Enclose numbers in intervals at most 2^-BITS wide
    #[arg(long, default_value_t = *Request::PRECISIONS.start(), value_name = "BITS")]
    precision: u32,
    /// Give the Thom encoding of each algebraic number's root, in JSON
    #[arg(long)]
    thom: bool,
    /// With `tested`, end at a conjecture that agrees with a thousand exact decisions
    #[arg(long, default_value = "complete", value_name = "WHAT", value_parser = accept_parser())]
    accept: Accept,
}

impl Options {
    pub fn request(&self, problem: String) -> Request {
        let mut request = Request::new(problem);
        (request.method, request.exact, request.seed) = (self.method, self.exact, self.seed);
        (request.precision, request.thom, request.accept) =
            (self.precision, self.thom, self.accept);
        request
    }
}

/// What a plot shows.
#[derive(clap::Args)]
pub struct View {
    /// The plot's horizontal and vertical parameters [default: the first two without a value]
    #[arg(long, value_delimiter = ',', value_name = "X[,Y]")]
    axes: Vec<String>,
    /// The plot's window [default: one that fits the region]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, value_name = "X0,X1[,Y0,Y1]")]
    window: Vec<f64>,
    /// Fix another parameter in the plot; may be repeated [default: 1/2, unless the picture is then empty]
    #[arg(long, value_name = "NAME=VALUE")]
    at: Vec<String>,
}

impl View {
    /// The answer as SVG.
    pub fn draw(&self, answer: &Answer) -> anyhow::Result<String> {
        let (mut plot, values) = (Plot::default(), units::assignments(&self.at).map_err(Refusal)?);
        (plot.axes, plot.window, plot.values) = (self.axes.clone(), self.window.clone(), values);
        answer.plot(&plot).map_err(|error| input::explain(error, ""))
    }
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()))
        .try_map(|name| name.parse::<Method>())
}

fn accept_parser() -> impl TypedValueParser<Value = Accept> {
    PossibleValuesParser::new(["complete", "tested"]).try_map(|name| name.parse::<Accept>())
}

pub fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| name.parse::<Format>())
}
