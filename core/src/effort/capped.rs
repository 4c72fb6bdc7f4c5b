//! Work that stops at a cap on its effort, and goes on when the cap is raised.
//!
//! The work cannot tell that it has stopped, so its result and its cost are the same for any caps.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::mpsc::{Receiver, Sender, channel},
};

use super::{Shortage, pools, spent};

thread_local! {
    static CAP: Cell<u64> = const { Cell::new(u64::MAX) };
    /// Tells the owner what is needed, and returns the next cap unless the owner is gone.
    static ASK: RefCell<Option<Ask>> = const { RefCell::new(None) };
}

type Ask = Box<dyn Fn(u64) -> Option<u64>>;

/// Unwinds work that nobody waits for any more.
struct Abandoned;

/// Returns once the cap allows this count.
#[inline]
pub(super) fn wait_for(spent: u64) {
    while spent > CAP.get() {
        match ASK.with_borrow(|ask| ask.as_ref()?(spent)) {
            Some(cap) => CAP.set(cap),
            None => resume_unwind(Box::new(Abandoned)),
        }
    }
}

enum Message<T> {
    Needs(u64),
    Ended(Result<T, Box<dyn Any + Send>>, u64),
}

/// Work on a thread of its own. Dropping it ends the work at its next payment.
pub(crate) struct Capped<T> {
    pool: pools::Pool,
    caps: Sender<u64>,
    messages: Receiver<Message<T>>,
}

pub(crate) enum Progress<T> {
    /// With its whole cost.
    Done(T, u64),
    OutOfMemory(u64),
    Panicked(Box<dyn Any + Send>, u64),
    /// It costs at least this, which is more than the cap.
    Paused(Capped<T>, u64),
}

impl<T: Send + 'static> Capped<T> {
    /// Nothing is done before [`Self::run`].
    pub fn new(input_bytes: usize, body: impl FnOnce() -> T + Send + 'static) -> Self {
        let (pool, width) =
            (pools::take(1, pools::stack_for(input_bytes)), rayon::current_num_threads());
        let ((caps, next_cap), (outbox, messages)) = (channel(), channel());
        pool.threads.spawn(move || {
            let Ok(cap) = next_cap.recv() else { return };
            let needs = outbox.clone();
            CAP.set(cap);
            ASK.set(Some(Box::new(move |spent| {
                needs.send(Message::Needs(spent)).ok().and_then(|()| next_cap.recv().ok())
            })));
            let (outcome, cost) =
                pools::counted(width, || (catch_unwind(AssertUnwindSafe(body)), spent()));
            CAP.set(u64::MAX);
            ASK.set(None);
            _ = outbox.send(Message::Ended(outcome, cost));
        });
        Self { pool, caps, messages }
    }

    pub fn stack_bytes(&self) -> usize {
        self.pool.stack_bytes
    }

    /// Goes on until the work ends, or its cost since the start would pass the cap.
    pub fn run(self, cap: u64) -> Progress<T> {
        _ = self.caps.send(cap);
        match self.messages.recv().expect("the work reports before its thread lets go") {
            Message::Needs(units) => Progress::Paused(self, units),
            Message::Ended(outcome, cost) => {
                pools::give_back(self.pool);
                match outcome {
                    Ok(value) => Progress::Done(value, cost),
                    Err(cause) if cause.is::<Shortage>() => Progress::OutOfMemory(cost),
                    Err(cause) => Progress::Panicked(cause, cost),
                }
            }
        }
    }
}
