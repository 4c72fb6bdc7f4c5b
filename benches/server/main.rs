//! The server's figures in docs/performance.md: `cargo bench --bench server [-- NAME...]`.

mod queue;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/support/mod.rs"]
mod support;

use std::{
    thread,
    time::{Duration, Instant},
};

use serde_json::json;
use support::*;

const MACCORMACK: &str = include_str!("../../examples/maccormack.vqe");

fn timed(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn quantile(mut seconds: Vec<f64>, share: f64) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[((seconds.len() - 1) as f64 * share) as usize]
}

/// Seconds from submission to result.
fn solved(client: &Client, problem: &str) -> f64 {
    timed(|| {
        let reply = client.post("/v1/jobs?wait=100&reuse=false&method=vqe", problem);
        assert_eq!(client.get(&format!("{}/result", reply.header("location"))).status, 200);
    })
}

fn by_clients<T: Send>(clients: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    thread::scope(|scope| {
        let work = &work;
        let threads: Vec<_> = (0..clients).map(|i| scope.spawn(move || work(i))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

fn latency() {
    let Database { client, .. } = &Database::serving(&[]);
    let idle = (0..101).map(|_| solved(client, TOY)).collect();
    println!("toy problem, idle: median {:.0} ms", 1e3 * quantile(idle, 0.5));
    let long = client.submit(MACCORMACK);
    let mut busy = Vec::new();
    while client.job(&long)["finished_at"].is_null() {
        busy.push(solved(client, TOY));
        thread::sleep(Duration::from_millis(200));
    }
    println!(
        "toy problem, beside MacCormack: slowest of {} {:.0} ms",
        busy.len(),
        1e3 * quantile(busy.clone(), 1.0)
    );
}

fn polls() {
    const SECONDS: u64 = 5;
    let database = Database::serving(&[]);
    solved(&database.client, TOY);
    database.sql(
        "INSERT INTO jobs (id, owner, labels, priority, status, problem, method, exact, seed, precision, thom, fingerprint, submission_hash, result, finished_at)
         SELECT gen_random_uuid(), owner, labels, priority, status, problem, method, exact, n, precision, thom, '', '', result, finished_at
         FROM jobs, generate_series(1, 99999) n;
         INSERT INTO stages (job_id, name, position, status) SELECT id, name, position, 'succeeded'
         FROM (SELECT id FROM jobs WHERE seed > 0) j, stages; ANALYZE",
    );
    let ids = database.sql("SELECT id::text FROM jobs ORDER BY random()");
    let start = Instant::now();
    let waits = by_clients(16, |i| {
        let client = Client::new(&database.client.url);
        let own = ids
            .iter()
            .skip(i)
            .step_by(16)
            .cycle()
            .take_while(|_| start.elapsed().as_secs() < SECONDS);
        own.map(|id| timed(|| assert_eq!(client.get(&format!("/v1/jobs/{id}")).status, 200)))
            .collect::<Vec<f64>>()
    });
    let waits = waits.concat();
    let rate = waits.len() as u64 / SECONDS;
    println!(
        "polls among {} jobs: {rate} a second, p99 {:.1} ms",
        ids.len(),
        1e3 * quantile(waits, 0.99)
    );
}

fn crowd() {
    let database = Database::serving(&[]).instrumented();
    let seconds = timed(|| {
        by_clients(50, |i| {
            let client = Client::new(&database.client.url);
            let submit = |j: usize| {
                client.submit(json!({ "problem": TOY, "method": "vqe", "seed": 20 * i + j }))
            };
            let jobs: Vec<String> = (0..20).map(submit).collect();
            jobs.iter().for_each(|job| assert_eq!(client.result(job)["formula"], "y < 0"));
        });
    });
    let count = |rows: &str| database.sql(&format!("SELECT count(*)::text FROM {rows}")).remove(0);
    println!(
        "50 clients: {} of 1000 jobs succeeded in {seconds:.1} s, with {} claims and {} retries",
        count("jobs WHERE status = 'succeeded'"),
        count("journal WHERE event = 'claimed'"),
        count("jobs WHERE retries > 0"),
    );
}

fn scaling() {
    let median = |run: &dyn Fn() -> f64| quantile((0..3).map(|_| run()).collect(), 0.5);
    let local = median(&|| {
        timed(|| assert_eq!(run(&["solve", "-", "--method", "vqe"], MACCORMACK).status, 0))
    });
    let served = median(&|| solved(&Database::serving(&[]).client, MACCORMACK));
    println!("MacCormack: solve {local:.2} s, server {served:.2} s, ratio {:.2}", served / local);
    let [one, two] = [1, 2].map(|count| {
        let database = Database::serving(&["--workers", "0"]);
        let worker = |_| {
            Process::start(&[
                "worker",
                "--database-url",
                &database.url(),
                "--workers",
                "1",
                "--threads",
                "1",
            ])
        };
        let _workers: Vec<Process> = (0..count).map(worker).collect();
        median(&|| solved(&database.client, MACCORMACK))
    });
    println!(
        "MacCormack on one-thread workers: one {one:.2} s, two {two:.2} s, speed-up {:.2}",
        one / two
    );
}

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let all: [(&str, fn()); 5] = [
        ("latency", latency),
        ("polls", polls),
        ("crowd", crowd),
        ("scaling", scaling),
        ("workers", queue::workers),
    ];
    all.iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|word| word == name))
        .for_each(|(_, bench)| bench());
}
