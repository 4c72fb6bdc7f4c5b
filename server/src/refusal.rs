//! The error behind exit status 2.

/// An error for which the input is at fault, as opposed to the run.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);
