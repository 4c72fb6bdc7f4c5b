//! A planning step runs small tasks itself, and clients see the same as if each had been queued.

use serde_json::{Value, json};

use crate::support::*;

fn worker(database: &Database, run_ahead: &str) -> Process {
    let url = database.url();
    Process::start(&["worker", "--database-url", &url, "--workers", "1", "--run-ahead", run_ahead])
}

/// All that a client can learn of a job that has ended, but for its times.
fn seen(client: &Client, job: &str) -> Value {
    let ended = client.ended(job);
    let stage = |stage: &Value| {
        let outputs = client.get(&format!("{job}/stages/{}", stage["name"].as_str().unwrap()));
        let dates = [stage["started_at"].is_null(), stage["finished_at"].is_null()];
        let counts = [&stage["name"], &stage["status"], &stage["done"], &stage["total"]];
        json!([counts, dates, outputs.json()["outputs"]])
    };
    let stages = Vec::from_iter(ended["stages"].as_array().unwrap().iter().map(stage));
    let result = ended["error"].is_null().then(|| client.result(job));
    json!([ended["status"], ended["error"], ended["retries"], stages, result])
}

#[test]
fn stages_reports_answers_and_refusals_are_the_same_however_far_a_worker_runs_ahead() {
    let database = Database::start();
    let client = &database.client;
    let singular = "forall x, z: x^2 - z^2 = 0 implies x*y <= 1";
    let jobs = [(TOY, "auto"), (SCHEME, "vqe"), (singular, "vqe")];
    let all_seen = |run_ahead: &str| {
        let _worker = worker(&database, run_ahead);
        jobs.map(|(problem, method)| {
            let job = json!({ "problem": problem, "method": method, "reuse": false });
            seen(client, &client.submit(job))
        })
    };
    let queued = all_seen("0");
    assert_eq!([&queued[2][1]["kind"], &queued[2][3][0][0][1]], ["refused", "failed"]);
    // The short stretches end in the middle of tasks.
    for run_ahead in ["1", "4", "15", "60000"] {
        assert_eq!(all_seen(run_ahead), queued, "{run_ahead} ms");
    }
    assert_eq!(database.repeated("stored"), [""; 0]);
}

#[test]
fn a_small_job_is_one_claim_and_no_checkpoint() {
    let database = Database::start();
    let _worker = worker(&database, "60000");
    assert_eq!(database.client.result(&database.client.submit(scheme())), scheme_answer());
    assert_eq!(database.sql("SELECT event || key FROM journal"), ["claimed"]);
    let timed = "SELECT (sum(s.seconds) > 0 AND sum(s.seconds) <= min(j.seconds))::text
        FROM stages s, jobs j";
    assert_eq!(database.sql(timed), ["true"]);
}

#[test]
fn a_long_task_goes_on_in_its_child_under_a_lease_of_its_own_and_can_be_cancelled() {
    let database = Database::start();
    let (client, worker) = (&database.client, worker(&database, "200"));
    let children = until("a child runs", || Some(worker.children()).filter(|own| !own.is_empty()));
    let endless = include_str!("../examples/maccormack.vqe");
    let job = client.submit(json!({ "problem": endless, "method": "cad", "exact": true }));
    database.await_row("SELECT key FROM journal WHERE event = 'claimed' AND key <> ''");
    assert!(children.iter().all(|&pid| is_alive(pid)));
    let stages = client.job(&job)["stages"].clone();
    assert!(stages.as_array().unwrap().iter().any(|stage| stage["status"] == "running"));
    client.post(&format!("{job}/cancel"), "").expect(200, "Job");
    worker.await_rest();
    assert_eq!(client.job(&job)["status"], "cancelled");
}

#[test]
fn running_ahead_stops_at_the_time_limit() {
    let database = Database::start();
    let (client, _worker) = (&database.client, worker(&database, "60000"));
    let job = client.submit(json!({ "problem": SCHEME, "method": "vqe", "time_limit": 0.003 }));
    assert_eq!(client.ended(&job)["error"]["kind"], "time_limit");
    client.post(&format!("{job}/resume"), json!({ "time_limit": 600 })).expect(202, "Job");
    assert_eq!(client.result(&job), scheme_answer());
}
