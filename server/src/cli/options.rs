//! The flags that decide an answer, for `solve` and `submit` alike.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use vqe_core::{Format, Method, Request};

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
}

impl Options {
    pub fn request(&self, problem: String) -> Request {
        let mut request = Request::new(problem);
        (request.method, request.exact, request.seed) = (self.method, self.exact, self.seed);
        (request.precision, request.thom) = (self.precision, self.thom);
        request
    }
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()))
        .try_map(|name| name.parse::<Method>())
}

pub fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| name.parse::<Format>())
}
