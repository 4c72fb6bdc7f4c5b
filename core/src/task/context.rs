//! A method's view of its checkpoints.

use std::{
    any::Any,
    collections::{HashMap, HashSet},
    mem,
    sync::Arc,
};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Output, Task, Work,
    checkpoints::Checkpoints,
    race::{Account, Losses},
    record::Record,
};
use crate::{
    Error,
    random::{Random, Stream, digest},
};

/// Whether to assert that a key always stands for the same task.
const CHECKS_KEYS: bool = cfg!(any(test, debug_assertions));

/// Why a method did not return a value.
#[derive(Debug)]
pub(crate) enum Stop {
    /// It needs tasks that have not been run, or more effort than its round of a race allows.
    Waiting,
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub(crate) type Flow<T> = Result<T, Stop>;

/// What a finished stage found, for people to read.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub stage: String,
    pub output: serde_json::Value,
}

/// A missing task, whose input is encoded only when it is handed out.
type Wanted = Box<dyn FnOnce() -> Task + Send + Sync>;

pub(crate) struct Context {
    seed: u64,
    /// Whether tasks run on the spot, without checkpoints.
    pub(super) inline: bool,
    checkpoints: Checkpoints,
    remembered: HashMap<String, Arc<dyn Any + Send + Sync>>,
    reported: HashSet<String>,
    /// The enclosing scopes, each followed by a slash.
    pub(super) scope: String,
    pub(super) stage: &'static str,
    pub(super) stages: Vec<String>,
    reports: Vec<Report>,
    pub(super) wanted: Vec<Wanted>,
    pub(super) record: Record,
    /// `None` outside a race.
    pub(super) account: Option<Account>,
    pub(super) losses: Losses,
    /// How many parts are being asked for side by side, and so share what is left of a budget.
    siblings: u64,
    /// What each key stands for, with [`CHECKS_KEYS`].
    asked: HashMap<String, Task>,
}

