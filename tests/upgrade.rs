//! What a release stored, and several builds on one database.

use std::fs;

use nix::sys::signal::Signal::SIGTERM;
use serde_json::{Value, json};

use crate::support::*;

#[allow(dead_code, reason = "cargo runs the rest")]
#[path = "../server/build.rs"]
mod build_script;

const RELEASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/released/970807d");

/// A server on the release's database, a client with its token, and the replies that it gave.
fn released(arguments: &[&str]) -> (Database, Client, Value) {
    let directory = tempfile::tempdir().unwrap();
    let dump = format!("{RELEASE}/database.dump");
    let restored = run(&["restore", &dump, "--data-dir", directory.path().to_str().unwrap()], "");
    assert_eq!(restored.status, 0, "{restored:?}");
    let database = Database::serving_in(directory, arguments);
    let mut known: Value =
        serde_json::from_slice(&fs::read(format!("{RELEASE}/client.json")).unwrap()).unwrap();
    let bearer = format!("Bearer {}", known["token"].as_str().unwrap());
    let client = database.client.with("authorization", &bearer);
    (database, client, known["replies"].take())
}

fn named(database: &Database, name: &str) -> String {
    database.sql(&format!("SELECT '/v1/jobs/' || id FROM jobs WHERE name = '{name}'")).remove(0)
}

/// Objects may have gained fields.
fn contains(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| contains(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| contains(now, then))
        }
        _ => now == then,
    }
}

#[test]
fn the_releases_database_gives_the_same_replies() {
    let (database, client, replies) = released(&["--workers", "0"]);
    assert!(replies.as_object().unwrap().len() > 50);
    for (path, then) in replies.as_object().unwrap() {
        let now = client.get(path).json();
        assert!(contains(&now, then), "{path}\n{now}\n{then}");
    }
    database.client.get("/v1/jobs").problem(401, "unauthorized");
}

#[test]
fn the_releases_running_and_cancelled_jobs_finish() {
    let (database, client, _) = released(&[]);
    let jobs = ["running", "cancelled"].map(|name| named(&database, name));
    client.post(&format!("{}/resume", jobs[1]), "").expect(202, "Job");
    for job in jobs {
        // Waiting in several steps gives a busy machine time.
        _ = (0..10)
            .find(|_| !client.get(&format!("{job}?wait=100")).json()["finished_at"].is_null());
        // The scheme is stable inside the astroid, which meets the diagonal at 0.3535.
        for (a, b, truth) in [(0.35, 0.35, true), (0.36, -0.36, false), (-0.9, 0.01, true)] {
            let point = json!({ "values": { "a": a, "b": b } });
            assert_eq!(client.post(&format!("{job}/evaluate"), point).json()["truth"], truth);
        }
    }
}

#[test]
fn the_releases_keys_match_but_its_answers_are_not_reused() {
    let (database, client, _) = released(&["--workers", "0", "--time-limit", "1h"]);
    let job = named(&database, "upwind");
    let problem = client.get(&format!("{job}/problem")).text;
    let mut body = json!({ "problem": problem, "name": "upwind", "labels": { "team": "cfd" } });
    let keyed = client.with("idempotency-key", "upwind");
    assert_eq!(keyed.submit(&body), job);
    assert_eq!(client.post("/v1/jobs", &body).expect(202, "Job")["reused_from"], json!(null));
    body["time_limit"] = json!(5);
    keyed.post("/v1/jobs", &body).problem(422, "key_reused");
}

#[test]
fn a_key_matches_whatever_limits_the_server_had() {
    let database = Database::serving(&["--workers", "0", "--time-limit", "1h"]);
    let keyed = |database: &Database, key, query: &str| {
        database.client.with("idempotency-key", key).post(&format!("/v1/jobs{query}"), "true")
    };
    let cases = [("plain", ""), ("long", "?time_limit=3000"), ("old", ""), ("resumed", "")];
    let ids =
        cases.map(|(key, query)| keyed(&database, key, query).expect(202, "Job")["id"].take());
    // The release hashed this text, with its own default in it.
    let hashed = r#"{"request":{"problem":"true","method":"auto","exact":false,"seed":0,"precision":128,"thom":false},"name":null,"labels":{},"settings":{"priority":0,"time_limit":3600.0,"memory_limit":null},"reuse":true}"#;
    database.sql(&format!(
        "UPDATE jobs SET hashed_defaults = true, submission_hash = sha256('{hashed}')
         WHERE idempotency_key IN ('old', 'resumed');
         UPDATE jobs SET time_limit = 7200 WHERE idempotency_key = 'resumed'"
    ));

    let database =
        database.restarted(&["--workers", "0", "--time-limit", "10m", "--memory-limit", "1G"]);
    for ((key, query), id) in cases.into_iter().zip(ids) {
        assert_eq!(keyed(&database, key, query).expect(202, "Job")["id"], id, "{key}");
        keyed(&database, key, "?seed=1").problem(422, "key_reused");
    }
    for key in ["plain", "long", "old"] {
        keyed(&database, key, "?time_limit=60").problem(422, "key_reused");
    }
}

