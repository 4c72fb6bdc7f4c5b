//! Remembers long chains of subresultants.
//!
//! Every irrational root of a discriminant asks for the same chain, mostly from a task of its own.
//! The memory is therefore the process's. A chain depends only on its key, so no output can show it.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use crate::arith::MPoly;

/// With fewer products of terms a chain takes about as long as looking for it.
const LEAST_PRODUCTS: usize = 100;

/// Besides the chain last asked for, this many recent ones are kept, within this many bytes.
const MOST_CHAINS: usize = 256;
const MOST_BYTES: u64 = 64 << 20;

struct Entry {
    key: (MPoly, MPoly, usize),
    /// With its size in bytes.
    chain: OnceLock<(Arc<[MPoly]>, u64)>,
}

static RECENT: Mutex<VecDeque<Arc<Entry>>> = Mutex::new(VecDeque::new());

/// As [`MPoly::subresultants`].
pub(super) fn subresultants(a: &MPoly, b: &MPoly, variable: usize) -> Arc<[MPoly]> {
    if a.coefficients().len() * b.coefficients().len() < LEAST_PRODUCTS {
        return a.subresultants(b, variable).into();
    }
    let entry = entry(a, b, variable);
    // This must not use the pool: a thread that waits in it might come to ask for the same chain.
    let (chain, _) = entry.chain.get_or_init(|| {
        let chain = a.subresultants(b, variable);
        let bytes = chain.iter().flat_map(MPoly::coefficients).map(|c| 40 + c.bits() / 8).sum();
        (chain.into(), bytes)
    });
    Arc::clone(chain)
}

fn entry(a: &MPoly, b: &MPoly, variable: usize) -> Arc<Entry> {
    let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    let place = recent.iter().position(|e| (&e.key.0, &e.key.1, e.key.2) == (a, b, variable));
    let entry = place.and_then(|place| recent.remove(place)).unwrap_or_else(|| {
        Arc::new(Entry { key: (a.clone(), b.clone(), variable), chain: OnceLock::new() })
    });
    let mut bytes = 0;
    let fits = |entry: &&Arc<Entry>| {
        bytes += entry.chain.get().map_or(0, |&(_, own)| own);
        bytes <= MOST_BYTES
    };
    let kept = recent.iter().take(MOST_CHAINS).take_while(fits).count();
    recent.truncate(kept);
    recent.push_front(Arc::clone(&entry));
    entry
}
