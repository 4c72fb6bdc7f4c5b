//! The threads that counted work runs on, and those that it may hire.

use std::{
    cell::Cell,
    panic::resume_unwind,
    sync::{Mutex, PoisonError},
    thread,
};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{MILLISECOND, Meter, is_counted, spend, with_meter};

/// The stack that a thread needs for any problem, since formulas are walked recursively. Only the
/// pages that are touched cost memory.
pub const STACK_BYTES: usize = 256 << 20;

/// A limit on the address space counts every page, and a race keeps dozens of threads.
const LEAST_STACK_BYTES: usize = 16 << 20;

/// A level of recursion takes up to a kilobyte, and the variable or the negation behind it a byte of
/// the input.
const STACK_PER_INPUT_BYTE: usize = 1024;

/// Pools are used again, because FLINT keeps caches for each thread that it has run on.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

thread_local! {
    /// On a thread that counts: how many the pool had that its work came from. Elsewhere 0.
    static WIDTH: Cell<usize> = const { Cell::new(0) };
}

pub(super) struct Pool {
    pub threads: ThreadPool,
    pub stack_bytes: usize,
}

pub(super) fn stack_for(input_bytes: usize) -> usize {
    let wanted = input_bytes.saturating_mul(STACK_PER_INPUT_BYTE);
    wanted.clamp(LEAST_STACK_BYTES, STACK_BYTES).next_power_of_two()
}

pub(super) fn take(threads: usize, stack_bytes: usize) -> Pool {
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    let fits = |pool: &Pool| {
        pool.threads.current_num_threads() == threads && pool.stack_bytes == stack_bytes
    };
    if let Some(place) = idle.iter().rposition(fits) {
        return idle.swap_remove(place);
    }
    let built = ThreadPoolBuilder::new().num_threads(threads).stack_size(stack_bytes).build();
    Pool { threads: built.expect("the system allows another thread"), stack_bytes }
}

pub(super) fn give_back(pool: Pool) {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner).push(pool);
}

/// Runs `body` with a new count, on the thread of a pool that has no other.
pub(super) fn counted<T>(width: usize, body: impl FnOnce() -> T) -> T {
    WIDTH.set(width);
    with_meter(Some(Meter::FRESH), body)
}

/// Runs `body` in another pool. A thread of rayon's that waited for it would meanwhile take up other
/// work of its own pool, so a plain thread waits in its place.
fn elsewhere<T: Send>(pool: Pool, body: impl FnOnce() -> T + Send) -> T {
    let outcome = thread::scope(|scope| scope.spawn(|| pool.threads.install(body)).join());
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
    elsewhere(take(1, STACK_BYTES), || counted(width, body))
}

/// Pays for arithmetic whose cost is known, which then runs uncounted and may use every thread.
pub(crate) fn prepaid<T: Send>(units: u64, body: impl FnOnce() -> T + Send) -> T {
    if !is_counted() {
        return body();
    }
    spend(units);
    match WIDTH.get() {
        width if width > 1 && units > 2 * MILLISECOND => {
            elsewhere(take(width, LEAST_STACK_BYTES), body)
        }
        _ => with_meter(None, body),
    }
}
