//! Why a problem has no answer.

use serde::{Deserialize, Serialize};

/// A place in the problem text. Both counts start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Error {
    /// The text is not a problem, or is beyond a limit on input.
    #[error("line {}, column {}: {message}", position.line, position.column)]
    #[non_exhaustive]
    Syntax { position: Position, message: String },
    /// The problem is outside the assumptions of the method. The message names the assumption.
    #[error("{message}")]
    #[non_exhaustive]
    Refused { message: String },
    /// The method applies but could not finish.
    #[error("{message}")]
    #[non_exhaustive]
    Failed { message: String },
    /// The task was written by another version. Drop it and advance the plan again.
    #[error("the task was written by another version of vqe")]
    StaleTask,
}

impl Error {
    /// Whether the input is at fault, as opposed to the run.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Syntax { .. } | Self::Refused { .. })
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::Refused { message: message.into() }
    }

    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self::Failed { message: message.into() }
    }
}
