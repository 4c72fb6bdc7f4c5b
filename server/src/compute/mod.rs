//! Running the mathematics: thread pools, limits, and the child process of a worker.

pub mod child;
mod memory;
pub mod protocol;

use std::{num::NonZeroUsize, thread, time::Duration};

use vqe_core::STACK_BYTES;

pub use memory::{bearable_mebibytes, private_mebibytes, resident_mebibytes};

/// How often limits are checked. A core fills about 50 MB of new memory in this time.
pub const WATCH_INTERVAL: Duration = Duration::from_millis(25);

pub fn all_cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// Sets up rayon's global pool. Call it once.
pub fn start_pool(threads: NonZeroUsize) -> anyhow::Result<()> {
    // Idle threads look at each other's queues, so many thousands never get to work.
    let threads = threads.get().min(all_cores().get().max(256));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    Ok(pool.build_global()?)
}
