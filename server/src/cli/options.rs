//! The flags that decide an answer, for `solve` and `submit` alike.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use vqe_core::{Accept, Format, Method, Request};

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
