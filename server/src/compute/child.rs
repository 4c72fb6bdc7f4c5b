//! The compute child: `vqe compute`, which a worker starts with a socket as its standard input.
//!
//! FLINT aborts on failure and cannot be interrupted, so only a process boundary gives prompt
//! cancellation and a memory limit that spares the worker.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::{self, BufRead, BufReader, Write},
    num::NonZeroUsize,
    os::{fd::AsFd, unix::net::UnixStream},
    process,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering},
        mpsc,
    },
    thread,
};

use anyhow::{Context, anyhow};
use serde_json::value::to_raw_value;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use vqe_core::{Error, Next, Plan, Previewer, Task};

use super::protocol::{
    self, Glance, Glimpse, NewTask, OVER_MEMORY_LIMIT, Order, Outcome, Reply, Round,
};

/// In mebibytes.
static MEMORY_LIMIT: AtomicU32 = AtomicU32::new(u32::MAX);

pub fn run(threads: NonZeroUsize) -> anyhow::Result<()> {
    // systemd and Slurm signal every process of a service. It is for the worker to end this one,
    // or the task would seem to have crashed.
    for signal in [SIGHUP, SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::default())?;
    }
    #[cfg(target_os = "linux")]
    {
        // Unlike the closing of the socket, this also ends a child that is stopped.
        nix::sys::prctl::set_pdeathsig(nix::sys::signal::Signal::SIGKILL)?;
        nix::sys::prctl::set_name(c"vqe-compute")?;
        // If the machine runs out of memory, lose a task and not the worker or the database.
        _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    }
    super::start_pool(threads)?;

    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let reader = BufReader::new(socket.try_clone()?);
    let (lines, inbox) = mpsc::channel();
    thread::spawn(move || {
        // The input ends when the worker is gone.
        if reader.lines().map_while(Result::ok).all(|line| lines.send(line).is_ok()) {
            process::exit(0);
        }
    });
    thread::spawn(|| {
        loop {
            thread::sleep(super::WATCH_INTERVAL);
            if MEMORY_LIMIT.load(Ordering::Relaxed) != u32::MAX {
                check_memory();
            }
        }
    });
    let builder = thread::Builder::new().stack_size(super::STACK_BYTES);
    let computing = builder.spawn(move || obey(inbox, socket))?;
    computing.join().map_err(|_| anyhow!("the solver crashed"))?
}

/// Returns the resident memory, if it is within the limit.
fn check_memory() -> u32 {
    let resident = super::resident_mebibytes();
    if resident > MEMORY_LIMIT.load(Ordering::Relaxed) {
        process::exit(OVER_MEMORY_LIMIT);
    }
    resident
}

fn obey(inbox: mpsc::Receiver<String>, mut socket: UnixStream) -> anyhow::Result<()> {
    let mut planner = None;
    for line in inbox {
        let order = serde_json::from_str(&line)?;
        drop(line);
        let outcome = match order {
            Order::LimitMemory(limit) => {
                MEMORY_LIMIT.store(limit.unwrap_or(u32::MAX), Ordering::Relaxed);
                continue;
            }
            Order::Begin(request) => {
                planner = Some(Planner { plan: Plan::new(request), reports: BTreeMap::new() });
                continue;
            }
            Order::Record(checkpoint) => {
                if let Ok(plan) = &mut planner.as_mut().context("no plan was begun")?.plan {
                    plan.record(&checkpoint.key, checkpoint.output.into());
                }
                continue;
            }
            Order::Advance => planner.as_mut().context("no plan was begun")?.advance()?,
            Order::Preview(glance) => Outcome::Preview(rayon::scope(|_| preview(&glance))),
            Order::Run(task) => Outcome::Output(run_task(&task)),
        };
        let reply = Reply { outcome, resident_mebibytes: check_memory() };
        socket.write_all(&protocol::line(&reply))?;
    }
    Ok(())
}

/// A task of another version gets an output that no plan can read, so it is planned again.
fn run_task(json: &str) -> String {
    let task = serde_json::from_str::<Task>(json).ok();
    let output = task.and_then(|task| rayon::scope(|_| task.run().ok()));
    output.map(|output| output.as_str().to_owned()).unwrap_or_default()
}

fn preview(Glance { request, state, is_formula, time }: &Glance) -> Glimpse {
    /// The state is stored at every step, so one that outgrows this ends its lane.
    const MOST_STATE_BYTES: usize = 8 << 20;
    let start = std::time::Instant::now();
    let Some(mut previewer) = Previewer::new(request, state) else {
        return Glimpse { is_done: true, ..Glimpse::default() };
    };
    let wants = if *is_formula { Previewer::wants_formula } else { Previewer::wants_points };
    while wants(&previewer) {
        if *is_formula {
            previewer.work_on_formula()
        } else {
            previewer.work_on_points()
        }
        if start.elapsed() > *time {
            break;
        }
    }
    let state =
        Some(previewer.saved()).filter(|s| wants(&previewer) && s.len() <= MOST_STATE_BYTES);
    let (is_done, preview) = (state.is_none(), previewer.preview().clone());
    Glimpse { state: state.unwrap_or_default(), preview, is_done }
}

struct Planner {
    plan: Result<Plan, Error>,
    /// A stage reports once for each part of the problem that goes through it.
    reports: BTreeMap<String, Vec<serde_json::Value>>,
}

impl Planner {
    fn advance(&mut self) -> serde_json::Result<Outcome> {
        let step = match self.plan.as_mut().map_err(|error| error.clone()).and_then(Plan::advance) {
            Ok(step) => step,
            Err(error) => {
                return Ok(Outcome::NoAnswer {
                    refused: error.is_refusal(),
                    message: error.to_string(),
                });
            }
        };
        let mut round =
            Round { stages: step.stages, reports: Vec::new(), tasks: Vec::new(), answer: None };
        let mut reported = BTreeSet::new();
        for report in step.reports {
            self.reports.entry(report.stage.clone()).or_default().push(report.output);
            reported.insert(report.stage);
        }
        for stage in reported {
            let outputs = to_raw_value(&self.reports[&stage])?;
            round.reports.push((stage, outputs));
        }
        match step.next {
            Next::Answer(answer) => round.answer = Some(to_raw_value(&answer)?),
            Next::Tasks(tasks) if tasks.is_empty() => {
                let message = "the plan has neither tasks nor an answer".to_owned();
                return Ok(Outcome::NoAnswer { refused: false, message });
            }
            Next::Tasks(tasks) => {
                for task in tasks {
                    let (key, stage) = (task.key().to_owned(), task.stage().to_owned());
                    round.tasks.push(NewTask { key, stage, input: to_raw_value(&task)? });
                }
            }
        }
        Ok(Outcome::Round(round))
    }
}
