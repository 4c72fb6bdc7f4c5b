//! The outputs that a plan has been given.

use std::{any::Any, collections::HashMap, sync::Arc};

use serde::de::DeserializeOwned;

use super::{Output, work::without_cap};
use crate::{Certainty, Error};

enum Checkpoint {
    Stored(Output),
    /// A [`Finished`], kept so that later runs of the method do not parse it.
    Read(Box<dyn Any + Send + Sync>),
}

pub(super) struct Finished<T> {
    pub result: Result<Arc<T>, Error>,
    pub certainty: Certainty,
    /// Known only if it ran under a cap.
    pub cost: u64,
}

/// By the names of their tasks.
#[derive(Default)]
pub(super) struct Checkpoints {
    plain: HashMap<String, Checkpoint>,
    capped: HashMap<String, Checkpoint>,
    /// What tasks that stopped at a cap cost at least.
    least_costs: HashMap<String, u64>,
}

impl Checkpoints {
    /// An output that cannot be read is left out, so that its task is asked for again.
    pub fn record(&mut self, key: &str, output: Output) {
        let Some(parts) = output.parts() else { return };
        match (without_cap(key), parts.certainty) {
            (Some(name), None) => {
                let least = self.least_costs.entry(name.to_owned()).or_default();
                *least = parts.cost.max(*least);
            }
            (Some(name), _) => _ = self.capped.insert(name.to_owned(), Checkpoint::Stored(output)),
            (None, _) => _ = self.plain.insert(key.to_owned(), Checkpoint::Stored(output)),
        }
    }

    pub fn least_cost(&self, name: &str) -> u64 {
        self.least_costs.get(name).copied().unwrap_or(0)
    }

    /// With `needs_cost`, only a run under a cap will do.
    pub fn finished<T>(&mut self, name: &str, needs_cost: bool) -> Option<Finished<T>>
    where
        T: DeserializeOwned + Send + Sync + 'static,
    {
        let capped = self.capped.get_mut(name).and_then(Checkpoint::read);
        // A task that was killed does not know its cost.
        let capped =
            capped.map(|own| Finished { cost: own.cost.max(self.least_cost(name)), ..own });
        capped.or_else(|| self.plain.get_mut(name).filter(|_| !needs_cost)?.read())
    }
}

impl Checkpoint {
    fn read<T: DeserializeOwned + Send + Sync + 'static>(&mut self) -> Option<Finished<T>> {
        match self {
            Self::Read(value) => {
                let known: &Finished<T> = value.downcast_ref().expect("a name has one kind");
                Some(Finished { result: known.result.clone(), ..*known })
            }
            Self::Stored(output) => {
                let parts = output.parts()?;
                let result = parts.read::<T>()?.map(Arc::new);
                let finished = Finished { result, certainty: parts.certainty?, cost: parts.cost };
                *self = Self::Read(Box::new(finished));
                self.read()
            }
        }
    }
}
