//! The routes.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn a_job_shows_its_stages_their_outputs_and_the_answer_of_solve() {
    let Database { client, .. } = &Database::serving(&[]);
    let job = client.submit(scheme());
    assert_eq!(client.result(&job), scheme_answer());
    let stages = client.job(&job)["stages"].as_array().unwrap().clone();
    assert_eq!(
        stages.iter().map(|stage| stage["name"].as_str().unwrap()).collect::<Vec<_>>(),
        STAGES
    );
    assert!(
        stages
            .iter()
            .all(|s| s["status"] == "succeeded" && s["done"] == s["total"] && s["done"] != 0),
        "{stages:?}"
    );

    let output =
        |stage: &str| client.get(&format!("{job}/stages/{stage}")).json()["outputs"][0].take();
    assert!(
        output("projection")["boundary"]
            .as_array()
            .unwrap()
            .iter()
            .any(|p| p["degree"] == 6 && p["terms"] == 10)
    );
    let points = output("decision")["points"].as_array().unwrap().clone();
    assert_eq!(output("sample_points")["count"], points.len());
    assert!(
        points.iter().any(|p| p["truth"] == true)
            && points.iter().any(|p| p["witness"]["cos(t1)"].is_string())
    );
    for point in points {
        let reply = client.post(&format!("{job}/evaluate"), json!({ "values": point["point"] }));
        assert_eq!(reply.json()["truth"], point["truth"]);
    }
    assert!(
        client
            .post(&format!("{job}/evaluate"), json!({ "values": { "a": 0.1 } }))
            .text
            .contains("422")
    );
    assert!(client.get(&format!("{job}/result?format=smtlib")).text.contains("(declare-"));
    assert_eq!(client.get(&format!("{job}/problem")).text, SCHEME);
    client.get(&format!("{job}/stages/none")).problem(404, "not_found");
    assert!(client.get("/metrics").text.contains("vqe_jobs{status=\"succeeded\"} 1"));
}

#[test]
fn a_problem_may_come_as_a_file_an_envelope_or_the_json_form() {
    let Database { client, .. } = &Database::serving(&[]);
    let form = json!({ "variables": ["x", "z"], "equations": ["x^2 + z^2 - 1"], "inequality": "x^2*y <= (z - 1)^2" });
    let utf16: Vec<u8> =
        format!("\u{feff}{TOY}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        TOY.to_owned(),
        json!({ "problem": TOY }).to_string(),
        json!({ "problem": form }).to_string(),
        form.to_string(),
    ];
    for body in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        let reply = client.call("POST", "/v1/jobs?wait=60", body);
        assert_eq!(reply.expect(202, "Job")["status"], "succeeded");
        assert_eq!(client.result(reply.header("location"))["formula"], "y <= 0");
    }
    let witness = &client.result(&client.submit("exists x: x^2 = 2 and x > 0"))["witness"];
    assert!(witness["x"]["decimal"].as_str().unwrap().starts_with("1.41421356"));
    assert_eq!(
        client.result(&client.submit("sample x^2 = 2"))["points"].as_array().unwrap().len(),
        2
    );
    assert_eq!(
        client.result(&client.submit("classify x: x^2 = a"))["regions"][1]["formula"],
        "a > 0"
    );
    let refused = client
        .submit(json!({ "problem": "forall x, z: x*z = 1 implies y*x <= 1", "method": "vqe" }));
    assert_eq!(client.ended(&refused)["error"]["kind"], "refused");
    assert!(
        client
            .get(&format!("{refused}/result"))
            .problem(409, "wrong_status")
            .contains("not compact")
    );
}

#[test]
fn bad_requests_get_a_problem_that_names_the_cause() {
    let Database { client, .. } = &Database::serving(&["--workers", "0"]);
    let syntax = client.post("/v1/jobs", "forall x:\n  x +* 2 > 0");
    assert!(syntax.problem(422, "syntax").contains("expected"));
    assert_eq!((&syntax.json()["line"], &syntax.json()["column"]), (&json!(2), &json!(6)));
    for (body, cause) in [
        (json!({ "problem": TOY, "metod": "vqe" }), "metod"),
        (json!({ "problem": TOY, "method": "guess" }), "guess"),
        (json!({ "problem": 5 }), "problem must be"),
        (json!({ "problem": TOY, "name": "a\u{0}b" }), "control"),
        (json!({ "problem": TOY, "labels": { "a=b": "c" } }), "labels"),
        (json!({ "problem": TOY, "time_limit": -1 }), "time_limit"),
        (json!({ "problem": TOY, "priority": 5000 }), "priority"),
    ] {
        assert!(
            client.post("/v1/jobs", body).problem(400, "invalid_request").contains(cause),
            "{cause}"
        );
    }
    for query in ["wiat=1", "limit=0", "status=done", "cursor=x", "label=%00", "limit=1&limit=2"] {
        client.get(&format!("/v1/jobs?{query}")).problem(400, "invalid_request");
    }
    for path in [
        "/nothing",
        "/v1/jobs/17",
        "/v1/jobs/%ff",
        "/v1/jobs/00000000-0000-0000-0000-000000000000/result",
    ] {
        client.get(path).problem(404, "not_found");
    }
    client.call("PUT", "/v1/jobs", "x").problem(405, "method_not_allowed");
    client.post("/v1/jobs", " ".repeat((16 << 20) + 1)).problem(413, "too_large");
    assert_eq!(
        client.with("x-request-id", "trace-7").get("/healthz").header("x-request-id"),
        "trace-7"
    );
    assert_eq!(client.get("/v1/jobs").json()["jobs"], json!([]));
}

