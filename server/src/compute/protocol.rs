//! What a worker and its compute child say to each other: one JSON value a line. Both are the same
//! binary, so nothing here has to stay compatible.

use std::{collections::VecDeque, time::Duration};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use vqe_core::{Preview, Request};

/// The exit status of a child that has passed its memory limit.
pub const OVER_MEMORY_LIMIT: i32 = 86;

/// The same, for a child that also kept paused tasks. Its own task may fit in another.
pub const CROWDED_OUT: i32 = 87;

/// Only `Advance`, the two that run a task, and `Preview` get a reply.
#[derive(Serialize, Deserialize)]
pub enum Order {
    /// In mebibytes, from now on.
    LimitMemory(Option<u32>),
    /// Replaces the child's plan.
    Begin(Request),
    /// Drops the paused tasks, which are another job's.
    Forget,
    Record {
        key: String,
        output: String,
    },
    Advance,
    /// A task as JSON, which may be of another version.
    Run(String),
    /// The same, and gives the output to the plan.
    RunAndRecord(String),
    Preview(PreviewOrder),
}

/// One step towards either the formula of a preview or its points.
#[derive(Serialize, Deserialize)]
pub struct PreviewOrder {
    pub request: Request,
    pub state: String,
    pub is_formula: bool,
    /// No more work is begun after this.
    pub time: Duration,
}

#[derive(Default, Serialize, Deserialize)]
pub struct PreviewProgress {
    pub state: String,
    pub preview: Preview,
    pub is_done: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub outcome: Outcome,
    pub resident_mebibytes: u32,
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    Output(String),
    Round(Round),
    Preview(PreviewProgress),
    /// The plan has ended without an answer.
    NoAnswer {
        refused: bool,
        message: String,
    },
}

/// A planning step, with the parts that the worker only stores left as JSON.
#[derive(Serialize, Deserialize)]
pub struct Round {
    pub stages: Vec<String>,
    /// Each stage that has a new report, with the array of all its reports.
    pub reports: Vec<(String, Box<RawValue>)>,
    pub tasks: VecDeque<NewTask>,
    pub answer: Option<Box<RawValue>>,
}

impl Round {
    /// Becomes the next round, but keeps the reports that it does not replace.
    pub fn give_way_to(&mut self, next: Self) {
        let mut reports = std::mem::replace(self, next).reports;
        reports.retain(|(stage, _)| self.reports.iter().all(|(newer, _)| newer != stage));
        self.reports.append(&mut reports);
    }
}

#[derive(Serialize, Deserialize)]
pub struct NewTask {
    pub key: String,
    pub stage: String,
    pub input: Box<RawValue>,
}

pub fn line(message: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(message).expect("messages have only string keys");
    line.push(b'\n');
    line
}
