//! `vqe serve` on its own private Postgres.

use nix::sys::signal::Signal::{SIGKILL, SIGTERM};

use crate::support::*;

fn restart(database: &mut Database) {
    (database.server, database.client) =
        Process::serve(&["--data-dir", database.directory.path().to_str().unwrap()]);
}

#[test]
fn a_killed_server_takes_over_its_cluster_and_redoes_no_finished_task() {
    let mut database = Database::serving(&["--workers", "1", STEPWISE]).instrumented();
    database.bar(&["decision"]);
    let job = database.client.submit(scheme());
    database.stick(&database.server, "decision");
    let (finished, postmaster) =
        (database.sql("SELECT key FROM checkpoints"), database.postmaster());
    assert!(finished.len() >= 4);

    database.server.end(SIGKILL);
    restart(&mut database);

    assert_eq!(database.client.result(&job), scheme_answer());
    assert_eq!(database.postmaster(), postmaster);
    let rerun = database.repeated("claimed");
    assert!(!rerun.is_empty() && rerun.iter().all(|key| !finished.contains(key)), "{rerun:?}");
    assert!(database.server.end(SIGTERM).success() && !is_alive(postmaster.unwrap()));
}

#[test]
fn jobs_are_kept_while_the_server_and_its_cluster_are_down() {
    let mut database = Database::serving(&["--workers", "0"]);
    let (job, postmaster) = (database.client.submit(scheme()), database.postmaster().unwrap());
    assert!(database.server.end(SIGTERM).success() && !is_alive(postmaster));
    restart(&mut database);
    assert_eq!(database.client.result(&job), scheme_answer());

    let second = run(
        &[
            "serve",
            "--listen",
            "127.0.0.1:0",
            "--data-dir",
            database.directory.path().to_str().unwrap(),
        ],
        "",
    );
    assert!(second.status == 2 && second.stderr.contains("another vqe is using"), "{second:?}");
    assert_eq!(database.client.get("/readyz").status, 200);
}

#[test]
fn readiness_follows_the_database_and_health_does_not() {
    let mut database = Database::start();
    let (_server, client) = Process::serve(&["--workers", "0", "--database-url", &database.url()]);
    assert_eq!(client.get("/readyz").status, 200);
    database.server.end(SIGTERM);
    client.get("/readyz").problem(503, "unavailable");
    client.post("/v1/jobs", TOY).problem(503, "unavailable");
    assert_eq!(client.get("/healthz").status, 200);
}
