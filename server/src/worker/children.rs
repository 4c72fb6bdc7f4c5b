//! A worker's compute children. They are kept between tasks, because starting one costs more than a
//! small task and because one that has planned a job still holds its checkpoints.

use std::{
    collections::HashMap,
    convert::Infallible,
    io,
    num::NonZeroUsize,
    os::{fd::OwnedFd, unix::net::UnixStream as StdStream},
    sync::{Arc, Mutex, MutexGuard, Weak},
    time::{Duration, Instant},
};

use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    net::UnixStream,
    process::Command,
    sync::Notify,
    task::JoinHandle,
};
use uuid::Uuid;

use crate::compute::{
    self,
    protocol::{self, CROWDED_OUT, OVER_MEMORY_LIMIT, Order, Outcome, Reply},
};

/// A child that holds more is not given to another job, whose memory limit would pay for it.
const LEAN_MEBIBYTES: u32 = 32;

/// How long a child that is not lean waits for more of its job.
const LINGER: Duration = Duration::from_secs(30);

/// How long no more tasks are claimed after one had to make room.
const RESPITE: Duration = Duration::from_secs(10);

/// How much of a child's last words goes into the reason for its death.
const LAST_WORDS: usize = 1000;

/// Why a child did not reply.
#[derive(Debug)]
pub enum Death {
    OverMemoryLimit,
    /// It had to make room for tasks that began earlier, or had too little beside its paused ones.
    Evicted,
    Crashed(String),
}

/// Dropping it kills the process.
pub struct Child {
    process: tokio::process::Child,
    socket: BufReader<UnixStream>,
    last_words: JoinHandle<String>,
    resident_mebibytes: u32,
    last_job: Option<Uuid>,
    last_used: Instant,
    /// When it last began each raced task of that job, by [`work_of`]. It may have the task paused.
    raced: HashMap<String, Instant>,
    /// Tells it to make room. Each task has a new one.
    eviction: Arc<Notify>,
    /// The job whose plan it holds, and the revision of the last checkpoint that it was given.
    pub plan: Option<(Uuid, i64)>,
    memory_limit: Option<u32>,
}

impl Child {
    pub fn spawn(threads: NonZeroUsize) -> io::Result<Self> {
        let ((socket, their_socket), (log, their_log)) = (socket_pair()?, socket_pair()?);
        // This stays the running binary when an upgrade replaces the file.
        let linux = cfg!(target_os = "linux");
        let program = if linux { "/proc/self/exe".into() } else { std::env::current_exe()? };
        let process = Command::new(program)
            .arg0("vqe")
            .args(["compute", &threads.to_string()])
            .env_remove("DATABASE_URL")
            .env_remove("PGPASSWORD")
            .env_remove("RUST_BACKTRACE")
            .stdin(their_socket)
            .stdout(their_log.try_clone()?)
            .stderr(their_log)
            .process_group(0)
            .kill_on_drop(true)
            .spawn()?;
        Ok(Self {
            process,
            socket: BufReader::with_capacity(1 << 16, socket),
            last_words: tokio::spawn(last_words(log)),
            resident_mebibytes: 0,
            last_job: None,
            raced: HashMap::new(),
            last_used: Instant::now(),
            eviction: Arc::default(),
            plan: None,
            memory_limit: None,
        })
    }

    /// Readies the child for work on this job, under this limit.
    pub async fn enlist(&mut self, job: Uuid, mebibytes: Option<u32>) -> Result<(), Death> {
        if self.last_job.replace(job).is_some_and(|last| last != job) {
            self.raced.clear();
            self.tell(&Order::Forget).await?;
        }
        if std::mem::replace(&mut self.memory_limit, mebibytes) == mebibytes {
            return Ok(());
        }
        // A plan remembers which tasks passed the limit, so it does not outlast a change.
        self.plan = None;
        self.tell(&Order::LimitMemory(mebibytes)).await
    }

