//! Units of work and their stored form.

use std::{any::Any, panic::resume_unwind, sync::Arc};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::encoding::{self, as_json, as_text, decode, encode};
use crate::{
    Certainty, Error,
    effort::{self, Capped, Progress},
    random::{Random, Reliance, Stream},
};

/// Raise this whenever the input, output or key of any task changes its meaning.
const VERSION: u32 = 4;

/// What a task costs besides its arithmetic: for handing it out, and for each byte in and out.
const UNITS_PER_TASK: u64 = 50_000;
const UNITS_PER_BYTE: u64 = 15;

/// A pure function with its argument. Any process of this version can run it, and every run gives
/// the same output on any number of threads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Task {
    key: String,
    stage: String,
    version: u32,
    seed: u64,
    kind: String,
    #[serde(with = "as_text")]
    input: Arc<Vec<u8>>,
    /// In a race: the effort after which it stops. The key ends with it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cap: Option<u64>,
}

/// The result of a task: a checkpoint. It is versioned text without NUL characters.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Output(String);

/// The argument of one kind of task. List each kind in `methods::runners`.
///
/// The argument and the output are stored without field names: see [`as_json`].
pub(crate) trait Work: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Unique among all kinds.
    const KIND: &str;
    type Output: Serialize + DeserializeOwned + Send + Sync + 'static;

    /// An error reaches the method that asked for the task, which may recover from it.
    fn run(self, random: &mut Random) -> Result<Self::Output, Error>;
}

/// A kind of task with its types erased.
pub(crate) struct Runner {
    kind: &'static str,
    run: fn(&[u8], &mut Random) -> Option<Vec<u8>>,
}

pub(crate) fn runner<W: Work>() -> Runner {
    Runner {
        kind: W::KIND,
        run: |input, random| Some(encode(&decode::<W>(input)?.run(random).map_err(Failure))),
    }
}

