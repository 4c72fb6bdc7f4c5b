//! Every fault ends in the answer of an undisturbed run.

use std::{thread::sleep, time::Duration};

use nix::sys::signal::Signal::{SIGCONT, SIGKILL, SIGTERM};
use serde_json::json;

use crate::support::*;

/// Runs the scheme, and calls `strike` at a seeded moment after each stage has been let in.
fn in_each_stage(database: &Database, job: &str, mut strike: impl FnMut()) {
    let mut state: u64 = 2009;
    for stage in STAGES {
        database.reach(stage);
        database.admit(stage);
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        sleep(Duration::from_micros((state >> 33) % 8000));
        strike();
    }
    assert_eq!(database.client.result(job), scheme_answer());
    assert_eq!(database.repeated("stored"), [""; 0]);
}

/// A database with a job that will stop before these stages.
fn barred(stages: &[&str]) -> (Database, String) {
    let database = Database::start();
    database.bar(stages);
    let job = database.client.submit(scheme());
    (database, job)
}

#[test]
fn a_job_outlives_its_worker_in_every_stage() {
    let (database, job) = barred(&STAGES);
    let mut worker = database.worker();
    in_each_stage(&database, &job, || {
        worker.end(SIGKILL);
        worker = database.worker();
    });
}

#[test]
fn a_job_outlives_its_compute_child_in_every_stage() {
    let (database, job) = barred(&STAGES);
    let worker = database.worker();
    in_each_stage(&database, &job, || {
        worker.children().into_iter().for_each(|pid| send(pid, SIGKILL))
    });
}

#[test]
fn a_job_outlives_the_api_that_took_it_in_every_stage() {
    let database = Database::start();
    database.bar(&STAGES);
    let api = || Process::serve(&["--workers", "0", "--database-url", &database.url()]);
    let ((mut server, client), _worker) = (api(), database.worker());
    let job = client.submit(scheme());
    in_each_stage(&database, &job, || {
        server.end(SIGKILL);
        let client;
        (server, client) = api();
        assert_eq!(client.job(&job)["error"], json!(null));
    });
}

#[test]
fn the_late_write_of_a_stopped_worker_is_rejected() {
    let (database, job) = barred(&["formula"]);
    let late = database.worker();
    let children = database.stick(&late, "formula");
    let lease = database.await_row(
        "SELECT format('%L, %s, %L', holder, epoch, worker) FROM tasks WHERE worker IS NOT NULL",
    );
    let second = database.worker();
    let its_children = second.freeze_children();
    late.freeze();
    children.iter().for_each(|&pid| send(pid, SIGCONT));

    // The second worker holds the same task, under a new epoch, when the first one wakes.
    database.await_row("SELECT key FROM tasks WHERE attempts = 1 AND worker IS NOT NULL");
    let journal = || database.sql("SELECT event || ' ' || key FROM journal ORDER BY id");
    let before = journal();
    assert_eq!(
        database.sql(&format!("SELECT accepted::text FROM finish_task({lease}, NULL, 'late')")),
        ["false"]
    );
    late.signal(SIGCONT);
    let has_noticed = || {
        ["a late write was rejected", "the lease is gone"]
            .iter()
            .any(|line| late.log().contains(line))
    };
    until("the first worker gives up", || has_noticed().then_some(()));
    assert_eq!(journal(), before);
    assert_eq!(database.sql("SELECT key FROM checkpoints WHERE stage = 'formula'"), [""; 0]);

    its_children.iter().for_each(|&pid| send(pid, SIGCONT));
    assert_eq!(database.client.result(&job), scheme_answer());
    assert_eq!(database.repeated("stored"), [""; 0]);
}

#[test]
fn a_live_worker_keeps_a_task_for_longer_than_its_lease() {
    let (database, job) = barred(&["formula"]);
    let worker = database.worker();
    let children = database.stick(&worker, "formula");
    let _rival = database.worker();
    database.await_row("SELECT key FROM tasks, jobs WHERE seconds > 7");
    children.iter().for_each(|&pid| send(pid, SIGCONT));
    assert_eq!(database.client.result(&job), scheme_answer());
    assert_eq!(database.repeated("claimed"), [""; 0]);
}

