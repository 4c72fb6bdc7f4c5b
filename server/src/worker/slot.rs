//! One turn with one job: its tasks and planning steps, one after the other, under a heartbeat.

use std::{
    future, io, mem,
    pin::pin,
    sync::Arc,
    time::{Duration, Instant},
};

use tokio_util::sync::CancellationToken;
use vqe_core::Task;

use super::{
    Shared,
    children::{Child, Death},
    planning::{self, Afterwards, Planned, SHORTAGE},
};
use crate::{
    compute::protocol::{Order, Outcome},
    store::{self, Claimant, Handover, Lease},
};

/// How long a slot goes on with one job before the queue chooses again. Going on saves a commit for
/// each task.
const TURN: Duration = Duration::from_millis(500);

/// A cancellation normally comes as a signal. The heartbeat finds it if that was lost.
const HEARTBEAT: Duration = Duration::from_millis(750);

pub struct Slot {
    pub shared: Arc<Shared>,
    pub claimant: Claimant,
    /// Asks the slot to hand its task back.
    pub stop: CancellationToken,
}

/// A lease, and the child that has already begun its task, if one has.
type Assignment = (Lease, Option<Child>);

enum Computed {
    Output(String, Child),
    Step(Planned),
}

/// Why an attempt has no outcome.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("the child died")]
    Death(Death),
    #[error("cannot start a compute process: {0}")]
    Spawn(#[from] io::Error),
    #[error("{0}")]
    Store(#[from] store::Error),
    #[error("the job was deleted")]
    Deleted,
}

impl From<Death> for Fault {
    fn from(death: Death) -> Self {
        Self::Death(death)
    }
}

impl Slot {
    pub async fn take_turn(self, first: Lease) {
        let end = Instant::now() + TURN;
        let mut next = Some((first, None));
        while let Some((lease, begun)) = next {
            next = self.attempt(&lease, begun, end).await;
        }
    }

    /// Returns what follows, if the turn goes on.
    async fn attempt(
        &self,
        lease: &Lease,
        begun: Option<Child>,
        end_of_turn: Instant,
    ) -> Option<Assignment> {
        let mut heartbeat = pin!(self.keep_alive(lease));
        let computed = tokio::select! {
            computed = self.compute(lease, begun) => Some(computed),
            () = self.stop.cancelled() => None,
            () = &mut heartbeat => {
                tracing::info!(job = %lease.job_id, task = lease.key, "stopped: the lease is gone");
                return None;
            }
        };
        let stay = Instant::now() < end_of_turn && !self.stop.is_cancelled();
        let write = async {
            let fault = match computed {
                None => None,
                Some(Err(Fault::Death(death))) => match self.concede(lease, &death).await {
                    Ok(true) => return None,
                    Ok(false) => Some(death.into()),
                    Err(error) => Some(error.into()),
                },
                Some(Err(fault)) => Some(fault),
                Some(Ok(computed)) => match self.record(lease, computed, stay).await {
                    Ok(following) => return following,
                    Err(error) => Some(error.into()),
                },
            };
            if let Some(pause) = self.give_up(lease, fault).await {
                self.stop.run_until_cancelled(tokio::time::sleep(pause)).await;
            }
            None
        };
        // The lease must last until the write is in, and the write itself ends it.
        let keep_alive = async {
            heartbeat.await;
            future::pending().await
        };
        tokio::select! {
            following = self.claimant.waiting_for(write) => following,
            never = keep_alive => never,
        }
    }

    /// Returns when the lease is known to be gone. While the database is away the task goes on:
    /// the fence decides later whether its output counts.
    async fn keep_alive(&self, lease: &Lease) {
        let mut end_of_job = self.shared.signals.end_of(lease.job_id);
        let interval = HEARTBEAT.min(self.shared.options.lease / 5).as_secs_f64();
        let (mut left, mut counted) = (lease.seconds_left.unwrap_or(f64::INFINITY), Instant::now());
        loop {
            let elapsed = mem::replace(&mut counted, Instant::now()).elapsed().as_secs_f64();
            let pause = if self.claimant.is_blocked() {
                interval
            } else {
                left -= elapsed;
                left.max(0.05).min(interval)
            };
            end_of_job.wait(Duration::from_secs_f64(pause)).await;
            match self.shared.control.renew(&self.claimant, lease).await {
                Ok(true) => {}
                Ok(false) => return,
                Err(error) => tracing::debug!(%error, "a heartbeat failed"),
            }
        }
    }

    async fn compute(&self, lease: &Lease, begun: Option<Child>) -> Result<Computed, Fault> {
        let mut child = match (begun, &lease.input) {
            (Some(child), _) => child,
            (None, Some(stored)) => self.begin_task(lease, stored).await?,
            (None, None) => return self.plan(lease).await.map(Computed::Step),
        };
        match child.reply().await? {
            Outcome::Output(output) => Ok(Computed::Output(output, child)),
            _ => unreachable!("a task replies with its output"),
        }
    }

    async fn begin_task(&self, lease: &Lease, stored: &str) -> Result<Child, Fault> {
        let mut child = self.child_for(lease).await?;
        let task = self.claimant.waiting_for(self.shared.store.unstow(stored.to_owned())).await?;
        // A task that cannot be read is planned again.
        child.begin(&lease.key, &Order::Run(task.unwrap_or_default())).await?;
        Ok(child)
    }

    async fn plan(&self, lease: &Lease) -> Result<Planned, Fault> {
        let mut child = self.child_for(lease).await?;
        let catch_up = planning::catch_up::<Fault>(&self.shared.store, &mut child, lease.job_id);
        if !self.claimant.waiting_for(catch_up).await? {
            return Err(Fault::Deleted);
        }
        let left = lease.seconds_left.unwrap_or(f64::INFINITY);
        let stretch = left.clamp(0.0, self.shared.options.run_ahead.as_secs_f64());
        Ok(planning::run_ahead(child, Duration::from_secs_f64(stretch)).await?)
    }

    async fn child_for(&self, lease: &Lease) -> Result<Child, Fault> {
        let mut child = self.shared.children.take(lease.job_id, &lease.key)?;
        child.enlist(lease.job_id, self.memory_limit(lease)).await?;
        Ok(child)
    }

    /// The job's limit or the worker's, whichever is lower.
    fn memory_limit(&self, lease: &Lease) -> Option<u32> {
        lease
            .memory_limit
            .map(i32::unsigned_abs)
            .into_iter()
            .chain(self.shared.options.memory)
            .min()
    }

    async fn record(
        &self,
        lease: &Lease,
        computed: Computed,
        stay: bool,
    ) -> Result<Option<Assignment>, store::Error> {
        let Shared { store, children, .. } = &*self.shared;
        let (job, mut begun) = (lease.job_id, None);
        let handover = match computed {
            Computed::Output(output, child) => {
                children.put_back(child);
                store.finish_task(&self.claimant, lease, &output, stay).await?
            }
            Computed::Step(Planned::Round { round, finished, child }) => {
                let stay = stay || matches!(child, Afterwards::Busy(_));
                let handover =
                    store.finish_planning(&self.claimant, lease, (&round, &finished), stay).await?;
                if handover.accepted && round.answer.is_some() {
                    tracing::info!(%job, "job succeeded");
                }
                match child {
                    Afterwards::Idle(mut child) => {
                        // A plan gives each report once, so one whose step was not stored is spoilt.
                        if !handover.accepted || round.answer.is_some() {
                            child.plan = None;
                        }
                        children.put_back(child);
                    }
                    Afterwards::Busy(child) => {
                        let following = handover.following.as_ref().map(|lease| &lease.key);
                        let is_leased = following == round.tasks.front().map(|task| &task.key);
                        begun = (handover.accepted && is_leased).then_some(child);
                    }
                    Afterwards::Dead => {}
                }
                handover
            }
            Computed::Step(Planned::NoAnswer { refused, message, mut child }) => {
                child.plan = None;
                children.put_back(child);
                let kind = if refused { "refused" } else { "failed" };
                tracing::info!(%job, kind, reason = ?message, "job has no answer");
                let accepted = store.fail_job(&self.claimant, lease, (kind, &message)).await?;
                Handover { accepted, following: None }
            }
        };
        if !handover.accepted {
            tracing::info!(%job, task = lease.key, "a late write was rejected");
        }
        Ok(handover.following.map(|lease| (lease, begun)))
    }

    /// If a task of a race has run out of memory, its method loses and the job goes on. Returns
    /// whether that is so.
    async fn concede(&self, lease: &Lease, death: &Death) -> Result<bool, store::Error> {
        let store = &self.shared.store;
        let is_short = match death {
            Death::OverMemoryLimit => true,
            // So the kernel and FLINT end a process that is short of memory, but once may be chance.
            Death::Crashed(_) => store.is_last_attempt(&self.claimant, lease).await?,
            Death::Evicted => false,
        };
        let Some(stored) = lease.input.clone().filter(|_| is_short) else { return Ok(false) };
        let task = store.unstow(stored).await?.and_then(|json| serde_json::from_str(&json).ok());
        let Some(output) = task.as_ref().and_then(Task::out_of_memory) else { return Ok(false) };
        tracing::warn!(job = %lease.job_id, task = lease.key, "a method ran out of memory and drops out");
        let marked = format!("{SHORTAGE}{}", output.as_str());
        store.finish_task(&self.claimant, lease, &marked, false).await.map(|_| true)
    }

    /// Puts the task back, which costs an attempt only if the task may be to blame. Returns how
    /// long the slot should rest.
    async fn give_up(&self, lease: &Lease, fault: Option<Fault>) -> Option<Duration> {
        let (job, task) = (lease.job_id, &lease.key);
        let blame = match &fault {
            None | Some(Fault::Deleted | Fault::Spawn(_)) => None,
            Some(Fault::Death(Death::Evicted)) => {
                tracing::warn!(%job, task, "handing a task back, for lack of memory beside others");
                None
            }
            Some(Fault::Death(Death::Crashed(how))) => Some(("crashed", how.clone())),
            Some(Fault::Death(Death::OverMemoryLimit)) => {
                let limit = self.memory_limit(lease);
                let is_own = limit == lease.memory_limit.map(i32::unsigned_abs);
                let (whose, limit) =
                    (if is_own { "the" } else { "the worker's" }, limit.unwrap_or(0));
                Some(("memory_limit", format!("it passed {whose} memory limit of {limit} MiB")))
            }
            // Computing the task again would only bring the same verdict.
            Some(Fault::Store(error)) if error.is_verdict() => {
                let step =
                    if task.is_empty() { "planning".into() } else { format!("the task {task}") };
                let reason = format!("the database failed {step}: {error}");
                tracing::error!(%job, ?reason, "job failed");
                match self.shared.store.fail_job(&self.claimant, lease, ("failed", &reason)).await {
                    Ok(_) => return None,
                    Err(_) => Some(("failed", reason)),
                }
            }
            Some(Fault::Store(error)) => Some(("failed", error.to_string())),
        };
        let blame = blame.as_ref().map(|(kind, message)| (*kind, message.as_str()));
        if let Some((kind, reason)) = blame {
            tracing::warn!(%job, task, kind, ?reason, "an attempt failed");
        }
        if let Err(error) = self.shared.store.release(&self.claimant, lease, blame).await {
            tracing::warn!(%job, task, %error, "cannot hand a task back; its lease will run out");
        }
        let Some(error @ Fault::Spawn(_)) = fault else { return None };
        tracing::error!(%error, "leaving the task to other workers for a while");
        Some(Duration::from_secs(5))
    }
}
