//! Units of work and their stored form.

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{Error, random::Random};

/// Raise this whenever the input, output or key of any task changes its meaning.
const VERSION: u32 = 2;

/// A pure function with its argument. Any process of this version can run it, and every run gives
/// the same output on any number of threads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Task {
    key: String,
    stage: String,
    version: u32,
    seed: u64,
    kind: String,
    input: String,
}

/// The result of a task: a checkpoint. It is versioned text without NUL characters.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Output(String);

/// The argument of one kind of task. List each kind in `methods::runners`.
pub(crate) trait Work: Serialize + DeserializeOwned + Send {
    /// Unique among all kinds.
    const KIND: &str;
    type Output: Serialize + DeserializeOwned + Send + Sync + 'static;

    /// An error reaches the method that asked for the task, which may recover from it.
    fn run(self, random: &mut Random) -> Result<Self::Output, Error>;
}

/// A kind of task with its types erased.
pub(crate) struct Runner {
    kind: &'static str,
    run: fn(&str, &mut Random) -> Option<Output>,
}

pub(crate) fn runner<W: Work>() -> Runner {
    Runner {
        kind: W::KIND,
        run: |input, random| Some(Output::new(&from_json::<W>(input)?.run(random))),
    }
}

impl Task {
    pub(super) fn new<W: Work>(key: String, stage: &str, seed: u64, work: &W) -> Self {
        let (kind, input) = (W::KIND.to_owned(), to_json(work));
        Self { key, stage: stage.to_owned(), version: VERSION, seed, kind, input }
    }

    /// Names the task within its plan.
    pub fn key(&self) -> &str {
        &self.key
    }

    pub fn stage(&self) -> &str {
        &self.stage
    }

    pub(crate) fn run_among(&self, runners: Vec<Runner>) -> Result<Output, Error> {
        runners
            .into_iter()
            .find(|runner| runner.kind == self.kind && self.version == VERSION)
            .and_then(|runner| (runner.run)(&self.input, &mut Random::new(self.seed, &self.key)))
            .ok_or(Error::StaleTask)
    }
}

impl Output {
    fn new<T: Serialize>(value: &Result<T, Error>) -> Self {
        Self(format!("{VERSION}:{}", to_json(value)))
    }

    /// `None` if another version wrote the text, or it is damaged.
    pub(super) fn read<T: DeserializeOwned>(&self) -> Option<Result<T, Error>> {
        let (version, json) = self.0.split_once(':')?;
        (version.parse() == Ok(VERSION)).then(|| from_json(json))?
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<String> for Output {
    fn from(text: String) -> Self {
        Self(text)
    }
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("task types have only string keys in their maps")
}

/// Formulas nest deeper than serde_json allows by default; the parser has already bounded them.
fn from_json<T: DeserializeOwned>(text: &str) -> Option<T> {
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let value = T::deserialize(&mut reader).ok()?;
    reader.end().ok().map(|()| value)
}
