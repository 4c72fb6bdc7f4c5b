//! The commands that talk to a server.

use std::{
    fs,
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    thread,
};

use nix::sys::signal::Signal::SIGKILL;
use serde_json::Value;

use crate::support::*;

fn remote(url: &str, arguments: &[&str], input: &str) -> Finished {
    run(&[arguments, &["--server", url]].concat(), input)
}

#[test]
fn submit_reports_each_problem_and_ends_with_the_worst_status() {
    let (database, directory) = (Database::serving(&[]), tempfile::tempdir().unwrap());
    let file = |name: &str, text: &str| {
        let path = directory.path().join(name);
        fs::write(&path, text).unwrap();
        path.to_str().unwrap().to_owned()
    };
    let good = file("good.vqe", "exists x: x^2 = a; expect a >= 0");
    let wrong = file("a<b&c.vqe", "exists x: x^2 = a; expect a >= 1");
    let (typo, report) = (file("typo.vqe", "exists x: x >> 0"), file("report.xml", ""));
    let submit =
        |arguments: &[&str]| remote(&database.client.url, &[&["submit"], arguments].concat(), "");
    let alone = submit(&[&good, "--wait"]);
    assert_eq!((alone.status, alone.stdout), (0, run(&["solve", &good], "").stdout));
    assert_eq!(submit(&[&good, &wrong, "--wait"]).status, 1);
    assert_eq!(submit(&[&good, "--wait", "--method", "vqe", "--exact"]).status, 2);

    let all = submit(&[&typo, &good, &wrong, "--junit", &report, "--label", "ci=7"]);
    assert!(
        all.status == 2 && all.stderr.contains("line 1, column") && all.stderr.contains('^'),
        "{all:?}"
    );
    let xml = fs::read_to_string(report).unwrap();
    assert!(
        xml.contains(r#"tests="3" failures="1" errors="1""#) && xml.contains("a&#60;b&#38;c.vqe"),
        "{xml}"
    );
    assert_eq!(
        remote(&database.client.url, &["list", "--label", "ci=7"], "").stdout.lines().count(),
        2
    );
}

#[test]
fn a_job_can_be_cancelled_resumed_and_fetched() {
    let database = Database::start();
    let command = |arguments: &[&str]| remote(&database.client.url, arguments, SCHEME);
    let submitted = command(&["submit", "-", "--method", "vqe", "--name", "scheme"]).stdout;
    let id = submitted.trim();
    assert!(command(&["status", id]).stdout.contains("queued"));
    assert_eq!(command(&["result", id]).status, 3);
    assert_eq!(command(&["resume", id]).status, 2);
    assert!(command(&["cancel", id]).stdout.contains("cancelled"));
    assert_eq!(command(&["watch", id]).status, 3);
    assert!(command(&["list", "--status", "cancelled"]).stdout.contains("scheme"));
    assert_eq!(command(&["resume", id, "--time-limit", "1h"]).status, 0);
    let _worker = database.worker();
    let watched = command(&["watch", id, "--json"]);
    assert_eq!(serde_json::from_str::<Value>(&watched.stdout).unwrap(), scheme_answer());
    assert!(watched.stderr.contains("decision"));
    assert_eq!(command(&["result", id, "--json"]).stdout, watched.stdout);
    assert_eq!(command(&["status", "00000000-0000-0000-0000-000000000000"]).status, 2);
}

#[test]
fn waiting_outlasts_a_restart_of_the_server() {
    let database = Database::start();
    let (mut first, client) =
        Process::serve(&["--database-url", &database.url(), "--workers", "0"]);
    thread::scope(|scope| {
        let waiting = scope.spawn(|| {
            remote(&client.url, &["submit", "-", "--wait", "--json", "--method", "vqe"], SCHEME)
        });
        database.await_row("SELECT id::text FROM jobs");
        first.end(SIGKILL);
        let address = client.url.trim_start_matches("http://");
        let _second =
            Process::start(&["serve", "--listen", address, "--database-url", &database.url()]);
        assert_eq!(
            serde_json::from_str::<Value>(&waiting.join().unwrap().stdout).unwrap(),
            scheme_answer()
        );
    });
    assert_eq!(remote(&client.url, &["list", "--retry-for", "0.2"], "").status, 3);
}

#[test]
fn a_submission_whose_reply_is_lost_makes_one_job() {
    let (database, relay) = (Database::start(), TcpListener::bind("127.0.0.1:0").unwrap());
    let (url, server) = (
        format!("http://{}", relay.local_addr().unwrap()),
        database.client.url.replace("http://", ""),
    );
    thread::spawn(move || {
        for (number, mut client) in relay.incoming().flatten().enumerate() {
            let mut upstream = TcpStream::connect(&server).unwrap();
            let (mut from, mut to) = (client.try_clone().unwrap(), upstream.try_clone().unwrap());
            thread::spawn(move || std::io::copy(&mut from, &mut to));
            let mut first = [0];
            upstream.read_exact(&mut first).unwrap();
            if number == 0 {
                client.shutdown(Shutdown::Both).unwrap();
            } else {
                client.write_all(&first).unwrap();
                thread::spawn(move || std::io::copy(&mut upstream, &mut client));
            }
        }
    });
    let done = remote(&url, &["submit", "-"], TOY);
    assert!(done.stderr.contains("trying again"), "{done:?}");
    assert_eq!(database.sql("SELECT id::text FROM jobs"), [done.stdout.trim()]);
}

#[test]
fn a_large_submission_that_is_turned_down_is_told_why() {
    let database = Database::serving(&["--workers", "0"]);
    let fails = |mebibytes: usize, status: i32, cause: &str| {
        let problem = "a > 0".to_owned() + &" ".repeat(mebibytes << 20);
        let done = remote(&database.client.url, &["submit", "-", "--retry-for", "1"], &problem);
        assert!(done.status == status && done.stderr.contains(cause), "{done:?}");
    };
    fails(30, 2, "over the limit of 16 MiB");
    run(&["token", "create", "--owner", "lab", "--database-url", &database.url()], "");
    until("a token is needed", || (database.client.get("/v1/jobs").status == 401).then_some(()));
    fails(7, 3, "send a valid token");
}

#[test]
fn a_job_from_standard_input_is_named_as_in_the_release() {
    let Database { client, .. } = &Database::start();
    let id = remote(&client.url, &["submit", "-"], TOY).stdout;
    assert_eq!(client.job(&format!("/v1/jobs/{}", id.trim()))["name"], "-");
}
