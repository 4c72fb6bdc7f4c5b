//! The commands that look at a server's jobs, and stop or resume them.

use std::{
    io::{self, IsTerminal},
    time::Duration,
};

use anyhow::bail;
use serde::Deserialize;
use serde_json::json;
use uuid::Uuid;
use vqe_core::Answer;

use super::{
    Exit, Refusal,
    output::{self, Display},
    progress::{Progress, Stage},
};
use crate::{
    client::{Client, Connection, Job, Rejection},
    units,
};

#[derive(clap::Args)]
pub struct JobOnServer {
    /// The id that `submit` printed
    job: Uuid,
    #[command(flatten)]
    connection: Connection,
}

#[derive(clap::Args)]
pub struct Status {
    #[command(flatten)]
    target: JobOnServer,
    /// Print the job as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct Fetch {
    #[command(flatten)]
    target: JobOnServer,
    #[command(flatten)]
    display: Display,
}

#[derive(clap::Args)]
pub struct Resume {
    #[command(flatten)]
    target: JobOnServer,
    #[command(flatten)]
    settings: Settings,
}

/// What a job may use.
#[derive(clap::Args)]
pub struct Settings {
    /// Among your jobs, the highest goes first
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    priority: Option<i32>,
    /// Fail after computing for this long in all, such as 90, 10m or 2h
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    time_limit: Option<Duration>,
    /// Fail if a task needs more resident memory, such as 512M or 4G
    #[arg(long, value_name = "SIZE", value_parser = units::mebibytes)]
    memory_limit: Option<u32>,
}

#[derive(clap::Args)]
pub struct List {
    /// Only jobs with one of these statuses
    #[arg(long, value_delimiter = ',', value_parser = ["queued", "running", "succeeded", "failed", "cancelled"])]
    status: Vec<String>,
    /// Only jobs with this label; may be repeated
    #[arg(long, value_name = "KEY[=VALUE]")]
    label: Vec<String>,
    /// List at most this many, newest first
    #[arg(long, default_value_t = 50, value_name = "N")]
    limit: usize,
    /// Print each job as a line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: Connection,
}

impl Settings {
    pub fn fields(&self) -> serde_json::Value {
        let time_limit = self.time_limit.map(|limit| limit.as_secs_f64());
        json!({ "priority": self.priority, "time_limit": time_limit, "memory_limit": self.memory_limit })
    }
}

impl JobOnServer {
    fn open(&self) -> anyhow::Result<(Client, String)> {
        Ok((self.connection.open()?, format!("/v1/jobs/{}", self.job)))
    }
}

pub fn status(Status { target, json }: Status) -> anyhow::Result<Exit> {
    let (client, path) = target.open()?;
    let text = client.get(&path)?;
    if json {
        output::print(&text)?;
        return Ok(Exit::Success);
    }
    let job: Job = serde_json::from_str(&text)?;
    let stages = job.stages.iter().map(|stage| {
        let tasks = format!("{}/{}", stage.done, stage.total);
        format!("  {:<16}{:<10}{tasks:>9} tasks {:8.2} s", stage.name, stage.status, stage.seconds)
    });
    let error = job.error.iter().map(|error| format!("  {}: {}", error.kind, error.message));
    output::print(
        &Vec::from_iter([summary(&job)].into_iter().chain(stages).chain(error)).join("\n"),
    )?;
    Ok(Exit::Success)
}

pub fn watch(Fetch { target, display }: Fetch) -> anyhow::Result<Exit> {
    let client = target.connection.open()?;
    display.show(&answer(&client, &awaited(&client, target.job, false)?)?)
}

pub fn result(Fetch { target, display }: Fetch) -> anyhow::Result<Exit> {
    let (client, path) = target.open()?;
    display.show(&answer(&client, &client.json(&path)?)?)
}

pub fn cancel(target: JobOnServer) -> anyhow::Result<Exit> {
    let (client, path) = target.open()?;
    output::print(&summary(&client.post(&format!("{path}/cancel"), &json!({}))?))?;
    Ok(Exit::Success)
}

pub fn resume(Resume { target, settings }: Resume) -> anyhow::Result<Exit> {
    let (client, path) = target.open()?;
    let before: Job = client.json(&path)?;
    let job = match client.post(&format!("{path}/resume"), &settings.fields()) {
        // A try whose reply was lost has resumed it already.
        Err(error)
            if error.downcast_ref().is_some_and(|r: &Rejection| r.status == 409)
                && before.is_stopped() =>
        {
            client.json(&path)?
        }
        other => other?,
    };
    output::print(&summary(&job))?;
    Ok(Exit::Success)
}

pub fn list(list: List) -> anyhow::Result<Exit> {
    const MOST_PAGE: usize = 500;
    #[derive(Deserialize)]
    struct Page {
        jobs: Vec<serde_json::Value>,
        next_cursor: Option<String>,
    }
    let (client, mut left, mut cursor) = (list.connection.open()?, list.limit, None);
    while left > 0 {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.append_pair("limit", &left.min(MOST_PAGE).to_string());
        query.extend_pairs(list.status.iter().map(|status| ("status", status)));
        query.extend_pairs(list.label.iter().map(|label| ("label", label)));
        query.extend_pairs(cursor.iter().map(|cursor| ("cursor", cursor)));
        let page: Page = client.json(&format!("/v1/jobs?{}", query.finish()))?;
        for job in &page.jobs {
            output::print(&if list.json {
                job.to_string()
            } else {
                summary(&Job::deserialize(job)?)
            })?;
        }
        left = page.next_cursor.as_ref().map_or(0, |_| left.saturating_sub(page.jobs.len()));
        cursor = page.next_cursor;
    }
    Ok(Exit::Success)
}

fn summary(job: &Job) -> String {
    let created = job.created_at.get(..19).unwrap_or_default();
    let name = job.name.as_deref().unwrap_or_default().replace(char::is_control, " ");
    format!("{}  {:<9}  {created}Z {:9.2} s  {name}", job.id, job.status, job.seconds)
}

/// The job when it has ended. Until then its progress is shown.
pub fn awaited(client: &Client, id: Uuid, quiet: bool) -> anyhow::Result<Job> {
    let (mut progress, wait) =
        (Progress::new(quiet), if io::stderr().is_terminal() { 0.25 } else { 2.0 });
    let mut watcher = super::preview::Watcher::default();
    loop {
        let job: Job = client.json(&format!("/v1/jobs/{id}?wait={wait}"))?;
        for stage in &job.stages {
            let (name, finished) = (stage.name.clone(), stage.status == "succeeded");
            progress.show(&Stage {
                name,
                done: stage.done,
                total: stage.total,
                seconds: stage.seconds,
                finished,
            });
        }
        if !quiet {
            watcher.update(client, &job, &progress);
        }
        if !job.is_active() {
            return Ok(job);
        }
    }
}

/// The answer, or else the error that `solve` would have ended with.
pub fn answer(client: &Client, job: &Job) -> anyhow::Result<Answer> {
    match &job.error {
        Some(error) if error.kind == "refused" => bail!(Refusal(error.message.clone())),
        Some(error) => bail!("{}", error.message),
        None if job.status == "succeeded" => client.json(&format!("/v1/jobs/{}/result", job.id)),
        None => bail!("the job is {}", job.status),
    }
}
