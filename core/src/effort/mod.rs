//! A count of work that is the same on every machine, and ways to stop when it passes a bound.
//!
//! FLINT cannot be interrupted, so work is paid for before it is done. A unit is about a
//! nanosecond. The count belongs to one thread, so it is kept only where the rayon pool has no
//! other: in a task of a race, and within [`alone`]. Elsewhere paying does nothing.

mod capped;
mod pools;
#[cfg(test)]
mod tests;

use std::{
    cell::{Cell, RefCell},
    collections::HashSet,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
};

use serde::{Deserialize, Serialize};

pub(crate) use capped::{Capped, Progress};
pub use pools::STACK_BYTES;
pub(crate) use pools::{alone, prepaid};

pub(crate) const MILLISECOND: u64 = 1_000_000;

/// What bounded work may keep. With the estimates' errors, a job then stays under 2 GB on two cores.
const MOST_BYTES: u64 = 512 << 20;

/// A capped task may keep more, at this many units a byte: a gigabyte counts as a minute. So it
/// waits until its rivals have had that long. Beyond the second figure it gives up.
const UNITS_PER_BYTE: u64 = 60;
const MOST_CAPPED_BYTES: u64 = 8 << 30;

/// Counts stop here, so that sums of them cannot overflow. It is about two years.
pub(crate) const MOST_UNITS: u64 = 1 << 56;

/// What bounded work ran out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Shortage {
    Effort,
    Memory,
}

#[derive(Clone, Copy)]
struct Meter {
    spent: u64,
    /// That of the innermost [`within`].
    limit: u64,
    held: u64,
}

impl Meter {
    const FRESH: Self = Self { spent: 0, limit: u64::MAX, held: 0 };
}

thread_local! {
    static METER: Cell<Option<Meter>> = const { Cell::new(None) };
    static PAID: RefCell<HashSet<u64>> = RefCell::default();
}

/// Pays for work that is about to be done. Unwinds to [`within`] if that passes its bound.
#[inline]
pub(crate) fn spend(units: u64) {
    if let Some(meter) = METER.get() {
        let spent = meter.spent.saturating_add(units).min(MOST_UNITS);
        if spent > meter.limit {
            resume_unwind(Box::new(Shortage::Effort));
        }
        METER.set(Some(Meter { spent, ..meter }));
        capped::wait_for(spent);
    }
}

/// As [`spend`], for a price that takes time to work out.
#[inline]
pub(crate) fn pay(units: impl FnOnce() -> f64) {
    if is_counted() {
        spend(units() as u64);
    }
}

#[inline]
pub(crate) fn is_counted() -> bool {
    METER.get().is_some()
}

/// Runs `body` for nothing if this count has paid for the same key before. A value that the process
/// remembers is paid for once by each count, so that the count does not show what ran before it.
pub(crate) fn once<T>(key: u64, body: impl FnOnce() -> T) -> T {
    if PAID.with_borrow(|paid| paid.contains(&key)) {
        return with_meter(None, body);
    }
    let value = body();
    PAID.with_borrow_mut(|paid| paid.extend(is_counted().then_some(key)));
    value
}

/// Counts memory that is kept until the innermost [`within`] ends.
pub(crate) fn hold(bytes: u64) {
    borrow(bytes);
    METER.set(METER.get().map(|meter| Meter { held: meter.held + bytes, ..meter }));
}

/// Checks that there is room for memory that one operation needs.
pub(crate) fn borrow(bytes: u64) {
    let Some(meter) = METER.get() else { return };
    let needed = meter.held.saturating_add(bytes);
    if needed > if meter.limit == u64::MAX { MOST_CAPPED_BYTES } else { MOST_BYTES } {
        resume_unwind(Box::new(Shortage::Memory));
    }
    if needed > MOST_BYTES {
        spend((needed * UNITS_PER_BYTE).saturating_sub(meter.spent));
    }
}

/// The units paid on this thread since its count began.
pub(crate) fn spent() -> u64 {
    METER.get().map_or(0, |meter| meter.spent)
}

/// Runs `body` unless it needs more than these units, or too much memory. If an enclosing bound is
/// passed first, that one ends. Whatever `body` was changing when it gave up must not be used again.
/// Running out of effort costs all the units.
pub(crate) fn within<T>(units: u64, body: impl FnOnce() -> T) -> Result<T, Shortage> {
    let outer = METER.get();
    if outer.is_none() {
        PAID.with_borrow_mut(HashSet::clear);
    }
    let start = outer.unwrap_or(Meter::FRESH);
    let own = start.spent.saturating_add(units);
    METER.set(Some(Meter { limit: own.min(start.limit), ..start }));
    let outcome = catch_unwind(AssertUnwindSafe(body));
    let spent = spent();
    METER.set(outer.map(|meter| Meter { spent, ..meter }));
    outcome.map_err(|cause| match cause.downcast_ref::<Shortage>() {
        Some(Shortage::Effort) => {
            spend(own.saturating_add(1) - spent);
            Shortage::Effort
        }
        Some(Shortage::Memory) => Shortage::Memory,
        None => resume_unwind(cause),
    })
}

/// Runs `body` with this meter in place of the thread's own.
fn with_meter<T>(meter: Option<Meter>, body: impl FnOnce() -> T) -> T {
    struct Restore(Option<Meter>, HashSet<u64>);
    impl Drop for Restore {
        fn drop(&mut self) {
            METER.set(self.0);
            PAID.set(std::mem::take(&mut self.1));
        }
    }
    let _restore = Restore(METER.replace(meter), PAID.take());
    body()
}
