//! `vqe submit`: sends problems to a server, and waits for their answers if asked.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use anyhow::Context;
use serde_json::json;
use uuid::Uuid;
use vqe_core::Position;

use super::{
    Exit, input,
    junit::{self, Case},
    options::Options,
    output::{self, Notation},
    remote::{self, Settings},
};
use crate::client::{Client, Connection, Rejection};

#[derive(clap::Args)]
pub struct Arguments {
    /// The problems; - is standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Wait for the answers and print them, in place of the jobs' ids
    #[arg(long)]
    wait: bool,
    /// Wait, and write a JUnit XML report with a test case for each problem
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// The name of each job [default: its file]
    #[arg(long)]
    name: Option<String>,
    /// Label each job; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    label: Vec<String>,
    /// Compute the answer even if the server has stored one
    #[arg(long)]
    fresh: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    notation: Notation,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    connection: Connection,
}

/// Ends with the highest status that any of the problems has.
pub fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let client = arguments.connection.open()?;
    let (waits, is_alone) =
        (arguments.wait || arguments.junit.is_some(), arguments.files.len() == 1);
    let mut submitted: Vec<anyhow::Result<Uuid>> = Vec::new();
    for file in &arguments.files {
        // A server that has stayed away once is not waited for again with every file.
        let is_away = |earlier: &anyhow::Result<Uuid>| {
            earlier.as_ref().is_err_and(|error| error.is::<ureq::Error>())
        };
        let job = match submitted.iter().any(is_away) {
            true => Err(anyhow::anyhow!("not submitted, because the server is away")),
            false => submit(&client, file, &arguments),
        };
        match &job {
            Ok(id) if !waits => output::print(&id.to_string())?,
            Ok(id) if !arguments.quiet => eprintln!("{}: job {id}", file.display()),
            _ => {}
        }
        submitted.push(job);
    }
    let mut cases = Vec::new();
    for (file, job) in arguments.files.iter().zip(submitted) {
        let mut case = Case {
            name: file.display().to_string(),
            exit: Exit::Success,
            seconds: 0.0,
            text: String::new(),
        };
        let outcome = job
            .and_then(|id| if waits { finish(&client, id, &arguments, &mut case) } else { Ok(()) });
        match outcome {
            Err(error) => {
                (case.exit, case.text) = (Exit::of(&error), format!("{error:#}"));
                eprintln!("error: {}: {}", case.name, case.text);
            }
            Ok(()) if !waits => {}
            Ok(()) if is_alone || arguments.notation.is_json() => output::print(&case.text)?,
            Ok(()) => output::print(&format!(
                "# {}\n{}",
                case.name.replace(char::is_control, " "),
                case.text
            ))?,
        }
        cases.push(case);
    }
    if let Some(path) = &arguments.junit {
        fs::write(path, junit::report(&cases))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(cases.iter().map(|case| case.exit).max().unwrap_or(Exit::Success))
}

fn submit(client: &Client, file: &Path, arguments: &Arguments) -> anyhow::Result<Uuid> {
    const MOST_NAME: usize = 200;
    let request = arguments.options.request(input::read(file)?);
    let path: Vec<char> = file.to_string_lossy().chars().filter(|c| !c.is_control()).collect();
    let name = arguments
        .name
        .clone()
        .unwrap_or_else(|| path[path.len().saturating_sub(MOST_NAME)..].iter().collect());
    let labels = arguments.label.iter().map(|label| label.split_once('=').unwrap_or((label, "")));
    let labels: BTreeMap<&str, &str> = labels.collect();
    let mut body = json!({ "name": name, "labels": labels, "reuse": !arguments.fresh });
    for fields in [json!(request), arguments.settings.fields()] {
        fields.as_object().into_iter().flatten().for_each(|(key, value)| body[key] = value.clone());
    }
    let pointed = |error: anyhow::Error| match error.downcast_ref() {
        Some(Rejection { line: Some(line), column: Some(column), .. }) => {
            input::pointed(&error, Position { line: *line, column: *column }, &request.problem)
        }
        _ => error,
    };
    Ok(client.post("/v1/jobs", &body).map_err(pointed)?.id)
}

fn finish(client: &Client, id: Uuid, arguments: &Arguments, case: &mut Case) -> anyhow::Result<()> {
    let job = remote::awaited(client, id, arguments.quiet)?;
    case.seconds = job.seconds;
    let answer = remote::answer(client, &job)?;
    (case.exit, case.text) = (Exit::of_answer(&answer), arguments.notation.text(&answer)?);
    Ok(())
}
