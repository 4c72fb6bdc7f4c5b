//! The threads that counted work runs on, and those that it may hire.

use std::{
    cell::Cell,
    panic::resume_unwind,
    sync::{Mutex, PoisonError},
    thread,
};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{MILLISECOND, Meter, is_counted, spend, with_meter};

/// Formulas are walked recursively. Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

/// Pools are used again, because FLINT keeps caches for each thread that it has run on.
static IDLE: Mutex<Vec<ThreadPool>> = Mutex::new(Vec::new());

thread_local! {
    /// On a thread that counts: how many the pool had that its work came from. Elsewhere 0.
    static WIDTH: Cell<usize> = const { Cell::new(0) };
}

pub(super) fn take(threads: usize) -> ThreadPool {
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    match idle.iter().rposition(|pool| pool.current_num_threads() == threads) {
        Some(place) => idle.swap_remove(place),
        None => (ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build())
            .expect("the system allows another thread"),
    }
}

pub(super) fn give_back(pool: ThreadPool) {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner).push(pool);
}

/// Runs `body` with a new count, on the thread of a pool that has no other.
pub(super) fn counted<T>(width: usize, body: impl FnOnce() -> T) -> T {
    WIDTH.set(width);
    with_meter(Some(Meter::FRESH), body)
}

/// Runs `body` in another pool. A thread of rayon's that waited for it would meanwhile take up other
/// work of its own pool, so a plain thread waits in its place.
fn elsewhere<T: Send>(threads: usize, body: impl FnOnce() -> T + Send) -> T {
    let pool = take(threads);
    let outcome = thread::scope(|scope| scope.spawn(|| pool.install(body)).join());
    give_back(pool);
    outcome.unwrap_or_else(|cause| resume_unwind(cause))
}

/// Runs `body` on one thread, where effort is counted, so that [`within`](super::within) and
/// [`spent`](super::spent) give the same on every machine.
pub(crate) fn alone<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    if is_counted() && WIDTH.get() > 0 {
        return body();
    }
    let width = rayon::current_num_threads();
    elsewhere(1, || counted(width, body))
}

/// Pays for work whose cost is known, which then runs uncounted and may use every thread.
pub(crate) fn prepaid<T: Send>(units: u64, body: impl FnOnce() -> T + Send) -> T {
    if !is_counted() {
        return body();
    }
    spend(units);
    match WIDTH.get() {
        width if width > 1 && units > 2 * MILLISECOND => elsewhere(width, body),
        _ => with_meter(None, body),
    }
}
