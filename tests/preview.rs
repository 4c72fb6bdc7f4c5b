//! What a long job shows before its answer, and conjectures as answers.

use std::collections::BTreeMap;

use nix::sys::signal::Signal::{SIGCONT, SIGSTOP};
use serde_json::{Value, json};

use crate::support::*;

const DISC: &str = "forall t: a*cos(t) + b*sin(t) <= 1";

fn is_in_disc(point: &Value) -> bool {
    let values: BTreeMap<String, String> = serde_json::from_value(point["at"].clone()).unwrap();
    vqe_core::evaluate("a^2 + b^2 <= 1", &values).unwrap()
}

#[test]
fn a_stuck_job_gets_points_and_a_formula_which_outlast_its_cancellation() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    let frozen = worker.freeze_children();
    let job = client.submit(format!("assume forall x: x^2 + a > 0; {DISC}"));
    let (preview, plot) = (format!("{job}/preview"), format!("{job}/plot.svg?preview=true"));
    database.await_row("SELECT id::text FROM jobs WHERE status = 'running'");
    assert_eq!(client.get(&preview).expect(200, "Preview")["points"], json!([]));
    client.get(&plot).problem(409, "wrong_status");

    database.sql("UPDATE jobs SET seconds = 2000");
    until("the preview has both parts", || {
        let found = client.get(&preview).json();
        (found["formula"].is_string() && found["points"].as_array()?.len() >= 100).then_some(())
    });
    client.post(&format!("{job}/cancel"), "").expect(200, "Job");
    frozen.iter().for_each(|&pid| send(pid, SIGCONT));

    let found = client.get(&preview).expect(200, "Preview");
    assert_eq!([&found["formula"], &found["certainty"]], ["a^2 + b^2 < 1", "tested"]);
    let points = found["points"].as_array().unwrap();
    assert!(points.iter().all(|point| point["truth"] == is_in_disc(point)));
    assert!([true, false].iter().all(|&truth| points.iter().any(|point| point["truth"] == truth)));
    let picture = client.get(&plot).text;
    assert!(["Preview", "conjecture", "decided true"].iter().all(|text| picture.contains(text)));
    client.get(&format!("{job}/result")).problem(409, "wrong_status");
    let watched = run(&["watch", job.rsplit('/').next().unwrap(), "--server", &client.url], "");
    let remark = "tested and not proved: a^2 + b^2 < 1, assuming a > 0";
    assert!(watched.stderr.contains(remark) && watched.stdout.is_empty(), "{watched:?}");
    let browser = Browser::start();
    browser.open(&format!("{}/#{}", client.url, job.trim_start_matches("/v1")));
    browser.shows("#preview", "Assuming a > 0");
    browser.shows("#preview svg", "not assumed");

    client.post(&format!("{job}/resume"), "").expect(202, "Job");
    assert_ne!(client.result(&job)["certainty"], "tested");
    assert_eq!(client.get(&preview).json()["points"], json!([]));
}

#[test]
fn a_preview_outlasts_the_time_limit() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    worker.freeze_children();
    let job = client.submit(json!({ "problem": DISC, "time_limit": 3000 }));
    database.await_row("UPDATE jobs SET seconds = 2000 WHERE status = 'running' RETURNING status");
    let points = || client.get(&format!("{job}/preview")).json()["points"].as_array().cloned();
    let before = until("there are points", || points().filter(|points| !points.is_empty()));

    database.sql("UPDATE jobs SET seconds = 3000");
    assert_eq!(client.ended(&job)["error"]["kind"], "time_limit");
    let after = points().unwrap();
    assert!(before.iter().all(|point| after.contains(point)));
    assert!(after.iter().all(|point| point["truth"] == is_in_disc(point)));
    assert!(client.get(&format!("{job}/plot.svg?preview=true")).text.contains("Preview"));
}

#[test]
fn a_long_step_holds_up_no_other_and_ends_with_its_job() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    let tasks = worker.freeze_children();
    let job = client.submit(include_str!("../examples/maccormack.vqe"));
    // Each step may now last longer than this test waits.
    database.await_row("UPDATE jobs SET seconds = 9000 WHERE status = 'running' RETURNING status");
    let stuck = until("a step is stopped", || {
        let pid = worker.children().into_iter().find(|pid| !tasks.contains(pid))?;
        send(pid, SIGSTOP);
        std::thread::sleep(std::time::Duration::from_millis(100));
        is_alive(pid).then_some(pid)
    });
    let steps = database.await_row("SELECT sum(turn)::text FROM previews");
    database.await_row(&format!("SELECT 'another' FROM previews HAVING sum(turn) > {steps}"));

    client.post(&format!("{job}/cancel"), "").expect(200, "Job");
    until("the step ends", || (!is_alive(stuck)).then_some(()));
    database.await_row("SELECT 'refunded' FROM previews HAVING max(spent) < 1000");
}

#[test]
fn a_verdict_by_a_conjecture_says_so() {
    let Database { client, .. } = &Database::serving(&[]);
    let job = client.submit(json!({ "problem": DISC, "method": "vqe", "accept": "tested" }));
    let result = client.result(&job).to_string();
    let reply = client.post(&format!("{job}/evaluate"), json!({ "values": { "a": 0, "b": 0 } }));
    assert_eq!(reply.json(), json!({ "truth": true, "certainty": "tested" }));
    let printed = run(&["result", job.rsplit('/').next().unwrap(), "--server", &client.url], "");
    for saved in [result, printed.stdout] {
        let done = run(&["evaluate", "-", "a=0", "b=0"], saved);
        assert!(done.stdout == "true\n" && done.stderr.contains("conjecture"), "{done:?}");
    }
}

#[test]
fn steps_never_take_more_than_a_fifth_of_all_the_time() {
    let database = Database::start();
    database.client.submit(json!({ "problem": DISC }));
    let claimed = |seconds: u32| {
        database.sql(&format!("UPDATE jobs SET status = 'running', seconds = {seconds}"));
        database.sql("UPDATE previews SET claimed_until = NULL");
        let claim = "SELECT allowance::text FROM claim_preview((SELECT build FROM jobs))";
        [(); 3].into_iter().flat_map(|()| database.sql(claim)).collect::<Vec<String>>()
    };
    assert_eq!(claimed(2), [""; 0]);
    assert_eq!(claimed(8), ["1", "1"]);
    // Steps whose workers died stay charged.
    assert_eq!(claimed(8), [""; 0]);
    database.sql("UPDATE previews SET is_done = true WHERE lane = 'formula'");
    assert_eq!(claimed(40), ["8"]);
}

#[test]
fn a_tested_result_is_reused_only_where_it_is_accepted() {
    let Database { client, .. } = &Database::serving(&[]);
    let submitted = |accept: &str| {
        let job = client.submit(json!({ "problem": DISC, "method": "vqe", "accept": accept }));
        (client.result(&job)["certainty"] == "tested", client.job(&job)["reused_from"].is_string())
    };
    assert_eq!(
        ["tested", "complete", "tested"].map(submitted),
        [(true, false), (false, false), (true, true)]
    );
    client
        .post("/v1/jobs", json!({ "problem": DISC, "accept": "any" }))
        .problem(400, "invalid_request");
}
