//! Postgres. The rules of the queue are functions in `migrations/`; this module calls them.

mod address;
mod error;
mod jobs;
mod leases;
mod line;
mod link;
mod overview;
mod pieces;
mod pool;
mod previews;
mod schema;
mod signals;
mod submissions;
mod tokens;

pub use address::Address;
pub use error::Error;
pub use jobs::{Filter, Job, Settings, Status};
pub use leases::{Checkpoint, Claimant, FinishedTask, Handover, Lease, WorkerId};
pub use line::Line;
pub use pool::Store;
pub use previews::PreviewStep;
pub use signals::Signals;
pub use submissions::{Submission, Submitted};
pub use tokens::{Access, Scope, Token};
