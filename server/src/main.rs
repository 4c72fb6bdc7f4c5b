//! The `vqe` binary: a command line, an HTTP API and workers around `vqe-core`.

mod api;
mod cli;
mod client;
mod cluster;
mod compute;
mod store;
mod units;
mod worker;

const VERSION: &str = env!("CARGO_PKG_VERSION");

fn main() -> std::process::ExitCode {
    cli::run().into()
}