/// A job that another build has taken as far as its last stage, and a live worker of that build.
fn begun_by_another_build(since: &str) -> (Database, String) {
    let database = Database::start();
    database.bar(&["formula"]);
    let (job, mut worker) = (database.client.submit(scheme()), database.worker());
    database.reach("formula");
    worker.end(SIGTERM);
    database.sql(&format!(
        "UPDATE jobs SET build = 'other'; UPDATE queue SET build = 'other';
         INSERT INTO builds VALUES ('other', '{since}', now() + '1 hour');
         INSERT INTO workers (id, host, version, build, slots, threads, seen_at)
         VALUES (gen_random_uuid(), 'there', '0', 'other', 1, 1, now() + '1 hour');
         UPDATE checkpoints SET output = (SELECT min(output) FROM checkpoints);
         DELETE FROM journal"
    ));
    database.admit("formula");
    (database, job)
}

/// Waits until a worker has looked for orphans twice more, and has served a later job.
fn assert_declined(database: &Database, job: &str) {
    let own = "FROM workers WHERE build <> 'other'";
    let seen = database.await_row(&format!("SELECT seen_at::text {own}"));
    database.await_row(&format!("SELECT host {own} AND seen_at > '{seen}'"));
    database.client.result(&database.client.submit(json!({ "problem": TOY, "reuse": false })));
    let id = job.rsplit('/').next().unwrap();
    assert_eq!(database.sql(&format!("SELECT key FROM journal WHERE job_id = '{id}'")), [""; 0]);
}

#[test]
fn a_job_stays_with_its_build_and_starts_afresh_when_that_has_gone() {
    let (database, job) = begun_by_another_build("2001-01-01");
    let _worker = database.worker();
    assert_declined(&database, &job);
    database.sql("DELETE FROM workers WHERE build = 'other'");
    assert_eq!(database.client.result(&job), scheme_answer());
}

#[test]
fn an_older_worker_declines_the_jobs_of_a_newer_server_until_that_is_rolled_back() {
    let (database, job) = begun_by_another_build("infinity");
    database.sql(
        "DELETE FROM workers;
         INSERT INTO _sqlx_migrations VALUES (9999, 'of a later release', now(), true, '', 0)",
    );
    let _worker = database.worker();
    assert_declined(&database, &job);
    database.sql("UPDATE builds SET served_at = now() - interval '1 minute' WHERE id = 'other'");
    assert_eq!(database.client.result(&job), scheme_answer());
}

#[test]
fn a_worker_of_the_release_gets_no_task_of_a_later_build() {
    let database = Database::start();
    database.client.submit(TOY);
    let claim = "SELECT key FROM claim_task(gen_random_uuid(), gen_random_uuid(), '1 hour', NULL)
        WHERE job_id IS NOT NULL";
    assert_eq!(database.sql(claim).len(), 0);
    database.sql("UPDATE jobs SET build = ''; UPDATE queue SET build = ''");
    assert_eq!(database.sql(claim).len(), 1);
}

#[test]
fn a_job_with_an_unknown_option_is_not_answered_without_it() {
    let database = Database::start();
    let job = database.client.submit(TOY);
    database.sql(r#"UPDATE jobs SET options = '{"field": "complex"}'"#);
    let _worker = database.worker();
    database.await_row("SELECT status FROM jobs WHERE finished_at IS NOT NULL");
    let error = database.client.get(&job).json()["error"].to_string();
    assert!(error.contains("only a later version"), "{error}");
}

#[test]
fn a_build_follows_the_solver_in_a_checkout_and_in_a_packaged_crate() {
    let build = |files: &[&str], changed: &str| {
        let root = tempfile::tempdir().unwrap();
        for name in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, if *name == changed { "new" } else { "old" }).unwrap();
        }
        build_script::build_of(&root.path().join("server")).unwrap()
    };
    let child = "server/src/compute/child.rs";
    let checkout = ["core/src/cad/mod.rs", "core/Cargo.toml", "Cargo.lock", child];
    for files in [&checkout[..], &["server/Cargo.lock", child]] {
        assert_eq!(build(files, ""), build(files, ""));
        assert!(files.iter().all(|name| build(files, name) != build(files, "")));
    }
}

#[test]
fn solve_leaves_the_checkpoints_of_another_build_alone() {
    let directory = tempfile::tempdir().unwrap();
    let arguments =
        ["solve", "-", "--method", "vqe", "--checkpoint", directory.path().to_str().unwrap()];
    let answer = run(&arguments, TOY).stdout;
    let version = run(&["--version", "--verbose"], "").stdout;
    let build = version.lines().find_map(|line| line.strip_prefix("build ")).unwrap();
    let file = fs::read_dir(directory.path()).unwrap().next().unwrap().unwrap().path();
    fs::rename(&file, file.to_str().unwrap().replace(build, "0123456789abcdef")).unwrap();
    assert_eq!(run(&arguments, TOY).stdout, answer);
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 2);
}
