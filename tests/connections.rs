//! How many connections a worker needs, and going through a pooler.

use nix::sys::signal::Signal::{SIGCONT, SIGKILL};

use crate::support::*;

#[test]
fn a_busy_worker_needs_two_connections() {
    let database = Database::start();
    database.sql(
        "CREATE ROLE hand LOGIN CONNECTION LIMIT 2; GRANT vqe TO hand;
         CREATE TABLE sessions (pid integer PRIMARY KEY)",
    );
    database.obstruct(
        "checkpoints",
        "INSERT INTO sessions SELECT pid FROM pg_stat_activity WHERE usename = 'hand' ON CONFLICT DO NOTHING",
    );
    let url = database.url().replace("vqe@", "hand@");
    let _worker = Process::start(&["worker", "--database-url", &url, "--workers", "8", STEPWISE]);
    database.await_row(
        "SELECT 'both' FROM pg_stat_activity WHERE usename = 'hand' HAVING count(*) = 2",
    );
    database.await_row("SELECT host FROM workers");
    let refusals = || {
        let log = std::fs::read_to_string(database.directory.path().join("postgres.log"));
        log.unwrap().matches("too many connections").count()
    };
    // The session that migrated may have lingered for a moment.
    let before = refusals();

    let jobs = [(); 4].map(|()| database.client.submit(scheme()));
    let answer = scheme_answer();
    jobs.iter().for_each(|job| assert_eq!(database.client.result(job), answer));
    assert_eq!(refusals(), before);
    assert_eq!(database.sql("SELECT pid::text FROM sessions").len(), 2);
}

#[test]
fn everything_works_through_pgbouncer_in_transaction_mode() {
    let database = Database::start();
    let pooler = Pooler::to(&database);
    let worker = || {
        Process::start(&[
            "worker",
            "--database-url",
            &pooler.url,
            "--workers",
            "2",
            "--lease",
            "3s",
            STEPWISE,
        ])
    };
    let mut doomed = worker();
    let (server, client) = Process::serve(&["--workers", "0", "--database-url", &pooler.url]);
    let token = run(&["token", "create", "--owner", "me", "--database-url", &pooler.url], "");
    let client = client.with("authorization", &format!("Bearer {}", token.stdout.trim()));
    assert_eq!(client.get("/readyz").status, 200);

    database.bar(&["decision"]);
    let job = client.submit(scheme());
    let children = database.stick(&doomed, "decision");
    client.post(&format!("{job}/cancel"), "").expect(200, "Job");
    until("the child ends", || children.iter().any(|&pid| !is_alive(pid)).then_some(()));
    children.iter().for_each(|&pid| send(pid, SIGCONT));

    database.bar(&["formula"]);
    client.post(&format!("{job}/resume"), "").expect(202, "Job");
    database.stick(&doomed, "formula");
    doomed.end(SIGKILL);
    let workers = [worker(), worker()];
    let other = client.submit(scheme());
    let answer = scheme_answer();
    assert_eq!([client.result(&job), client.result(&other)], [answer.clone(), answer]);
    assert_eq!(client.get("/v1/jobs?status=succeeded").json()["jobs"].as_array().unwrap().len(), 2);
    assert_eq!(database.repeated("stored"), [""; 0]);
    for process in workers.iter().chain([&server, &doomed]) {
        assert!(!process.log().contains("prepared statement"), "{}", process.log());
    }
}

#[test]
fn processes_migrate_through_pgbouncer_and_leave_no_lock() {
    let database = Database::serving(&["--workers", "0"]);
    database.sql("CREATE DATABASE fresh");
    let pooler = Pooler::to(&database);
    let url = pooler.url.replace("/postgres?", "/fresh?");
    let mut commands = [(); 3].map(|()| Process::start(&["token", "list", "--database-url", &url]));
    assert!(commands.iter_mut().all(|command| command.exit().success()));
    assert_eq!(database.sql("SELECT mode FROM pg_locks WHERE locktype = 'advisory'"), [""; 0]);
    let (_server, client) = Process::serve(&["--workers", "1", "--database-url", &url]);
    assert_eq!(client.result(&client.submit(scheme())), scheme_answer());
}
