//! The compute child: `vqe compute`, which a worker starts with a socket as its standard input.
//!
//! FLINT aborts on failure and cannot be interrupted, so only a process boundary gives prompt
//! cancellation and a memory limit that spares the worker.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    io::{self, BufRead, BufReader, Write},
    num::NonZeroUsize,
    os::{
        fd::AsFd,
        unix::{net::UnixStream, process::parent_id},
    },
    panic::{self, AssertUnwindSafe},
    process,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, Ordering},
    },
    thread,
};

use anyhow::{Context, anyhow};
use serde_json::value::to_raw_value;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use vqe_core::{Error, Executor, Next, Output, Plan, Previewer, Task};

use super::protocol::{
    self, CROWDED_OUT, NewTask, OVER_MEMORY_LIMIT, Order, Outcome, PreviewOrder, PreviewProgress,
    Reply, Round,
};

/// In mebibytes.
static MEMORY_LIMIT: AtomicU32 = AtomicU32::new(u32::MAX);

static HAS_PAUSED_TASKS: AtomicBool = AtomicBool::new(false);

pub fn run(threads: NonZeroUsize) -> anyhow::Result<()> {
    // systemd and Slurm signal every process of a service. It is for the worker to end this one,
    // or the task would seem to have crashed.
    for signal in [SIGHUP, SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::default())?;
    }
    #[cfg(target_os = "linux")]
    {
        // Unlike the watch below, this also ends a child that is stopped.
        nix::sys::prctl::set_pdeathsig(nix::sys::signal::Signal::SIGKILL)?;
        nix::sys::prctl::set_name(c"vqe-compute")?;
        // If the machine runs out of memory, lose a task and not the worker or the database.
        _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    }
    super::start_pool(threads)?;

    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let worker = parent_id();
    thread::spawn(move || {
        while parent_id() == worker {
            thread::sleep(super::WATCH_INTERVAL);
            if MEMORY_LIMIT.load(Ordering::Relaxed) != u32::MAX {
                check_memory();
            }
        }
        process::exit(0);
    });
    // Within the pool, so that no small task waits for a change of threads.
    let obeyed = panic::catch_unwind(AssertUnwindSafe(|| rayon::scope(|_| obey(&socket))));
    obeyed.map_err(|_| anyhow!("the solver crashed"))?
}

/// Returns the resident memory, if it is within the limit.
fn check_memory() -> u32 {
    let resident = super::resident_mebibytes();
    if resident > MEMORY_LIMIT.load(Ordering::Relaxed) {
        let is_crowded = HAS_PAUSED_TASKS.load(Ordering::Relaxed);
        process::exit(if is_crowded { CROWDED_OUT } else { OVER_MEMORY_LIMIT });
    }
    resident
}

fn obey(mut socket: &UnixStream) -> anyhow::Result<()> {
    let (mut planner, mut executor) = (None, Executor::default());
    for line in BufReader::with_capacity(1 << 16, socket).lines().map_while(Result::ok) {
        let order = serde_json::from_str(&line)?;
        drop(line);
        HAS_PAUSED_TASKS.store(executor.has_paused_tasks(), Ordering::Relaxed);
        let outcome = match order {
            Order::LimitMemory(limit) => {
                MEMORY_LIMIT.store(limit.unwrap_or(u32::MAX), Ordering::Relaxed);
                continue;
            }
            Order::Begin(request) => {
                planner = Some(Planner { plan: Plan::new(request), reports: BTreeMap::new() });
                continue;
            }
            Order::Forget => {
                executor = Executor::default();
                continue;
            }
            Order::Record { key, output } => {
                planner.as_mut().context("no plan was begun")?.record(&key, output.into());
                continue;
            }
            Order::Advance => planner.as_mut().context("no plan was begun")?.advance()?,
            Order::Preview(order) => Outcome::Preview(preview(&order)),
            Order::Run(task) => Outcome::Output(run_task(&mut executor, task, None)),
            Order::RunAndRecord(task) => {
                Outcome::Output(run_task(&mut executor, task, planner.as_mut()))
            }
        };
        let reply = Reply { outcome, resident_mebibytes: check_memory() };
        socket.write_all(&protocol::line(&reply))?;
    }
    Ok(())
}

/// A task of another version gets an output that no plan can read, so it is planned again.
fn run_task(executor: &mut Executor, json: String, planner: Option<&mut Planner>) -> String {
    let Ok(task) = serde_json::from_str::<Task>(&json) else { return String::new() };
    drop(json);
    let outputs = executor.run(std::slice::from_ref(&task), |_, _| Ok::<_, Error>(()));
    let Some(output) = outputs.into_iter().flatten().next() else { return String::new() };
    let text = output.as_str().to_owned();
    if let Some(planner) = planner {
        planner.record(task.key(), output);
    }
    text
}

fn preview(PreviewOrder { request, state, is_formula, time }: &PreviewOrder) -> PreviewProgress {
    /// The state is stored at every step, so one that outgrows this ends its lane.
    const MOST_STATE_BYTES: usize = 8 << 20;
    let start = std::time::Instant::now();
    let Some(mut previewer) = Previewer::new(request, state) else {
        return PreviewProgress { is_done: true, ..PreviewProgress::default() };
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
    PreviewProgress { state: state.unwrap_or_default(), preview, is_done }
}

struct Planner {
    plan: Result<Plan, Error>,
    /// A stage reports once for each part of the problem that goes through it.
    reports: BTreeMap<String, Vec<serde_json::Value>>,
}

impl Planner {
    fn record(&mut self, key: &str, output: Output) {
        if let Ok(plan) = &mut self.plan {
            plan.record(key, output);
        }
    }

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
        let mut round = Round {
            stages: step.stages,
            reports: Vec::new(),
            tasks: VecDeque::new(),
            answer: None,
        };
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
                    round.tasks.push_back(NewTask { key, stage, input: to_raw_value(&task)? });
                }
            }
        }
        Ok(Outcome::Round(round))
    }
}
