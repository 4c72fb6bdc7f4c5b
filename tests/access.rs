//! Who gets in.

use serde_json::{Value, json};

use crate::support::*;

fn token(database: &Database, arguments: &[&str]) -> String {
    let done = run(
        &[&["token", "--data-dir", database.directory.path().to_str().unwrap()], arguments]
            .concat(),
        "",
    );
    assert_eq!(done.status, 0, "{done:?}");
    done.stdout.trim().to_owned()
}

fn holder(database: &Database, owner: &str, scope: &str) -> (String, Client) {
    let secret = token(database, &["create", "--owner", owner, "--scope", scope]);
    let client = database.client.with("authorization", &format!("Bearer {secret}"));
    (secret, client)
}

#[test]
fn a_token_reaches_only_its_owners_jobs_within_its_scopes() {
    let database = Database::serving(&["--json-logs", "--log-level", "trace"]);
    let (secret, lab) = holder(&database, "lab", "read,submit");
    let [reader, other, admin] = [("lab", "read"), ("ci", "read,submit"), ("ops", "admin")]
        .map(|(o, s)| holder(&database, o, s).1);
    let job = lab.submit(TOY);
    assert_eq!(reader.result(&job), admin.result(&job));
    reader.post("/v1/jobs", TOY).problem(403, "forbidden");
    reader.call("DELETE", &job, "").problem(403, "forbidden");
    assert_eq!(other.get("/v1/jobs").json()["jobs"], json!([]));
    assert_eq!(other.post("/v1/jobs", TOY).expect(202, "Job")["reused_from"], json!(null));
    assert_eq!(admin.get("/v1/jobs").json()["jobs"].as_array().unwrap().len(), 2);

    // Every described route is tried, so that a new one cannot be left open.
    let description: Value =
        serde_norway::from_str(&database.client.get("/openapi.yaml").text).unwrap();
    for (path, item) in description["paths"].as_object().unwrap() {
        let path = path.replace("/v1/jobs/{id}", &job).replace("{stage}", "check");
        for (method, _) in item
            .as_object()
            .unwrap()
            .iter()
            .filter(|(_, o)| o.is_object() && o["security"] != json!([]))
        {
            database.client.call(&method.to_uppercase(), &path, "").problem(401, "unauthorized");
            if path.starts_with(&job) {
                other.call(&method.to_uppercase(), &path, "").problem(404, "not_found");
            }
        }
    }

    token(&database, &["revoke", &secret]);
    until("the token is refused", || (lab.get(&job).status == 401).then_some(()));
    let stored = database.sql("SELECT tokens::text FROM tokens").concat();
    let (log, listed) = (database.server.log(), token(&database, &["list"]));
    assert!(
        log.lines().all(|line| serde_json::from_str::<Value>(line).is_ok())
            && log.contains("request_id")
    );
    assert!([stored, log, listed].iter().all(|text| !text.contains(&secret[4..])));
}

#[test]
fn without_tokens_only_this_machine_is_served() {
    let database = Database::serving(&["--workers", "0", "--cors-origin", "https://lab.example"]);
    let client = &database.client;
    for (name, value) in [
        ("host", "rebound.example"),
        ("host", "localhost.example"),
        ("origin", "https://other.example"),
        ("origin", "null"),
    ] {
        let reply = client.with(name, value).post("/v1/jobs", TOY);
        reply.problem(403, "forbidden");
        assert_eq!(reply.header("access-control-allow-origin"), "");
    }
    client.with("origin", &client.url).submit(TOY);
    let allowed = client.with("origin", "https://lab.example").get("/v1/jobs");
    assert_eq!(
        (allowed.status, allowed.header("access-control-allow-origin")),
        (200, "https://lab.example")
    );

    let public = run(&["serve", "--listen", "0.0.0.0:0", "--database-url", &database.url()], "");
    assert!(public.status == 2 && public.stderr.contains("needs a token"), "{public:?}");
}

#[test]
fn revoking_the_last_token_does_not_open_the_server() {
    let database = Database::serving(&["--workers", "0"]);
    token(&database, &["revoke", &holder(&database, "lab", "read").0]);
    database.client.get("/v1/jobs").problem(401, "unauthorized");
}

#[test]
fn each_token_has_its_own_rate() {
    let database = Database::serving(&["--workers", "0", "--rate-limit", "1"]);
    let [eager, patient] = [(); 2].map(|()| holder(&database, "lab", "read").1);
    until("the limit is reached", || {
        Some(eager.get("/v1/jobs")).filter(|reply| reply.status != 200)
    })
    .problem(429, "rate_limited");
    assert_eq!(patient.get("/v1/jobs").status, 200);
}

#[test]
fn a_database_password_stays_out_of_errors() {
    let database = Database::start();
    let missing = database.url().replace("vqe@", "nobody:hunter2@");
    for url in [
        missing.as_str(),
        "postgres://vqe:hunter2@localhost:port/x",
        "mysql://vqe:hunter2@localhost/x",
    ] {
        let done = run(&["worker", "--log-level", "trace", "--database-url", url], "");
        assert!(done.status >= 2 && !done.stderr.contains("hunter2"), "{done:?}");
    }
}
