//! Large values, and a database that answers but does not store.

use serde_json::{Value, json};

use crate::support::*;

/// What Postgres says when it cannot extend a file.
const FULL: &str =
    "RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device'";

fn in_formula(statement: &str) -> String {
    format!("IF NEW.stage = 'formula' THEN {statement}; END IF")
}

#[test]
fn large_inputs_checkpoints_and_results_go_in_pieces_and_are_swept_away() {
    let database = Database::serving(&["--workers", "1", STEPWISE]);
    let client = &database.client;
    database.sql("CREATE TABLE seen (purpose text)");
    database.obstruct("holdings", "INSERT INTO seen VALUES (NEW.purpose)");
    let terms = Vec::from_iter((1..=30).map(|i| format!("{}*y^{i}", format!("{i}7").repeat(4000))));
    let text = format!("exists x: x^2 + {} < {}", "n".repeat(1 << 20), terms.join(" + "));
    let solved = run(&["solve", "-", "--json", "--method", "cad"], &text);
    let expected: Value = serde_json::from_str(&solved.stdout).unwrap();

    let problem = json!({ "problem": text, "method": "cad" });
    let first = client.submit(&problem);
    assert!(client.result(&first) == expected);
    let purposes =
        |table| database.sql(&format!("SELECT DISTINCT purpose FROM {table} ORDER BY 1"));
    assert_eq!(purposes("seen"), ["checkpoint", "findings", "inputs"]);
    assert_eq!(purposes("holdings"), ["findings"]);

    // A reused answer shares the pieces, and keeps them when the first job goes.
    let again = client.submit(&problem);
    assert_eq!(client.job(&again)["reused_from"], client.job(&first)["id"]);
    client.call("DELETE", &first, "");
    database.await_row("SELECT 'swept' WHERE NOT EXISTS (SELECT FROM litter)");
    assert!(client.result(&again) == expected);
    client.call("DELETE", &again, "");
    database.await_row("SELECT 'swept' WHERE NOT EXISTS (SELECT FROM pieces)");
}

/// The job fails for this reason when its last stage is written, and can be resumed afterwards.
fn fails_and_resumes(obstacle: &str, url_suffix: &str, reason: &str) {
    let database = Database::start();
    let client = &database.client;
    database.obstruct("checkpoints", &in_formula(obstacle));
    let url = database.url() + url_suffix;
    let _worker = Process::start(&["worker", "--database-url", &url, "--workers", "1", STEPWISE]);
    let job = client.submit(scheme());
    let ended = client.ended(&job);
    assert!(ended["error"]["message"].as_str().is_some_and(|m| m.contains(reason)), "{ended}");
    assert!(database.sql("SELECT key FROM checkpoints").len() >= 5);

    database.clear_obstacle();
    client.post(&format!("{job}/resume"), "").expect(202, "Job");
    assert_eq!(client.result(&job), scheme_answer());
    assert_eq!(database.repeated("stored"), [""; 0]);
}

#[test]
fn a_write_that_always_times_out_fails_its_job_and_keeps_the_checkpoints() {
    fails_and_resumes(
        "PERFORM pg_sleep(60)",
        "&options[statement_timeout]=1000",
        "statement timeout",
    );
}

#[test]
fn a_write_that_always_breaks_its_connection_fails_its_job_and_keeps_the_checkpoints() {
    let obstacle = "PERFORM pg_terminate_backend(pg_backend_pid())";
    fails_and_resumes(obstacle, "", "tries of one statement failed");
}

#[test]
fn a_full_disk_is_named_and_costs_a_job_no_time() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    database.bar(&["formula"]);
    let job = client.submit(scheme());
    database.reach("formula");
    database.obstruct("checkpoints", FULL);
    database.sql(&format!(
        "CREATE TRIGGER obstacle BEFORE INSERT ON jobs FOR EACH ROW EXECUTE FUNCTION obstacle();
         CREATE FUNCTION no_file() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN {FULL}; END $$;
         CREATE EVENT TRIGGER no_file ON ddl_command_start WHEN TAG IN ('CREATE TABLE AS')
         EXECUTE FUNCTION no_file()"
    ));
    let unready =
        until("readiness ends", || Some(client.get("/readyz")).filter(|r| r.status != 200));
    for reply in [unready, client.post("/v1/jobs", TOY)] {
        assert_eq!(reply.problem(503, "unavailable"), "the database's disk is full");
    }

    database.admit("formula");
    until("the worker waits", || worker.log().contains("No space left").then_some(()));
    database.await_row("SELECT key FROM tasks WHERE worker IS NOT NULL AND started_at IS NULL");
    let used =
        database.await_row("UPDATE jobs SET time_limit = seconds + 0.1 RETURNING seconds::text");
    // Longer than the tries of a hopeless write take.
    std::thread::sleep(std::time::Duration::from_secs(4));
    assert_eq!(client.job(&job)["status"], "running");
    assert_eq!(database.sql("UPDATE jobs SET time_limit = NULL RETURNING seconds::text"), [used]);

    database.sql("DROP EVENT TRIGGER no_file");
    database.clear_obstacle();
    assert_eq!(client.result(&job), scheme_answer());
    until("readiness returns", || (client.get("/readyz").status == 200).then_some(()));
}

#[test]
fn deleting_a_job_frees_the_slot_of_its_blocked_write() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    database.obstruct("checkpoints", FULL);
    let job = client.submit(json!({ "problem": TOY, "method": "vqe" }));
    until("the worker waits", || worker.log().contains("No space left").then_some(()));
    assert_eq!(client.call("DELETE", &job, "").status, 204);
    worker.await_rest();
}