    /// Gives the order that runs the task with this key.
    pub async fn begin(&mut self, key: &str, order: &Order) -> Result<(), Death> {
        self.raced.extend(work_of(key).map(|work| (work.to_owned(), Instant::now())));
        self.tell(order).await
    }

    pub async fn tell(&mut self, order: &Order) -> Result<(), Death> {
        match self.socket.write_all(&protocol::line(order)).await {
            Ok(()) => Ok(()),
            Err(_) => Err(self.cause_of_death().await),
        }
    }

    pub async fn ask(&mut self, order: &Order) -> Result<Outcome, Death> {
        self.tell(order).await?;
        self.reply().await
    }

    /// Returns when the child begins to reply, or has ended. Giving up the wait loses nothing.
    pub async fn await_reply(&mut self) {
        _ = self.socket.fill_buf().await;
    }

    pub async fn reply(&mut self) -> Result<Outcome, Death> {
        let mut line = String::new();
        let read = tokio::select! {
            read = self.socket.read_line(&mut line) => read,
            () = self.eviction.notified() => return Err(Death::Evicted),
        };
        match read.ok().and_then(|_| serde_json::from_str::<Reply>(&line).ok()) {
            Some(reply) => {
                self.resident_mebibytes = reply.resident_mebibytes;
                Ok(reply.outcome)
            }
            None => Err(self.cause_of_death().await),
        }
    }

    async fn cause_of_death(&mut self) -> Death {
        // A child that has only closed its socket gets a moment to say why.
        if tokio::time::timeout(Duration::from_secs(2), self.process.wait()).await.is_err() {
            _ = self.process.start_kill();
        }
        let status = match self.process.wait().await {
            Ok(status) if status.code() == Some(OVER_MEMORY_LIMIT) => {
                return Death::OverMemoryLimit;
            }
            Ok(status) if status.code() == Some(CROWDED_OUT) => return Death::Evicted,
            Ok(status) => status.to_string(),
            Err(error) => error.to_string(),
        };
        let words = (&mut self.last_words).await.unwrap_or_default();
        let colon = if words.is_empty() { "" } else { ": " };
        Death::Crashed(format!("the compute process ended with {status}{colon}{words}"))
    }

    fn is_lean(&self) -> bool {
        self.resident_mebibytes <= LEAN_MEBIBYTES
    }
}

/// What all rounds of a raced task have in common: its key before the cap.
fn work_of(key: &str) -> Option<&str> {
    key.rsplit_once('@').map(|(work, _)| work)
}

/// Of tasks with these sizes, in the order of their starts, the large one that began last. The large
/// one that began first always stays, so every task finishes in the end.
fn to_evict(sizes: &[u32], mebibytes: u32) -> Option<usize> {
    let large = (0..sizes.len()).filter(|&i| sizes[i] > LEAN_MEBIBYTES);
    large.skip(1).last().filter(|_| sizes.iter().sum::<u32>() > mebibytes)
}

fn socket_pair() -> io::Result<(UnixStream, OwnedFd)> {
    let (ours, theirs) = StdStream::pair()?;
    ours.set_nonblocking(true)?;
    Ok((UnixStream::from_std(ours)?, theirs.into()))
}

