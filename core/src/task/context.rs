//! A method's view of its checkpoints.

use std::{
    any::Any,
    collections::{HashMap, HashSet},
    mem,
    sync::Arc,
};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Output, Task, Work};
use crate::{Error, random::Random};

/// Why a method did not return a value.
#[derive(Debug)]
pub(crate) enum Stop {
    /// It needs tasks that have not been run.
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

enum Checkpoint {
    Stored(Output),
    /// A `Result<Arc<W::Output>, Error>`, kept so that later runs of the method do not parse it.
    Read(Box<dyn Any + Send + Sync>),
}

pub(crate) struct Context {
    seed: u64,
    /// Whether tasks run on the spot, without checkpoints.
    inline: bool,
    checkpoints: HashMap<String, Checkpoint>,
    reported: HashSet<String>,
    /// The enclosing scopes, each followed by a slash.
    scope: String,
    stage: &'static str,
    stages: Vec<String>,
    reports: Vec<Report>,
    wanted: Vec<Task>,
    /// What each key stands for, in tests and debug builds.
    asked: HashMap<String, Task>,
}

impl Context {
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            inline: false,
            checkpoints: HashMap::new(),
            reported: HashSet::new(),
            scope: String::new(),
            stage: "",
            stages: Vec::new(),
            reports: Vec::new(),
            wanted: Vec::new(),
            asked: HashMap::new(),
        }
    }

    /// Runs part of a method inside one task: its own tasks run on the spot, on the rayon pool.
    pub fn inline<T>(
        random: &mut Random,
        body: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Result<T, Error> {
        body(&mut Self { inline: true, ..Self::new(random.word()) }).map_err(|stop| match stop {
            Stop::Error(error) => error,
            Stop::Waiting => unreachable!("inline tasks leave nothing to wait for"),
        })
    }

    pub fn record(&mut self, key: &str, output: Output) {
        self.checkpoints.insert(key.to_owned(), Checkpoint::Stored(output));
    }

    /// Ends one run of the method.
    pub fn drain(&mut self) -> (Vec<String>, Vec<Report>, Vec<Task>) {
        (mem::take(&mut self.stages), mem::take(&mut self.reports), mem::take(&mut self.wanted))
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
        if self.reported.insert(self.key("")) {
            self.reports.push(Report { stage: self.stage.to_owned(), output: output() });
        }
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
        let stage = self.stage;
        let run = |(i, item)| {
            self.stage = stage;
            self.scoped(&format!("{scope}{i}"), |context| body(context, item))
        };
        let outcomes: Vec<Flow<T>> = items.iter().enumerate().map(run).collect();
        outcomes.into_iter().collect()
    }

    /// A stream for the method's own choices, the same on every run.
    pub fn random(&self, name: &str) -> Random {
        Random::new(self.seed, &self.key(name))
    }

    /// The output of the task `name`, which must be unique within its stage and scope.
    pub fn run<W: Work>(&mut self, name: &str, work: impl FnOnce() -> W) -> Flow<Arc<W::Output>> {
        if self.inline {
            return Ok(Arc::new(work().run(&mut self.random(name))?));
        }
        let key = self.key(name);
        let known = self.read::<W::Output>(&key);
        if known.is_none() || cfg!(any(test, debug_assertions)) {
            let task = Task::new(key, self.stage, self.seed, &work());
            if cfg!(any(test, debug_assertions)) {
                let first = self.asked.entry(task.key().to_owned()).or_insert_with(|| task.clone());
                assert!(*first == task, "two tasks share the key {}", task.key());
            }
            self.wanted.extend(known.is_none().then_some(task));
        }
        Ok(known.ok_or(Stop::Waiting)??)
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
            names.map(|(index, name)| self.run(&name, || work(index))).collect()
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

    fn key(&self, name: &str) -> String {
        format!("{}/{}{name}", self.stage, self.scope)
    }

    fn read<T>(&mut self, key: &str) -> Option<Result<Arc<T>, Error>>
    where
        T: serde::de::DeserializeOwned + Send + Sync + 'static,
    {
        let checkpoint = self.checkpoints.get_mut(key)?;
        match checkpoint {
            Checkpoint::Read(value) => {
                let result: Option<&Result<Arc<T>, Error>> = value.downcast_ref();
                Some(result.expect("a key names tasks of one kind").clone())
            }
            Checkpoint::Stored(output) => {
                let result = output.read::<T>()?.map(Arc::new);
                *checkpoint = Checkpoint::Read(Box::new(result.clone()));
                Some(result)
            }
        }
    }
}
