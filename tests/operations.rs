//! What an operator does: choosing a database, reading the log, backups, and a worker's bounds.

use std::{fs, os::unix::fs::PermissionsExt, path::Path};

use nix::sys::signal::Signal::{SIGKILL, SIGTERM};
use serde_json::json;

use crate::support::*;

/// The exit status, and what went to standard error.
fn run_in(directory: &Path, arguments: &[&str]) -> (i32, String) {
    let output =
        command(arguments).current_dir(directory).stderr(std::process::Stdio::piped()).output();
    let output = output.unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_data_directory_that_is_named_wins_over_the_environment() {
    let (inherited, named) = (Database::start(), Database::start());
    let create = |owner: &str, more: &[&str]| {
        let mut command = command(&[&["token", "create", "--owner", owner], more].concat());
        assert!(command.env("DATABASE_URL", inherited.url()).output().unwrap().status.success());
    };
    create("flag", &["--data-dir", named.directory.path().to_str().unwrap()]);
    create("variable", &[]);
    assert_eq!(named.sql("SELECT owner FROM tokens"), ["flag"]);
    assert_eq!(inherited.sql("SELECT owner FROM tokens"), ["variable"]);
}

#[test]
fn the_default_log_has_the_id_of_each_error_and_no_value_from_the_url() {
    let database = Database::start();
    let url = database.url() + "&sslpassword=hunter2&hunter3";
    let (server, client) =
        Process::serve(&["--workers", "0", "--database-url", &url, "--log-level", "info"]);
    for reply in [client.post("/v1/jobs", "forall hunter4"), client.get("/v1/nothing")] {
        assert!(reply.status >= 400 && server.log().contains(reply.header("x-request-id")));
    }
    assert!(server.log().contains("sslpassword") && !server.log().contains("hunter"));
}

#[test]
fn a_backup_of_a_running_job_is_restored_with_relative_paths() {
    let (database, here) = (Database::start(), tempfile::tempdir().unwrap());
    let _worker = database.worker();
    database.bar(&["formula"]);
    let job = database.client.submit(scheme());
    database.reach("formula");
    std::os::unix::fs::symlink(database.directory.path(), here.path().join("live")).unwrap();
    let vqe = |line: &str| run_in(here.path(), &Vec::from_iter(line.split(' ')));
    assert_eq!(vqe("backup one.dump --data-dir live"), (0, String::new()));
    let mode = fs::metadata(here.path().join("one.dump")).unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o600);

    // From a cluster that is stopped, and through a URL, in both directions.
    assert_eq!(vqe("restore one.dump --data-dir copy"), (0, String::new()));
    assert_eq!(vqe("backup two.dump --data-dir copy"), (0, String::new()));
    database.sql("CREATE DATABASE fresh");
    let url = database.url().replace("/postgres?", "/fresh?");
    assert_eq!(vqe(&format!("restore two.dump --database-url {url}")), (0, String::new()));
    assert_eq!(vqe(&format!("backup three.dump --database-url {url}")), (0, String::new()));
    assert_eq!(vqe("restore three.dump --data-dir ."), (0, String::new()));

    let restored = Database::serving_in(here, &["--workers", "1"]);
    restored.admit("formula");
    assert_eq!(restored.client.result(&job), scheme_answer());
    assert_eq!(restored.repeated("stored"), [""; 0]);
}

#[test]
fn backup_and_restore_destroy_nothing() {
    let (database, here) = (Database::start(), tempfile::tempdir().unwrap());
    let job = database.client.submit(TOY);
    let vqe = |line: &str| run_in(here.path(), &Vec::from_iter(line.split(' ')));
    let fails = |line: &str, status: i32, cause: &str| {
        let outcome = vqe(line);
        assert!(outcome.0 == status && outcome.1.contains(cause), "{line}: {outcome:?}");
    };
    let live = format!("--database-url {}", database.url());
    assert_eq!(vqe(&format!("backup good {live}")).0, 0);
    let good = fs::read(here.path().join("good")).unwrap();
    fs::write(here.path().join("text"), "SELECT 1").unwrap();
    fs::write(here.path().join("cut"), &good[..good.len() - 100]).unwrap();

    fails(&format!("restore good {live}"), 2, "already used this database");
    fails("backup good --data-dir typo", 2, "there is no database in typo");
    fails("restore text --data-dir typo", 2, "not a backup");
    assert!(!here.path().join("typo").exists());
    database.sql("CREATE DATABASE fresh");
    database.sql("CREATE ROLE stranger LOGIN");
    fails(&format!("backup good {}", live.replace("vqe@", "stranger@")), 3, "permission denied");
    assert!(fs::read(here.path().join("good")).unwrap() == good);
    assert_eq!(fs::read_dir(here.path()).unwrap().count(), 3);

    let fresh = live.replace("/postgres?", "/fresh?");
    fails(&format!("restore cut {fresh}"), 3, "pg_restore");
    assert_eq!(vqe(&format!("restore good {fresh}")).0, 0);
    assert_eq!(database.client.job(&job)["status"], "queued");
}