async fn last_words(mut log: UnixStream) -> String {
    let mut tail = Vec::new();
    while log.read_buf(&mut tail).await.is_ok_and(|count| count > 0) {
        tail.drain(..tail.len().saturating_sub(LAST_WORDS));
    }
    String::from_utf8_lossy(&tail).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The children that are between tasks, the least recently used first.
pub struct Children {
    threads: NonZeroUsize,
    capacity: usize,
    idle: Mutex<Vec<Child>>,
    load: Mutex<Load>,
}

#[derive(Default)]
struct Load {
    /// The process ids of the children that have tasks, the longest at work first.
    busy: Vec<(u32, Weak<Notify>)>,
    last_eviction: Option<Instant>,
}

impl Children {
    /// Starts one child at once, so that a worker which cannot is found out before it claims.
    pub fn new(threads: NonZeroUsize, capacity: usize) -> io::Result<Self> {
        let idle = Mutex::new(vec![Child::spawn(threads)?]);
        Ok(Self { threads, capacity, idle, load: Mutex::default() })
    }

    /// The child that knows this task of the job best, or a new one.
    pub fn take(&self, job: Uuid, key: &str) -> io::Result<Child> {
        let mut idle = self.living();
        let fit = idle.iter().enumerate().filter(|(_, c)| c.is_lean() || c.last_job == Some(job));
        let best = fit.max_by_key(|(_, child)| {
            let planned = child.plan.filter(|&(planned, _)| planned == job);
            let is_known = child.last_job == Some(job);
            let raced = work_of(key).filter(|_| is_known).and_then(|work| child.raced.get(work));
            (raced, planned, is_known, child.plan.is_none())
        });
        let found = best.map(|(index, _)| index).map(|index| idle.remove(index));
        drop(idle);
        let child = found.map_or_else(|| Child::spawn(self.threads), Ok)?;
        self.load()
            .busy
            .extend(child.process.id().map(|pid| (pid, Arc::downgrade(&child.eviction))));
        Ok(child)
    }

    pub fn put_back(&self, mut child: Child) {
        (child.last_used, child.eviction) = (Instant::now(), Arc::default());
        let private = child.process.id().and_then(compute::private_mebibytes);
        child.resident_mebibytes = private.unwrap_or(child.resident_mebibytes);
        let mut idle = self.living();
        idle.push(child);
        if idle.len() > self.capacity {
            idle.remove(0);
        }
    }

    /// Gives back the memory of children whose jobs have gone quiet.
    pub fn trim(&self) {
        self.living().retain(|child| child.is_lean() || child.last_used.elapsed() < LINGER);
    }

    /// Each child keeps its own limit, and this keeps the one on their sum.
    pub async fn keep_within(&self, mebibytes: Option<u32>) -> Infallible {
        let Some(mebibytes) = mebibytes else { return std::future::pending().await };
        loop {
            tokio::time::sleep(2 * compute::WATCH_INTERVAL).await;
            self.make_room(mebibytes);
        }
    }

    /// Idle children go first.
    fn make_room(&self, mebibytes: u32) {
        let mut load = self.load();
        let sizes = load.busy.iter().map(|&(pid, _)| compute::private_mebibytes(pid).unwrap_or(0));
        let sizes: Vec<u32> = sizes.collect();
        let busy: u32 = sizes.iter().sum();
        let mut idle = self.idle.lock().expect("nothing panics while holding the list");
        if busy + idle.iter().map(|child| child.resident_mebibytes).sum::<u32>() > mebibytes {
            idle.retain(Child::is_lean);
        }
        if let Some(last) = to_evict(&sizes, mebibytes) {
            load.busy[last].1.upgrade().inspect(|eviction| eviction.notify_one());
            load.last_eviction = Some(Instant::now());
        }
    }

    pub fn are_busy(&self) -> bool {
        !self.load().busy.is_empty()
    }

    /// Whether another task would probably be evicted too.
    pub fn are_crowded(&self) -> bool {
        self.load().last_eviction.is_some_and(|time| time.elapsed() < RESPITE)
    }

    fn load(&self) -> MutexGuard<'_, Load> {
        let mut load = self.load.lock().expect("nothing panics while holding the list");
        load.busy.retain(|(_, eviction)| eviction.strong_count() > 0);
        load
    }

    fn living(&self) -> MutexGuard<'_, Vec<Child>> {
        let mut idle = self.idle.lock().expect("nothing panics while holding the list");
        idle.retain_mut(|child| matches!(child.process.try_wait(), Ok(None)));
        idle
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_large_task_makes_room_and_never_the_only_one() {
        assert_eq!(to_evict(&[400, 300, 200, 10], 1000), None);
        assert_eq!(to_evict(&[400, 500, 200, 10], 1000), Some(2));
        assert_eq!(to_evict(&[10, 995, 10], 1000), None);
    }
}
