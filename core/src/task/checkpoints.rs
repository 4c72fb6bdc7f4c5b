//! The outputs that a plan has been given.

use std::{any::Any, collections::HashMap, mem, sync::Arc};

use rayon::prelude::*;
use serde::de::DeserializeOwned;

use super::{Output, work::without_cap};
use crate::{Certainty, Error};

/// Fewer bytes are decoded sooner than another thread wakes.
const LEAST_SHARED_BYTES: usize = 32 << 10;

enum Checkpoint {
    Stored(Output),
    /// A [`Finished`], kept so that later runs of the method do not decode it.
    Read(Box<dyn Any + Send + Sync>),
}

/// Decodes the outputs of one kind of task.
type Reader = fn(&Output) -> Option<Checkpoint>;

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
    /// The tasks that the last run of the method has missed.
    awaited: Vec<(String, Reader)>,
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

    pub fn expect<T: DeserializeOwned + Send + Sync + 'static>(&mut self, name: &str) {
        self.awaited.push((name.to_owned(), decoded::<T>));
    }

    /// Decodes the awaited outputs side by side, where the method would take them one by one.
    pub fn read_ahead(&mut self) {
        let (mut arrived, mut bytes) = (Vec::new(), 0);
        for (name, reader) in mem::take(&mut self.awaited) {
            for (is_capped, map) in [(false, &mut self.plain), (true, &mut self.capped)] {
                if let Some(Checkpoint::Stored(output)) = map.get(&name) {
                    bytes += output.as_str().len();
                    arrived.extend(map.remove_entry(&name).map(|own| (own, is_capped, reader)));
                }
            }
        }
        if bytes >= LEAST_SHARED_BYTES {
            arrived.par_iter_mut().for_each(|((_, own), _, reader)| own.decode(*reader));
        }
        for ((name, checkpoint), is_capped, _) in arrived {
            if is_capped { &mut self.capped } else { &mut self.plain }.insert(name, checkpoint);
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

fn decoded<T: DeserializeOwned + Send + Sync + 'static>(output: &Output) -> Option<Checkpoint> {
    let parts = output.parts()?;
    let result = parts.read::<T>()?.map(Arc::new);
    let finished = Finished { result, certainty: parts.certainty?, cost: parts.cost };
    Some(Checkpoint::Read(Box::new(finished)))
}

impl Checkpoint {
    /// Leaves a damaged output as it is.
    fn decode(&mut self, reader: Reader) {
        if let Self::Stored(output) = self
            && let Some(read) = reader(output)
        {
            *self = read;
        }
    }

    fn read<T: DeserializeOwned + Send + Sync + 'static>(&mut self) -> Option<Finished<T>> {
        self.decode(decoded::<T>);
        let Self::Read(value) = self else { return None };
        let known: &Finished<T> = value.downcast_ref().expect("a name has one kind");
        Some(Finished { result: known.result.clone(), ..*known })
    }
}
