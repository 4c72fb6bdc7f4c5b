//! Remembers long chains of subresultants.
//!
//! Every irrational root of a discriminant asks for the same chain, mostly from a task of its own.
//! The memory is therefore the process's. A chain depends only on its key, so no output can show it.

use std::{
    collections::VecDeque,
    hash::BuildHasher,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use rustc_hash::FxBuildHasher;

use crate::{
    arith::MPoly,
    cad::resultant::{self, Algorithm, Minor},
    effort,
    random::Stream,
};

/// In units of [`resultant::cost`]. A dearer chain is not computed whole.
const MOST_WHOLE_COST: f64 = 2e5;

/// With fewer products of terms a chain takes about as long as looking for it.
const LEAST_PRODUCTS: usize = 100;

/// Besides the chain last asked for, this many recent ones are kept, within this many bytes.
const MOST_CHAINS: usize = 256;
const MOST_BYTES: u64 = 64 << 20;

struct Entry {
    /// With a minor, the chain is that alone.
    key: (MPoly, MPoly, usize, Option<Minor>),
    /// With its size in bytes.
    chain: OnceLock<(Arc<[MPoly]>, u64)>,
    /// Its effort, once that has been counted.
    cost: OnceLock<u64>,
}

static RECENT: Mutex<VecDeque<Arc<Entry>>> = Mutex::new(VecDeque::new());

/// As [`MPoly::subresultants`].
pub(super) fn subresultants(a: &MPoly, b: &MPoly, variable: usize) -> Arc<[MPoly]> {
    if a.coefficients().len() * b.coefficients().len() < LEAST_PRODUCTS {
        return a.subresultants(b, variable).into();
    }
    remembered(a, b, variable, None)
}

/// Whether a few minors, modulo primes, take less time than the whole chain.
pub(super) fn is_long(a: &MPoly, b: &MPoly, variable: usize) -> bool {
    a.coefficients().len() * b.coefficients().len() >= LEAST_PRODUCTS
        && resultant::cost(a, b, variable) > MOST_WHOLE_COST
        && Algorithm::best(a, b, variable) == Algorithm::Modular
}

pub(super) fn minor(a: &MPoly, b: &MPoly, variable: usize, minor: Minor) -> MPoly {
    remembered(a, b, variable, Some(minor))[0].clone()
}

fn remembered(a: &MPoly, b: &MPoly, variable: usize, minor: Option<Minor>) -> Arc<[MPoly]> {
    let entry = entry(a, b, variable, minor);
    let compute = || {
        let chain = match minor {
            None => a.subresultants(b, variable),
            Some(minor) => {
                vec![minor.of(a, b, variable, &mut Stream::new(0, "minor").for_proved_result())]
            }
        };
        let bytes = chain.iter().flat_map(MPoly::coefficients).map(|c| 40 + c.bits() / 8).sum();
        (chain.into(), bytes)
    };
    if effort::is_counted() {
        let key =
            FxBuildHasher.hash_one((a, a.coefficients(), b, b.coefficients(), variable, minor));
        // Counted work may pause for long, so nobody must wait for it.
        effort::once(key, || match entry.cost.get() {
            Some(&cost) => effort::spend(cost),
            None => {
                let before = effort::spent();
                _ = entry.chain.set(compute());
                if effort::is_counted() {
                    _ = entry.cost.set(effort::spent() - before);
                }
            }
        });
    }
    if minor.is_some() && entry.chain.get().is_none() {
        _ = entry.chain.set(compute());
    }
    // This must not use the pool: a thread that waits in it might come to ask for the same chain.
    Arc::clone(&entry.chain.get_or_init(compute).0)
}

fn entry(a: &MPoly, b: &MPoly, variable: usize, minor: Option<Minor>) -> Arc<Entry> {
    let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    let place = recent
        .iter()
        .position(|e| (&e.key.0, &e.key.1, e.key.2, e.key.3) == (a, b, variable, minor));
    let entry = place.and_then(|place| recent.remove(place)).unwrap_or_else(|| {
        Arc::new(Entry {
            key: (a.clone(), b.clone(), variable, minor),
            chain: OnceLock::new(),
            cost: OnceLock::new(),
        })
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
