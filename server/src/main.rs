//! The `vqe` binary: a command line, an HTTP API and workers around `vqe-core`.

mod api;
mod cli;
mod client;
mod cluster;
mod compute;
mod refusal;
mod store;
mod units;
mod worker;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A digest of the solver's sources. Answers and checkpoints are reused only within one build.
const BUILD: &str = env!("VQE_BUILD");

fn main() -> std::process::ExitCode {
    cli::run().into()
}
