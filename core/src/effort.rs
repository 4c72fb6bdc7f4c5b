//! A count of work that is the same on every machine, and a way to give up when it passes a bound.
//!
//! FLINT cannot be interrupted, so work is paid for before it is done. A unit is about a
//! nanosecond. The count belongs to one thread: [`within`] is only for code whose rayon pool has no
//! other, as in a task of a race. Elsewhere paying does nothing.

use std::{
    cell::Cell,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
};

use serde::{Deserialize, Serialize};

pub(crate) const MILLISECOND: u64 = 1_000_000;

/// What bounded work may keep. With the estimates' errors, a job then stays under 2 GB on two cores.
const MOST_BYTES: u64 = 512 << 20;

/// What bounded work ran out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Shortage {
    Effort,
    Memory,
}

#[derive(Clone, Copy)]
struct Meter {
    spent: u64,
    limit: u64,
    held: u64,
}

thread_local! {
    static METER: Cell<Option<Meter>> = const { Cell::new(None) };
}

/// Pays for work that is about to be done. Unwinds to [`within`] if that passes its bound.
pub(crate) fn spend(units: u64) {
    if let Some(meter) = METER.get() {
        let spent = meter.spent.saturating_add(units);
        if spent > meter.limit {
            resume_unwind(Box::new((Shortage::Effort, spent)));
        }
        METER.set(Some(Meter { spent, ..meter }));
    }
}

/// Counts memory that is kept until the innermost [`within`] ends.
pub(crate) fn hold(bytes: u64) {
    borrow(bytes);
    METER.set(METER.get().map(|meter| Meter { held: meter.held + bytes, ..meter }));
}

/// Checks that there is room for memory that one operation needs.
pub(crate) fn borrow(bytes: u64) {
    if let Some(meter) = METER.get().filter(|meter| meter.held.saturating_add(bytes) > MOST_BYTES) {
        resume_unwind(Box::new((Shortage::Memory, meter.spent)));
    }
}

/// The units paid on this thread since the outermost [`within`] began.
pub(crate) fn spent() -> u64 {
    METER.get().map_or(0, |meter| meter.spent)
}

/// Runs `body` unless it needs more than these units, or too much memory. If an enclosing bound is
/// passed first, that one ends. Whatever `body` was changing when it gave up must not be used again.
pub(crate) fn within<T>(units: u64, body: impl FnOnce() -> T) -> Result<T, Shortage> {
    let outer = METER.get();
    let start = outer.unwrap_or(Meter { spent: 0, limit: u64::MAX, held: 0 });
    let own = start.spent.saturating_add(units);
    METER.set(Some(Meter { limit: own.min(start.limit), ..start }));
    let outcome = catch_unwind(AssertUnwindSafe(body));
    let spent = spent();
    METER.set(outer.map(|meter| Meter { spent, ..meter }));
    outcome.map_err(|cause| match cause.downcast_ref::<(Shortage, u64)>() {
        Some((Shortage::Effort, _)) if own > start.limit => resume_unwind(cause),
        Some(&(shortage, _)) => shortage,
        None => resume_unwind(cause),
    })
}
