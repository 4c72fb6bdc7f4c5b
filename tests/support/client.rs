use std::{sync::LazyLock, time::Duration};

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use super::until;

#[derive(Clone)]
pub struct Client {
    pub url: String,
    agent: ureq::Agent,
    headers: Vec<(&'static str, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The body, which must have this status and no field that the named schema lacks.
    #[track_caller]
    pub fn expect(&self, status: u16, schema: &str) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        assert_described(&self.json(), &DESCRIPTION["components"]["schemas"][schema]);
        self.json()
    }

    /// The detail of the error that this must be.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> String {
        let body = self.expect(status, "Problem");
        assert_eq!(
            (self.header("content-type"), body["code"].as_str()),
            ("application/problem+json", Some(code))
        );
        assert_eq!(body["request_id"], self.header("x-request-id"));
        body["detail"].as_str().unwrap().to_owned()
    }
}

static DESCRIPTION: LazyLock<Value> =
    LazyLock::new(|| serde_norway::from_str(include_str!("../../openapi.yaml")).unwrap());

fn assert_described(value: &Value, schema: &Value) {
    if let Some(target) = schema["$ref"].as_str() {
        return assert_described(value, DESCRIPTION.pointer(&target[1..]).unwrap());
    }
    if let Some(choices) = schema["oneOf"].as_array().or(schema["anyOf"].as_array()) {
        // Each choice in the description is between text and an object.
        let fits = |choice: &&Value| {
            (choice["type"] == "string" || choice["enum"].is_array()) == value.is_string()
        };
        return assert_described(value, choices.iter().find(fits).expect("a choice fits"));
    }
    assert!(
        schema["enum"].as_array().is_none_or(|values| values.contains(value)),
        "{value} is not described"
    );
    value
        .as_array()
        .into_iter()
        .flatten()
        .for_each(|item| assert_described(item, &schema["items"]));
    for (name, field) in value.as_object().into_iter().flatten() {
        let described = schema["properties"].get(name).or(schema.get("additionalProperties"));
        assert_described(
            field,
            described.unwrap_or_else(|| panic!("openapi.yaml lacks the field {name}")),
        );
    }
    let required = schema["required"].as_array().filter(|_| value.is_object());
    required
        .into_iter()
        .flatten()
        .for_each(|name| assert!(value.get(name.as_str().unwrap()).is_some(), "no {name}"));
}

impl Client {
    pub fn new(url: &str) -> Self {
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        let agent = config.timeout_global(Some(Duration::from_secs(120))).build().into();
        Self { url: url.to_owned(), agent, headers: Vec::new() }
    }

    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name, value.to_owned()));
        client
    }

    pub fn call(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Reply {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = self
            .headers
            .iter()
            .fold(request, |request, (name, value)| request.header(*name, value));
        let response = match body.as_ref() {
            [] => self.agent.run(request.body(()).unwrap()),
            body => self.agent.run(request.body(body).unwrap()),
        };
        let (head, mut body) = response.unwrap().into_parts();
        Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            text: body.read_to_string().unwrap(),
        }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.call("GET", path, "")
    }

    pub fn post(&self, path: &str, body: impl ToString) -> Reply {
        self.call("POST", path, body.to_string())
    }

    /// Returns the job's path.
    pub fn submit(&self, body: impl ToString) -> String {
        let reply = self.post("/v1/jobs", body);
        reply.expect(202, "Job");
        reply.header("location").to_owned()
    }

    pub fn job(&self, job: &str) -> Value {
        self.get(job).expect(200, "Job")
    }

    /// The job when it has ended. An outage of the database is waited out.
    pub fn ended(&self, job: &str) -> Value {
        let poll = || Some(self.get(&format!("{job}?wait=5"))).filter(|reply| reply.status != 503);
        until("the job ends", || {
            Some(poll()?.expect(200, "Job")).filter(|job| !job["finished_at"].is_null())
        })
    }

    pub fn result(&self, job: &str) -> Value {
        self.ended(job);
        self.get(&format!("{job}/result")).expect(200, "Result")
    }
}