#[test]
fn a_job_outlives_a_crash_of_postgres() {
    let (database, job) = barred(&["sample_points"]);
    let worker = database.worker();
    let children = database.stick(&worker, "sample_points");
    database.crash();
    children.iter().for_each(|&pid| send(pid, SIGCONT));
    assert_eq!(database.client.result(&job), scheme_answer());
    assert_eq!(database.repeated("stored"), [""; 0]);
}

#[test]
fn a_job_outlives_connections_that_go_silent() {
    let (database, job) = barred(&["decision"]);
    let proxy = Proxy::to(&database);
    let (server, client) =
        Process::serve(&["--workers", "1", "--database-url", &proxy.url, STEPWISE]);
    let children = database.stick(&server, "decision");
    client.job(&job);
    proxy.silence();
    children.iter().for_each(|&pid| send(pid, SIGCONT));
    assert_eq!(client.result(&job), scheme_answer());
    assert_eq!(database.repeated("stored"), [""; 0]);
}

#[test]
fn sigterm_hands_a_task_back_at_no_cost() {
    let (database, job) = barred(&["projection"]);
    let mut worker = database.worker();
    let children = database.stick(&worker, "projection");
    assert!(worker.end(SIGTERM).success());
    assert!(!worker.log().contains("without a clean stop"));
    assert_eq!(
        database.sql("SELECT key FROM tasks WHERE holder IS NOT NULL OR attempts > 0"),
        [""; 0]
    );
    until("the children end", || children.iter().all(|&pid| !is_alive(pid)).then_some(()));
    let _worker = database.worker();
    assert_eq!(database.client.result(&job), scheme_answer());
    assert_eq!(database.client.job(&job)["retries"], 0);
}

#[test]
fn no_child_outlives_a_killed_worker() {
    let (database, _) = barred(&["check"]);
    let mut worker = database.worker();
    let children = database.stick(&worker, "check");
    worker.end(SIGKILL);
    until("the children end", || children.iter().all(|&pid| !is_alive(pid)).then_some(()));
}

#[test]
fn an_unreadable_checkpoint_or_task_is_made_again() {
    let (database, job) = barred(&["decision"]);
    let mut worker = database.worker();
    database.reach("decision");
    worker.end(SIGTERM);
    database.sql("UPDATE checkpoints SET output = '0:old' WHERE stage = 'check'; UPDATE tasks SET input = '{}'");
    database.admit("decision");
    let _worker = database.worker();
    assert_eq!(database.client.result(&job), scheme_answer());
    assert!(database.repeated("stored").iter().any(|key| key.starts_with("check/")));
}

#[test]
fn processes_that_start_together_migrate_once_and_share_a_job() {
    let database = Database::start();
    database.sql("CREATE DATABASE fresh");
    let url = database.url().replace("/postgres?", "/fresh?");
    let _workers =
        [(); 3].map(|()| Process::start(&["worker", "--database-url", &url, "--workers", "1"]));
    let (_server, client) = Process::serve(&["--workers", "0", "--database-url", &url]);
    until("all have started", || {
        (client.get("/v1/queue").expect(200, "Queue")["workers"].as_array()?.len() == 3)
            .then_some(())
    });
    assert_eq!(client.result(&client.submit(scheme())), scheme_answer());
    let check = |url: &str| run(&["worker", "--check", "--database-url", url], "").status;
    assert_eq!((check(&url), check(&database.url())), (0, 3));
}

#[test]
fn the_tasks_of_one_job_spread_over_workers() {
    let (database, job) = barred(&["groebner"]);
    let workers = [database.worker(), database.worker()];
    database.reach("groebner");
    let children: Vec<i32> = workers.iter().flat_map(Process::freeze_children).collect();
    database.admit("groebner");
    database.await_row("SELECT 'both' FROM tasks HAVING count(DISTINCT worker) = 2");
    children.iter().for_each(|&pid| send(pid, SIGCONT));
    assert_eq!(database.client.result(&job), scheme_answer());
}
