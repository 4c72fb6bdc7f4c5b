//! The command line.

mod backup;
mod database;
mod describe;
mod evaluate;
mod input;
mod journal;
mod junit;
mod options;
mod output;
mod plot;
mod preview;
mod profile;
mod progress;
mod remote;
mod serve;
mod smt;
mod solve;
mod submit;
mod token;

use std::{
    env,
    num::NonZeroUsize,
    path::{Path, PathBuf},
    process::ExitCode,
};

use clap::{Arg, ArgAction, CommandFactory, Parser, Subcommand, error::ErrorKind};
use vqe_core::{Answer, Problem, Verdict};

use crate::{client::Rejection, refusal::Refusal};

/// Real quantifier elimination, as a command and as a job server.
#[derive(Parser)]
#[command(name = "vqe", version, arg = verbose())]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn verbose() -> Arg {
    let help = "With --version, also print the build, and which fast paths the arithmetic takes";
    Arg::new("verbose").long("verbose").action(ArgAction::SetTrue).requires("version").help(help)
}

/// The parser stops at `--version`, so it cannot tell what follows.
fn arguments() -> Arguments {
    Arguments::try_parse().unwrap_or_else(|stop| {
        if stop.kind() == ErrorKind::DisplayVersion && env::args_os().any(|own| own == "--verbose")
        {
            let printed = output::print(&format!(
                "{stop}build {}\n{}",
                crate::BUILD,
                vqe_core::arithmetic_paths()
            ));
            std::process::exit(printed.map_or(Exit::Failed, |()| Exit::Success) as i32);
        }
        stop.exit()
    })
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem in this process, with no database
    Solve(solve::Arguments),
    /// Reply to SMT-LIB commands as an SMT solver does
    Smt(smt::Arguments),
    /// Say whether a result's formula holds at given values
    Evaluate(evaluate::Arguments),
    /// Draw a saved result, as SVG on standard output
    Plot(plot::Arguments),
    /// Print a problem as it is understood, with everything expanded
    Expand {
        /// The problem, or - for standard input
        file: PathBuf,
    },
    /// Send problems to a server
    Submit(submit::Arguments),
    /// Show how far a job has come
    Status(remote::Status),
    /// Follow a job to its end, and print its answer
    Watch(remote::Fetch),
    /// Print the answer of a job that has ended
    Result(remote::Fetch),
    /// List jobs, newest first
    List(remote::List),
    /// Stop a job, and keep its checkpoints
    Cancel(remote::JobOnServer),
    /// Go on with a failed or cancelled job
    Resume(remote::Resume),
    /// Run the HTTP API, the dashboard and workers
    Serve(serve::Server),
    /// Run workers alone, on a database that a server uses
    Worker(serve::Worker),
    /// Make, list and revoke bearer tokens
    Token(token::Arguments),
    /// Write the whole database to a file, even while jobs run
    Backup(backup::Arguments),
    /// Fill a new data directory or an empty database from a backup
    Restore(backup::Arguments),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// A worker's compute child
    #[command(hide = true)]
    Compute { threads: NonZeroUsize },
}

/// The exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success = 0,
    ExpectationFailed = 1,
    Refused = 2,
    Failed = 3,
}

impl Exit {
    fn of_answer(answer: &Answer) -> Self {
        if answer.verdict == Some(Verdict::Fail) { Self::ExpectationFailed } else { Self::Success }
    }

    fn of(error: &anyhow::Error) -> Self {
        let is_input =
            |rejection: &Rejection| matches!(rejection.status, 400 | 404 | 409 | 413 | 422);
        if error.is::<Refusal>() || error.downcast_ref().is_some_and(is_input) {
            Self::Refused
        } else {
            Self::Failed
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

pub fn run() -> Exit {
    let outcome = match arguments().command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Smt(arguments) => smt::run(arguments),
        Command::Evaluate(arguments) => evaluate::run(arguments),
        Command::Plot(arguments) => plot::run(arguments),
        Command::Expand { file } => expand(&file),
        Command::Submit(arguments) => submit::run(arguments),
        Command::Status(arguments) => remote::status(arguments),
        Command::Watch(arguments) => remote::watch(arguments),
        Command::Result(arguments) => remote::result(arguments),
        Command::List(arguments) => remote::list(arguments),
        Command::Cancel(arguments) => remote::cancel(arguments),
        Command::Resume(arguments) => remote::resume(arguments),
        Command::Completions { shell } => completions(shell),
        Command::Serve(arguments) => block_on(serve::server(arguments)),
        Command::Worker(arguments) => block_on(serve::worker(arguments)),
        Command::Token(arguments) => block_on(token::run(arguments)),
        Command::Backup(arguments) => block_on(backup::backup(arguments)),
        Command::Restore(arguments) => block_on(backup::restore(arguments)),
        Command::Compute { threads } => crate::compute::child::run(threads).map(|()| Exit::Success),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        Exit::of(&error)
    })
}

fn expand(file: &Path) -> anyhow::Result<Exit> {
    let text = input::read(file)?;
    let problem = Problem::parse(&text).map_err(|error| input::explain(error, &text))?;
    output::print(&problem.to_string())?;
    Ok(Exit::Success)
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "vqe", &mut script);
    output::print(&String::from_utf8(script)?)?;
    Ok(Exit::Success)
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