#[test]
fn problems_that_would_explode_are_refused() {
    let Database { client, .. } = &Database::serving(&["--workers", "0"]);
    let doubling: String =
        (0..200).map(|i| format!("let p{} = p{i}*(p{i} + x{});", i + 1, i % 7)).collect();
    for problem in [
        "(a+b+c+d)^100000 > 0".to_owned(),
        "9^9^9^9 > 0".to_owned(),
        format!("{doubling} p200 > 0"),
        "(".repeat(100_000),
    ] {
        client.post("/v1/jobs", problem).problem(422, "syntax");
    }
}

#[test]
fn an_idempotency_key_stands_for_one_submission() {
    let Database { client, .. } = &Database::serving(&["--workers", "0"]);
    let keyed = client.with("idempotency-key", "build-41");
    let jobs = std::thread::scope(|scope| {
        [(); 6].map(|()| scope.spawn(|| keyed.submit(TOY))).map(|t| t.join().unwrap())
    });
    assert!(jobs.iter().all(|job| *job == jobs[0]));
    keyed.post("/v1/jobs", SCHEME).problem(422, "key_reused");
    assert_ne!(client.submit(TOY), jobs[0]);
}

#[test]
fn listing_filters_by_status_and_label_and_pages_without_gaps() {
    let Database { client, .. } = &Database::serving(&["--workers", "0"]);
    let name = |i: usize| format!("<script>'; DROP TABLE jobs; -- {i}");
    let labels = |i: usize| json!({ "parity": (i % 2).to_string(), "all": "" });
    let jobs: Vec<String> = (0..7)
        .map(|i| client.submit(json!({ "problem": TOY, "name": name(i), "labels": labels(i) })))
        .collect();
    client.post(&format!("{}/cancel", jobs[2]), "");
    let list = |query: &str| {
        let (mut names, mut cursor): (Vec<Value>, _) = (Vec::new(), String::new());
        loop {
            let page = client.get(&format!("/v1/jobs?limit=2&{query}{cursor}")).json();
            names.extend(page["jobs"].as_array().unwrap().iter().map(|job| job["name"].clone()));
            let Some(next) = page["next_cursor"].as_str() else { return names };
            cursor = format!("&cursor={next}");
        }
    };
    assert_eq!(list("label=all"), [6, 5, 4, 3, 2, 1, 0].map(name));
    assert_eq!(list("label=parity=0&status=queued,running"), [6, 4, 0].map(name));
    assert_eq!(list("status=cancelled"), [name(2)]);
    assert!(list("label=parity=0&label=parity=1").is_empty());
}

#[test]
fn etags_and_events_follow_the_revision() {
    let database = Database::start();
    let (client, job) = (&database.client, database.client.submit(scheme()));
    let queued = client.get(&job);
    assert_eq!(queued.header("retry-after"), "1");
    let cached = client.with("if-none-match", queued.header("etag"));
    assert_eq!(cached.get(&format!("{job}?wait=0.05")).status, 304);
    assert_eq!(client.get(&format!("{job}/result")).header("retry-after"), "1");

    let _worker = database.worker();
    let events = |client: &Client| -> Vec<Value> {
        let text = client.get(&format!("{job}/events")).text;
        text.lines()
            .filter_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok())
            .collect()
    };
    let resumed = events(&client.with("last-event-id", &queued.json()["revision"].to_string()));
    let revisions: Vec<i64> = [queued.json()]
        .iter()
        .chain(&resumed)
        .map(|job| job["revision"].as_i64().unwrap())
        .collect();
    assert!(revisions.is_sorted_by(|a, b| a < b), "{revisions:?}");
    assert_eq!(resumed.last(), Some(&cached.job(&job)));
    assert_eq!(events(client), [client.job(&job)]);
    assert_eq!(
        client
            .with("last-event-id", &revisions.last().unwrap().to_string())
            .get(&format!("{job}/events"))
            .status,
        204
    );
}

#[test]
fn every_kind_of_result_is_described_and_keeps_its_options() {
    let database = Database::serving(&[]);
    let client = &database.client;
    let roots =
        client.submit(json!({ "problem": "sample x^3 = 2", "precision": 1000, "thom": true }));
    let root = &client.result(&roots)["points"][0]["x"];
    assert!(
        root["interval"][0].as_str().unwrap().len() > 600
            && root["algebraic"]["thom"] == json!([1, 1])
    );
    assert_eq!(client.result(&client.submit("minimize x^2*y^2 + x"))["value"], "-infinity");
    assert_eq!(
        client.result(&client.submit("critical_values x^3 - 3*x"))["values"][1]["rational"],
        "2"
    );
    assert_eq!(client.result(&client.submit("regular_points x^2 + y^2"))["truth"], false);
    client.post("/v1/jobs?precision=1", TOY).problem(400, "invalid_request");
    client.get(&format!("{roots}/plot.svg")).problem(422, "refused");

    let counts = client.submit("classify x: x^2 + p*x + q = 0");
    client.ended(&counts);
    let plot = client.get(&format!("{counts}/plot.svg?window=-3,3,-1,2"));
    assert!(
        plot.header("content-type") == "image/svg+xml" && plot.text.contains("2 real solutions")
    );
    client.get(&format!("{counts}/plot.svg?window=a,b")).problem(400, "invalid_request");
    let verdict =
        client.post(&format!("{counts}/evaluate"), json!({ "values": { "p": 3, "q": 1 } }));
    assert_eq!(verdict.json(), json!({ "truth": true, "solutions": 2 }));
}
