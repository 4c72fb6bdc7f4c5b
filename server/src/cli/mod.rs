//! The command line.

mod database;
mod evaluate;
mod input;
mod options;
mod output;
mod progress;
mod serve;
mod solve;
mod token;

use std::{num::NonZeroUsize, process::ExitCode};

use clap::{Parser, Subcommand};

/// Real quantifier elimination, as a command and as a job server.
#[derive(Parser)]
#[command(name = "vqe", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem in this process, with no database
    Solve(solve::Arguments),
    /// Say whether a result's formula holds at given values
    Evaluate(evaluate::Arguments),
    /// Run the HTTP API and workers
    Serve(serve::Server),
    /// Run workers alone, on a database that a server uses
    Worker(serve::Worker),
    /// Make, list and revoke bearer tokens
    Token(token::Arguments),
    /// A worker's compute child
    #[command(hide = true)]
    Compute { threads: NonZeroUsize },
}

/// The exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    ExpectationFailed = 1,
    Refused = 2,
    Failed = 3,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// An error for which the input is at fault, as opposed to the run.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Refusal(String);

pub fn run() -> Exit {
    let outcome = match Arguments::parse().command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Evaluate(arguments) => evaluate::run(arguments),
        Command::Serve(arguments) => block_on(serve::server(arguments)),
        Command::Worker(arguments) => block_on(serve::worker(arguments)),
        Command::Token(arguments) => block_on(token::run(arguments)),
        Command::Compute { threads } => crate::compute::child::run(threads).map(|()| Exit::Success),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        if error.is::<Refusal>() { Exit::Refused } else { Exit::Failed }
    })
}

fn block_on(command: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<Exit> {
    // Problems are parsed on the runtime's blocking threads.
    const STACK_BYTES: usize = 16 << 20;
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .thread_stack_size(STACK_BYTES)
        .build()?;
    let outcome = runtime.block_on(command);
    runtime.shutdown_background();
    outcome.map(|()| Exit::Success)
}
