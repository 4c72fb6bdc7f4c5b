//! Starting `vqe`, and talking to it.

mod browser;
mod client;
mod database;
mod pooler;
mod process;
mod proxy;

use std::time::{Duration, Instant};

pub use browser::Browser;
pub use client::Client;
pub use database::Database;
pub use pooler::Pooler;
pub use process::{Finished, Process, command, is_alive, run, send};
pub use proxy::Proxy;
use serde_json::{Value, json};

pub const TOY: &str = "forall x, z: x^2 + z^2 = 1 implies x^2*y - (z - 1)^2 <= 0";

/// Has tasks in every stage of Variant QE, and takes a fraction of a second.
pub const SCHEME: &str = include_str!("../../examples/lax-wendroff-2d.vqe");

/// Has a worker pass every task through the queue, where a test can stop it or see it.
pub const STEPWISE: &str = "--run-ahead=0";

pub const STAGES: [&str; 6] =
    ["check", "groebner", "projection", "sample_points", "decision", "formula"];

pub fn scheme() -> Value {
    json!({ "problem": SCHEME, "method": "vqe", "reuse": false })
}

/// What an undisturbed run gives for [`scheme`].
pub fn scheme_answer() -> Value {
    serde_json::from_str(&run(&["solve", "-", "--json", "--method", "vqe"], SCHEME).stdout).unwrap()
}

/// Polls until there is a value. The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn until<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
