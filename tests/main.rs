//! The `vqe` binary as its users meet it, on a real Postgres. One test program, because each
//! would link FLINT again.

mod access;
mod api;
mod cli;
mod client;
mod cluster;
mod connections;
mod dashboard;
mod docs;
mod faults;
mod formats;
mod language;
mod operations;
mod plots;
mod preview;
mod scheduling;
mod small_jobs;
mod storage;
mod support;
mod tls;
mod upgrade;
