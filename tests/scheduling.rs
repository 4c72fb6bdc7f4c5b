//! Order, limits, cancelling and resuming.

use nix::sys::signal::Signal::{SIGCONT, SIGKILL};
use serde_json::json;

use crate::support::*;

#[test]
fn cancelling_ends_the_child_and_resuming_uses_the_checkpoints() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    database.bar(&["formula"]);
    let job = client.submit(scheme());
    let children = database.stick(&worker, "formula");
    assert_eq!(client.post(&format!("{job}/cancel"), "").expect(200, "Job")["status"], "cancelled");
    until("the child ends", || children.iter().any(|&pid| !is_alive(pid)).then_some(()));
    children.iter().for_each(|&pid| send(pid, SIGCONT));
    client.get(&format!("{job}/result")).problem(409, "wrong_status");

    client.post(&format!("{job}/resume"), "").expect(202, "Job");
    assert_eq!(client.result(&job), scheme_answer());
    assert_eq!(database.repeated("stored"), [""; 0]);
    client.post(&format!("{job}/resume"), "").problem(409, "wrong_status");
    assert_eq!(client.post(&format!("{job}/cancel"), "").json()["status"], "succeeded");
}

#[test]
fn a_job_that_runs_out_of_time_resumes_with_more() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    worker.freeze_children();
    let job = client.submit(json!({ "problem": SCHEME, "method": "vqe", "time_limit": 0.5 }));
    assert_eq!(client.ended(&job)["error"]["kind"], "time_limit");
    assert!(
        client
            .post(&format!("{job}/resume"), "")
            .problem(400, "invalid_request")
            .contains("higher time_limit")
    );
    client.post(&format!("{job}/resume"), json!({ "time_limit": 600 })).expect(202, "Job");
    assert_eq!(client.result(&job), scheme_answer());
}

#[test]
fn a_job_over_its_memory_limit_fails_alone_and_resumes_with_more() {
    let Database { client, .. } = &Database::serving(&[]);
    let job = client.submit(json!({ "problem": SCHEME, "method": "vqe", "memory_limit": 1 }));
    let other = client.submit(scheme());
    let error = &client.ended(&job)["error"];
    assert!(
        error["kind"] == "memory_limit" && error["message"].as_str().unwrap().contains("3 times"),
        "{error}"
    );
    assert_eq!(client.result(&other), scheme_answer());
    client.post(&format!("{job}/resume"), json!({ "memory_limit": 2048 })).expect(202, "Job");
    assert_eq!(client.result(&job), scheme_answer());
}

#[test]
fn a_task_that_crashes_three_times_fails_its_job_with_the_reason() {
    let database = Database::start();
    let worker = database.worker();
    database.bar(&["check"]);
    // A task that has just crashed is barred again, so that each attempt can be caught.
    database.sql("CREATE TRIGGER again BEFORE UPDATE OF attempts ON tasks FOR EACH ROW EXECUTE FUNCTION bar()");
    let job = database.client.submit(scheme());
    for _ in 0..3 {
        database.reach("check");
        database.client.result(
            &database.client.submit(json!({ "problem": "true", "method": "cad", "reuse": false })),
        );
        let children = database.stick(&worker, "check");
        database.bar(&["check"]);
        children.into_iter().for_each(|pid| send(pid, SIGKILL));
    }
    let error = &database.client.ended(&job)["error"];
    assert!(
        error["kind"] == "crashed" && error["message"].as_str().unwrap().contains("SIGKILL"),
        "{error}"
    );
}

#[test]
fn a_short_job_passes_one_that_fills_the_worker() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    database.bar(&["formula"]);
    let long = client.submit(scheme());
    // Only the child with the long task stays stopped.
    database.reach("formula");
    worker.children().into_iter().skip(1).for_each(|pid| send(pid, SIGKILL));
    until("one child is left", || (worker.children().len() == 1).then_some(()));
    database.stick(&worker, "formula");
    assert_eq!(client.result(&client.submit(TOY))["formula"], "y <= 0");
    assert_eq!(client.job(&long)["status"], "running");
}

#[test]
fn higher_priorities_start_first() {
    let database = Database::start();
    for priority in [0.0, -5.0, 7.0, 3.0] {
        database.client.submit(json!({ "problem": TOY, "priority": priority }));
    }
    let claim = "SELECT priority::text FROM claim_task(gen_random_uuid(), gen_random_uuid(), '1 hour', NULL, (SELECT min(build) FROM jobs)) JOIN jobs ON id = job_id";
    assert_eq!([(); 4].map(|()| database.sql(claim).remove(0)), ["7", "3", "0", "-5"]);
}

#[test]
fn a_solved_problem_gets_its_stored_answer_unless_asked_not_to() {
    let Database { client, .. } = &Database::serving(&[]);
    let first = client.submit(TOY);
    let answer = client.result(&first);
    let again = client.post("/v1/jobs", TOY).expect(202, "Job");
    assert_eq!(
        (&again["status"], &again["reused_from"]),
        (&json!("succeeded"), &client.job(&first)["id"])
    );
    assert_eq!(client.call("DELETE", &first, "").status, 204);
    assert_eq!(client.result(&format!("/v1/jobs/{}", again["id"].as_str().unwrap())), answer);
    for query in ["reuse=false", "seed=1", "method=cad"] {
        assert_eq!(
            client.post(&format!("/v1/jobs?{query}"), TOY).expect(202, "Job")["reused_from"],
            json!(null)
        );
    }
}

#[test]
fn the_operators_limits_bound_every_job() {
    let Database { client, .. } =
        &Database::serving(&["--workers", "0", "--max-queued", "2", "--time-limit", "1h"]);
    assert!(
        client
            .post("/v1/jobs?time_limit=3601", TOY)
            .problem(400, "invalid_request")
            .contains("3600")
    );
    let jobs = [client.submit(TOY), client.submit(TOY)];
    assert_eq!(client.job(&jobs[0])["time_limit"], 3600.0);
    let refused = client.post("/v1/jobs", TOY);
    assert!(
        refused.problem(429, "queue_full").contains("limit of 2")
            && refused.header("retry-after") == "1"
    );
    client.post(&format!("{}/cancel", jobs[1]), "");
    client.submit(TOY);
}

#[test]
fn retention_deletes_only_jobs_that_have_ended() {
    let Database { client, .. } = &Database::serving(&["--workers", "0", "--retention", "0.2"]);
    let (waiting, ended) = (client.submit(TOY), client.submit(TOY));
    client.post(&format!("{ended}/cancel"), "");
    until("the job is deleted", || (client.get(&ended).status == 404).then_some(()));
    assert_eq!(client.job(&waiting)["status"], "queued");
}