#[test]
fn a_worker_exits_when_idle_but_not_while_it_has_a_task() {
    let database = Database::start();
    let url = database.url();
    // Its first write waits for longer than it may be idle.
    database.sql("CREATE SEQUENCE writes");
    database.obstruct("checkpoints", "IF nextval('writes') = 1 THEN PERFORM pg_sleep(2); END IF");
    let job = database.client.submit(scheme());
    let mut worker =
        Process::start(&["worker", "--database-url", &url, "--exit-when-idle", "0.5", STEPWISE]);
    assert!(worker.exit().success());
    assert_eq!(database.client.job(&job)["status"], "succeeded");
    assert_eq!(database.client.get("/v1/queue").json()["workers"], json!([]));
}

#[test]
fn a_raced_task_that_passes_the_memory_limit_loses_until_the_job_is_resumed() {
    let database = Database::start();
    let (client, _worker) = (&database.client, database.worker());
    // The first task of a race gets a limit that no process keeps, and so does the next planning step.
    database.sql(
        "CREATE FUNCTION squeeze() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF NEW.key LIKE '%@%' AND NOT EXISTS (SELECT FROM barred) THEN
                UPDATE jobs SET memory_limit = 1;
                INSERT INTO barred VALUES ('once');
            END IF;
            RETURN NEW;
         END $$;
         CREATE TRIGGER squeeze BEFORE INSERT ON tasks FOR EACH ROW EXECUTE FUNCTION squeeze()",
    );
    let job = client.submit(SCHEME);
    let error = client.ended(&job)["error"].to_string();
    assert!(error.contains("planning failed"), "{error}");
    let lost = "SELECT key FROM checkpoints WHERE output LIKE '!%'";
    assert!(!database.sql(lost).is_empty());

    client.post(&format!("{job}/resume"), json!({ "memory_limit": 4096 })).expect(202, "Job");
    assert!(database.sql(lost).is_empty());
    let solved = run(&["solve", "-", "--json"], SCHEME).stdout;
    assert_eq!(client.result(&job), serde_json::from_str::<serde_json::Value>(&solved).unwrap());
}

#[test]
fn a_raced_task_that_crashes_three_times_loses_and_the_job_goes_on() {
    let database = Database::start();
    let (client, worker) = (&database.client, database.worker());
    // The first task of a race is barred at first, and after each attempt.
    database.sql(
        "CREATE TABLE doomed (key text);
         CREATE FUNCTION doom() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF NEW.key LIKE '%@%' AND NOT EXISTS (SELECT FROM doomed WHERE key <> NEW.key) THEN
                INSERT INTO doomed VALUES (NEW.key);
                NEW.holder := gen_random_uuid(); NEW.leased_until := 'infinity';
            END IF;
            RETURN NEW;
         END $$;
         CREATE TRIGGER doom BEFORE INSERT OR UPDATE OF attempts ON tasks FOR EACH ROW EXECUTE FUNCTION doom()",
    );
    let job = client.submit(SCHEME);
    for attempts in 0..3 {
        let stage = database.await_row(&format!(
            "SELECT stage FROM tasks WHERE leased_until = 'infinity' AND attempts = {attempts}"
        ));
        // This leaves the worker an idle child to be frozen.
        client
            .result(&client.submit(json!({ "problem": "true", "method": "cad", "reuse": false })));
        database.stick(&worker, &stage).into_iter().for_each(|pid| send(pid, SIGKILL));
    }
    let answer = client.result(&job);
    assert!(answer["notes"].to_string().contains("it ran out of memory"), "{answer}");
    assert_eq!(client.job(&job)["retries"], 2);
    let holds = |a: &str| {
        let point = json!({ "values": { "a": a, "b": "3/10" } });
        client.post(&format!("{job}/evaluate"), point).json()["truth"].clone()
    };
    assert_eq!([holds("3/10"), holds("9/10")], [true, false]);
}

#[test]
fn a_profile_names_the_longest_task_and_leaves_the_answer_alone() {
    let profiled = run(&["solve", "-", "--method", "vqe", "--json", "--profile"], SCHEME);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&profiled.stdout).unwrap(),
        scheme_answer()
    );
    let gain = profiled.stderr.split("work over it: ").nth(1).and_then(|rest| rest.lines().next());
    assert!(
        gain.unwrap().parse::<f64>().unwrap() >= 1.0 && profiled.stderr.contains("longest task: ")
    );
}

#[test]
fn a_job_without_a_limit_gets_the_workers() {
    let database = Database::start();
    let mut small = Process::start(&["worker", "--database-url", &database.url(), "--memory", "1"]);
    let job = database.client.submit(scheme());
    let error = database.client.ended(&job)["error"].to_string();
    assert!(error.contains("the worker's memory limit of 1 MiB"), "{error}");
    small.end(SIGTERM);

    let worker = database.worker();
    database.client.post(&format!("{job}/resume"), "").expect(202, "Job");
    assert_eq!(database.client.result(&job), scheme_answer());
    assert!(worker.log().contains(" memory="), "{}", worker.log());
}
