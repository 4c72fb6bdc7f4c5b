//! `vqe solve`: drives a plan in this process, while the main thread shows progress and keeps the
//! limits.

use std::{
    collections::HashSet,
    num::NonZeroUsize,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::AtomicBool,
        mpsc::{self, RecvTimeoutError, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use anyhow::{anyhow, bail};
use vqe_core::{Answer, Error, Executor, Next, Output, Plan, Request, Task};

use super::{
    Exit, input,
    journal::Journal,
    options::Options,
    output::Display,
    profile::Profile,
    progress::{Feed, Progress, Stage},
};
use crate::{compute, units};

#[derive(clap::Args)]
pub struct Arguments {
    /// The problem, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    options: Options,
    /// How many threads compute [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Give up after this long, such as 90, 10m or 2h
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    time_limit: Option<Duration>,
    /// Give up beyond this much resident memory, such as 512M or 4G [default: three quarters of what
    /// the cgroup or the machine has]
    #[arg(long, value_name = "SIZE", value_parser = units::mebibytes)]
    memory_limit: Option<u32>,
    /// Keep finished tasks in this directory, and go on from those that it has
    #[arg(long, value_name = "DIR")]
    checkpoint: Option<PathBuf>,
    /// Run one task at a time, and report the longest, the total work and the critical path
    #[arg(long)]
    profile: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    /// Write progress as lines of JSON, and stop if their reader goes away
    #[arg(long, conflicts_with = "quiet")]
    json_progress: bool,
}

/// What the computing threads tell the main thread.
enum Event {
    /// The known stages, and the stage of each task that is about to run.
    Round {
        stages: Vec<String>,
        tasks: Vec<String>,
    },
    TaskDone {
        stage: String,
    },
    End(anyhow::Result<Box<Answer>>),
}

pub fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let request = arguments.options.request(input::read(&arguments.file)?);

    // FLINT aborts when it fails, as Rust does without memory. Both have said why by then.
    let always = Arc::new(AtomicBool::new(true));
    let abort = signal_hook::consts::SIGABRT;
    signal_hook::flag::register_conditional_shutdown(abort, Exit::Failed as i32, always)?;
    compute::start_pool(arguments.threads.unwrap_or_else(compute::all_cores))?;
    let (events, inbox) = mpsc::channel();
    let (checkpoint, profile) =
        (arguments.checkpoint.clone(), arguments.profile.then(Profile::default));
    thread::Builder::new().stack_size(vqe_core::STACK_BYTES).spawn(move || {
        _ = events.send(Event::End(drive(request, checkpoint.as_deref(), profile, &events)));
    })?;
    arguments.display.show(&*watch(&inbox, &arguments)?)
}

fn drive(
    request: Request,
    checkpoint: Option<&Path>,
    mut profile: Option<Profile>,
    events: &Sender<Event>,
) -> anyhow::Result<Box<Answer>> {
    let explain = |error: Error| input::explain(error, &request.problem);
    let mut plan = Plan::new(request.clone()).map_err(explain)?;
    let journal =
        checkpoint.map(|directory| Journal::open(directory, &request, &mut plan)).transpose()?;
    let (mut finished, mut executor) = (HashSet::new(), Executor::default());
    loop {
        let step = plan.advance().map_err(explain)?;
        profile.iter_mut().for_each(Profile::planned);
        let tasks = match step.next {
            Next::Tasks(tasks) => tasks,
            Next::Answer(answer) => {
                _ = events.send(Event::Round { stages: step.stages, tasks: Vec::new() });
                profile.iter().for_each(|profile| eprintln!("{profile}"));
                return Ok(answer);
            }
        };
        if let Some(task) = tasks.iter().find(|task| finished.contains(task.key())) {
            bail!("the output of the task {} cannot be read back", task.key());
        }
        let stages = tasks.iter().map(|task| task.stage().to_owned()).collect();
        _ = events.send(Event::Round { stages: step.stages, tasks: stages });
        let done = |task: &Task, output: &Output| {
            journal.iter().try_for_each(|journal| journal.append(task.key(), output))?;
            _ = events.send(Event::TaskDone { stage: task.stage().to_owned() });
            anyhow::Ok(())
        };
        let outputs = match &mut profile {
            None => executor.run(&tasks, done)?,
            // Each starts from its beginning, as it would on another worker.
            Some(profile) => {
                let mut outputs = Vec::new();
                for task in tasks.chunks(1) {
                    outputs.extend(Executor::default().run(task, done)?);
                    profile.ran(task[0].key());
                }
                outputs
            }
        };
        for (task, output) in tasks.iter().zip(outputs) {
            plan.record(task.key(), output);
            finished.insert(task.key().to_owned());
        }
    }
}

fn watch(inbox: &mpsc::Receiver<Event>, arguments: &Arguments) -> anyhow::Result<Box<Answer>> {
    let mut progress = Progress::new(arguments.quiet || arguments.json_progress);
    let mut feed = arguments.json_progress.then(Feed::default);
    let mut tally = Tally::default();
    let start = Instant::now();
    let mut counted = start;
    let memory_limit = arguments.memory_limit.or_else(compute::bearable_mebibytes);
    loop {
        let event = inbox.recv_timeout(compute::WATCH_INTERVAL);
        let now = Instant::now();
        tally.add_time(now - std::mem::replace(&mut counted, now));
        if let Some(limit) = arguments.time_limit.filter(|&limit| now - start > limit) {
            bail!("the time limit of {} s was reached", limit.as_secs_f64());
        }
        if let Some(limit) = memory_limit.filter(|&m| compute::resident_mebibytes() > m) {
            bail!("the memory limit of {limit} MiB was reached");
        }
        match event {
            Ok(Event::Round { stages, tasks }) => tally.begin_round(&stages, &tasks),
            Ok(Event::TaskDone { stage }) => tally.stage(&stage).done += 1,
            Ok(Event::End(answer)) => return answer,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(anyhow!("the solver crashed")),
        }
        tally.stages.iter().for_each(|stage| progress.show(stage));
        if feed.as_mut().is_some_and(|feed| feed.show(&tally.stages).is_err()) {
            // There is nowhere left to say why.
            std::process::exit(Exit::Failed as i32);
        }
    }
}

/// The stages of a run. Time between rounds counts towards the stage of the round before.
#[derive(Default)]
struct Tally {
    stages: Vec<Stage>,
    current: Option<usize>,
}

impl Tally {
    fn stage(&mut self, name: &str) -> &mut Stage {
        let index = self.stages.iter().position(|stage| stage.name == name).unwrap_or_else(|| {
            self.stages.push(Stage { name: name.to_owned(), ..Stage::default() });
            self.stages.len() - 1
        });
        &mut self.stages[index]
    }

    fn begin_round(&mut self, stages: &[String], tasks: &[String]) {
        for name in stages {
            self.stage(name);
        }
        for name in tasks {
            self.stage(name).total += 1;
        }
        self.current = self.stages.iter().position(|stage| stage.done < stage.total);
        for (index, stage) in self.stages.iter_mut().enumerate() {
            let passed = self.current.is_none_or(|current| index < current);
            stage.finished = stage.done == stage.total && (passed || stage.total > 0);
        }
    }

    fn add_time(&mut self, time: Duration) {
        if let Some(current) = self.current {
            self.stages[current].seconds += time.as_secs_f64();
        }
    }
}