#[derive(Serialize, Deserialize)]
struct Failure(#[serde(with = "as_json")] Error);

/// The bytes of a task's result, and what it rests on. `None` if the input cannot be read.
type Computed = Option<(Vec<u8>, Certainty)>;

/// A task that has reached its cap. It can go on from there under a larger one.
pub(crate) struct Paused(Capped<Computed>);

impl Paused {
    pub fn stack_bytes(&self) -> usize {
        self.0.stack_bytes()
    }
}

impl Task {
    pub(super) fn new<W: Work>(key: String, stage: &str, seed: u64, work: &W) -> Self {
        let (kind, input) = (W::KIND.to_owned(), Arc::new(encode(work)));
        Self { key, stage: stage.to_owned(), version: VERSION, seed, kind, input, cap: None }
    }

    pub(super) fn capped(self, cap: u64) -> Self {
        Self { key: format!("{}@{cap}", self.key), cap: Some(cap), ..self }
    }

    /// Names the task within its plan.
    pub fn key(&self) -> &str {
        &self.key
    }

    pub fn stage(&self) -> &str {
        &self.stage
    }

    /// The key without the cap, which all attempts at the same work share.
    fn name(&self) -> &str {
        without_cap(&self.key).unwrap_or(&self.key)
    }

    /// Whether the two differ in their caps at most.
    pub(crate) fn is_same_work(&self, other: &Self) -> bool {
        (self.name(), self.seed, &self.kind) == (other.name(), other.seed, &other.kind)
            && self.input == other.input
    }

    /// The output to record when the process that ran the task has run out of memory: its method
    /// then loses its race, and the job goes on. `None` if the task is in no race.
    #[doc(hidden)]
    pub fn out_of_memory(&self) -> Option<Output> {
        self.cap.map(|_| Output::failure(0, "it ran out of memory"))
    }

    /// Runs the task, or goes on with an earlier attempt at it.
    pub(crate) fn run_among(
        &self,
        runners: Vec<Runner>,
        earlier: Option<Paused>,
    ) -> Result<(Output, Option<Paused>), Error> {
        let is_own = |runner: &Runner| runner.kind == self.kind && self.version == VERSION;
        let Runner { run, .. } = runners.into_iter().find(is_own).ok_or(Error::StaleTask)?;
        let mut random = Stream::new(self.seed, self.name()).answering_to(&Reliance::default());
        let mut compute = move |input: &[u8]| {
            effort::spend(UNITS_PER_TASK + UNITS_PER_BYTE * input.len() as u64);
            let bytes = run(input, &mut random)?;
            effort::spend(UNITS_PER_BYTE * bytes.len() as u64);
            Some((bytes, random.certainty()))
        };
        let output = |computed: Computed, cost| {
            let (bytes, certainty) = computed.ok_or(Error::StaleTask)?;
            Ok(Output::new(cost, Some(certainty), &bytes))
        };
        let Some(cap) = self.cap else { return Ok((output(compute(&self.input), 0)?, None)) };
        let Paused(work) = earlier.unwrap_or_else(|| {
            let input = self.input.clone();
            Paused(Capped::new(input.len(), move || compute(&input)))
        });
        Ok(match work.run(cap) {
            Progress::Done(computed, cost) => (output(computed, cost)?, None),
            Progress::Paused(work, least) => (Output::new(least, None, &[]), Some(Paused(work))),
            Progress::OutOfMemory(cost) => (Output::failure(cost, "it ran out of memory"), None),
            Progress::Panicked(cause, _) if cfg!(test) => resume_unwind(cause),
            // The rivals may still answer, and the notes then name the fault.
            Progress::Panicked(cause, cost) => (Output::failure(cost, &fault(&*cause)), None),
        })
    }
}

fn fault(cause: &(dyn Any + Send)) -> String {
    let text = cause.downcast_ref::<String>().map(String::as_str);
    format!("an internal error: {}", text.or(cause.downcast_ref().copied()).unwrap_or("a panic"))
}

/// `None` if the key has no cap.
pub(super) fn without_cap(key: &str) -> Option<&str> {
    key.rsplit_once('@').filter(|(_, cap)| cap.parse::<u64>().is_ok()).map(|(name, _)| name)
}

/// The parts of an output, which reads `version:cost:state:result`.
pub(super) struct Parts<'a> {
    /// Under a cap: the whole cost, or a lower bound if the task has not finished.
    pub cost: u64,
    /// `None` if it has not finished.
    pub certainty: Option<Certainty>,
    result: &'a str,
}

impl Output {
    fn new(cost: u64, certainty: Option<Certainty>, result: &[u8]) -> Self {
        let state = match certainty {
            None => "paused",
            Some(Certainty::Proved) => "proved",
            Some(_) => "probabilistic",
        };
        Self(encoding::append_text(format!("{VERSION}:{cost}:{state}:"), result))
    }

    fn failure(cost: u64, message: &str) -> Self {
        let result = Err::<(), _>(Failure(Error::failed(message)));
        Self::new(cost, Some(Certainty::Proved), &encode(&result))
    }

    /// `None` if another version wrote the text, or it is damaged.
    pub(super) fn parts(&self) -> Option<Parts<'_>> {
        let [version, cost, state, result] =
            Vec::from_iter(self.0.splitn(4, ':')).try_into().ok()?;
        let certainty = match state {
            "paused" => None,
            "proved" => Some(Certainty::Proved),
            "probabilistic" => Some(Certainty::Probabilistic),
            _ => return None,
        };
        let cost = cost.parse().ok().filter(|&cost| cost <= effort::MOST_UNITS)?;
        (version.parse() == Ok(VERSION)).then_some(Parts { cost, certainty, result })
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Parts<'_> {
    /// `None` if the text is damaged.
    pub fn read<T: DeserializeOwned>(&self) -> Option<Result<T, Error>> {
        let result: Result<T, Failure> = decode(&encoding::from_text(self.result)?)?;
        Some(result.map_err(|Failure(error)| error))
    }
}

impl From<String> for Output {
    fn from(text: String) -> Self {
        Self(text)
    }
}