impl Context {
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            inline: false,
            checkpoints: Checkpoints::default(),
            remembered: HashMap::new(),
            reported: HashSet::new(),
            scope: String::new(),
            stage: "",
            stages: Vec::new(),
            reports: Vec::new(),
            wanted: Vec::new(),
            record: Record::default(),
            account: None,
            losses: Losses::default(),
            siblings: 1,
            asked: HashMap::new(),
        }
    }

    /// Runs part of a method inside one task: its own tasks run on the spot, on the rayon pool.
    pub fn inline<T>(
        random: &mut Random,
        body: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Result<T, Error> {
        let mut context = Self { inline: true, ..Self::new(random.word()) };
        let outcome = body(&mut context);
        random.relies_on(context.certainty());
        outcome.map_err(|stop| match stop {
            Stop::Error(error) => error,
            Stop::Waiting => unreachable!("inline tasks leave nothing to wait for"),
        })
    }

    pub fn record(&mut self, key: &str, output: Output) {
        self.checkpoints.record(key, output);
    }

    /// Begins one run of the method, by decoding the outputs that the last one missed.
    pub fn read_ahead(&mut self) {
        self.checkpoints.read_ahead();
    }

    /// Ends one run of the method.
    pub fn drain(&mut self) -> (Vec<String>, Vec<Report>, Vec<Task>) {
        (self.record, self.stage) = (Record::default(), "");
        let tasks = mem::take(&mut self.wanted).into_par_iter().map(|task| task()).collect();
        (mem::take(&mut self.stages), mem::take(&mut self.reports), tasks)
    }

    /// Lists stages before they begin, so that progress shows what is still to come.
    pub fn announce(&mut self, stages: &[&str]) {
        for &stage in stages {
            if !self.stages.iter().any(|known| known == stage) {
                self.stages.push(stage.to_owned());
            }
        }
    }

    /// Counts the tasks that follow towards `stage`.
    pub fn begin(&mut self, stage: &'static str) {
        self.announce(&[stage]);
        self.stage = stage;
    }

    /// Publishes what the current stage found.
    pub fn report(&mut self, output: impl FnOnce() -> serde_json::Value) {
        self.report_on(self.stage, "", output);
    }

    pub(super) fn report_on(
        &mut self,
        stage: &str,
        name: &str,
        output: impl FnOnce() -> serde_json::Value,
    ) {
        if self.reported.insert(self.key(name)) {
            self.reports.push(Report { stage: stage.to_owned(), output: output() });
        }
    }

    /// A value that is too cheap for a task, but too dear to work out on every run of the method.
    pub fn remember<T: Send + Sync + 'static>(
        &mut self,
        name: &str,
        value: impl FnOnce() -> T,
    ) -> Arc<T> {
        if self.inline {
            return Arc::new(value());
        }
        let known = self.remembered.entry(self.key(name)).or_insert_with(|| Arc::new(value()));
        Arc::clone(known).downcast().expect("a name has one type")
    }

    /// Runs `body` with its own space of task names.
    pub fn scoped<T>(&mut self, scope: &str, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.extend([scope, "/"]);
        let value = body(self);
        self.scope.truncate(outer);
        value
    }

    /// Runs `body` on each item in a scope of its own. All are asked before any is waited for, so
    /// that their tasks run side by side.
    pub fn each<I, T>(
        &mut self,
        scope: &str,
        items: &[I],
        mut body: impl FnMut(&mut Self, &I) -> Flow<T>,
    ) -> Flow<Vec<T>> {
        // How far one item gets differs from run to run, and must not show in the keys of the next.
        let (stage, siblings) = (self.stage, self.siblings);
        self.siblings = siblings.saturating_mul(items.len() as u64);
        let run = |(i, item)| {
            self.stage = stage;
            self.scoped(&format!("{scope}{i}"), |context| body(context, item))
        };
        let outcomes: Vec<Flow<T>> = items.iter().enumerate().map(run).collect();
        self.siblings = siblings;
        outcomes.into_iter().collect()
    }

    /// A stream for the method's own choices, the same on every run.
    pub fn random(&self, name: &str) -> Random {
        Stream::new(self.seed, &self.key(name)).answering_to(&self.record.reliance)
    }

    /// The output of the task `name`, which must be unique within its stage and scope.
    pub fn run<W: Work>(&mut self, name: &str, work: impl FnOnce() -> W) -> Flow<Arc<W::Output>> {
        if self.inline {
            return Ok(Arc::new(work().run(&mut self.random(name))?));
        }
        let key = self.key(name);
        let Some(finished) = self.checkpoints.finished(&key, self.account.is_some()) else {
            let least = self.checkpoints.least_cost(&key);
            let cap = self.account.map(|account| account.cap(self.siblings, least));
            self.charge(least)?;
            if self.account.is_none_or(|account| account.has_room(self.wanted.len())) {
                self.want(key, work(), cap);
            }
            return Err(Stop::Waiting);
        };
        if CHECKS_KEYS {
            self.check_key(&key, &work());
        }
        self.charge(finished.cost)?;
        self.relies_on(finished.certainty);
        Ok(finished.result?)
    }

    fn want<W: Work>(&mut self, key: String, work: W, cap: Option<u64>) {
        if CHECKS_KEYS {
            self.check_key(&key, &work);
        }
        self.checkpoints.expect::<W::Output>(&key);
        let (stage, seed) = (self.stage, self.seed);
        self.wanted.push(Box::new(move || {
            let task = Task::new(key, stage, seed, &work);
            if let Some(cap) = cap { task.capped(cap) } else { task }
        }));
    }

    fn check_key<W: Work>(&mut self, key: &str, work: &W) {
        let task = Task::new(key.to_owned(), self.stage, self.seed, work);
        let first = self.asked.entry(key.to_owned()).or_insert_with(|| task.clone());
        assert!(*first == task, "two tasks share the key {key}");
    }

    /// The outputs of one task for each index. The missing ones are handed out together.
    pub fn run_each<W: Work>(
        &mut self,
        name: &str,
        indices: impl IntoIterator<Item = usize>,
        work: impl Fn(usize) -> W,
    ) -> Flow<Vec<Arc<W::Output>>> {
        let names = indices.into_iter().map(|index| (index, format!("{name}/{index}")));
        let outputs: Vec<Flow<Arc<W::Output>>> = if self.inline {
            let tasks: Vec<(W, Random)> =
                names.map(|(index, name)| (work(index), self.random(&name))).collect();
            let run = |(work, mut random): (W, Random)| Ok(Arc::new(work.run(&mut random)?));
            tasks.into_par_iter().with_max_len(1).map(run).collect()
        } else {
            let (names, siblings) = (Vec::from_iter(names), self.siblings);
            self.siblings = siblings.saturating_mul(names.len() as u64);
            let outputs = names.iter().map(|(i, name)| self.run(name, || work(*i))).collect();
            self.siblings = siblings;
            outputs
        };
        outputs.into_iter().collect()
    }

    /// An output that two runs of a task, with different random choices, have in common. An
    /// unlucky prime or point lowers some degree, which no second run repeats.
    pub fn agreed<W: Work<Output: PartialEq>>(
        &mut self,
        name: &str,
        work: impl Fn() -> W,
    ) -> Flow<Arc<W::Output>> {
        const MOST_RUNS: usize = 6;
        for count in 2..=MOST_RUNS {
            let mut outputs = self.run_each(name, 0..count, |_| work())?;
            if let Some(last) = outputs.pop().filter(|last| outputs.contains(last)) {
                return Ok(last);
            }
        }
        Err(Error::failed("no two random primes gave the same degrees; try another seed").into())
    }

    pub(super) fn key(&self, name: &str) -> String {
        // Scopes nest as deeply as formulas do, and a database indexes only short keys.
        const LONGEST_SCOPE: usize = 400;
        match self.scope.len() {
            0..=LONGEST_SCOPE => format!("{}/{}{name}", self.stage, self.scope),
            _ => {
                let [a, b] = [0, 1].map(|seed| digest(seed, &self.scope));
                format!("{}/{a:016x}{b:016x}/{name}", self.stage)
            }
        }
    }
}
