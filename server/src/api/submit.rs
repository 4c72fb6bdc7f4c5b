//! Putting a job in the queue, for the first time or again.

use std::collections::BTreeMap;

use axum::{
    body::Body,
    extract,
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::{
    Deserialize, Deserializer,
    de::{self, IgnoredAny},
};
use serde_json::value::RawValue;
use uuid::Uuid;
use vqe_core::{Method, Request};

use super::{
    ApiError, App, Policy, State,
    access::{Caller, NamedJob},
    body, jobs,
    query::{MOST_TEXT, Query, check_text},
};
use crate::store::{Scope, Settings, Status, Submission, Submitted};

const MOST_LABELS: usize = 32;

/// The `Submission` of openapi.yaml.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Envelope {
    problem: Option<Box<RawValue>>,
    method: Option<Method>,
    exact: Option<bool>,
    #[serde(default, deserialize_with = "whole")]
    seed: Option<u64>,
    #[serde(default, deserialize_with = "whole")]
    precision: Option<u32>,
    thom: Option<bool>,
    accept: Option<vqe_core::Accept>,
    name: Option<String>,
    #[serde(default)]
    labels: BTreeMap<String, String>,
    #[serde(default, deserialize_with = "whole")]
    priority: Option<i32>,
    time_limit: Option<f64>,
    #[serde(default, deserialize_with = "whole")]
    memory_limit: Option<i32>,
    reuse: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SettingChanges {
    #[serde(default, deserialize_with = "whole")]
    priority: Option<i32>,
    time_limit: Option<f64>,
    #[serde(default, deserialize_with = "whole")]
    memory_limit: Option<i32>,
}

/// JSON does not tell 3 from 3.0, and some clients write the second.
fn whole<'de, D: Deserializer<'de>, T: TryFrom<i128>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let read = |number: serde_json::Number| {
        let float = number.as_f64().filter(|x| x.fract() == 0.0 && x.abs() < EXACT);
        let value =
            number.as_i128().or(float.map(|x| x as i128)).and_then(|value| value.try_into().ok());
        value.ok_or_else(|| de::Error::custom(format!("{number} is not a whole number in range")))
    };
    Option::deserialize(deserializer)?.map(read).transpose()
}

impl SettingChanges {
    /// What is left out stays as it was.
    fn over(self, before: Settings) -> Settings {
        Settings {
            priority: self.priority.unwrap_or(before.priority),
            time_limit: self.time_limit.or(before.time_limit),
            memory_limit: self.memory_limit.or(before.memory_limit),
        }
    }
}

/// The problem and the options beside it. A body that is not an envelope is the problem itself.
fn open_envelope(text: String) -> Result<(String, Envelope), ApiError> {
    let fields: BTreeMap<String, IgnoredAny> = serde_json::from_str(&text).unwrap_or_default();
    if !fields.contains_key("problem") {
        return Ok((text, Envelope::default()));
    }
    let envelope: Envelope = body::object(text.as_bytes())?;
    let problem = match envelope.problem.as_deref().map(RawValue::get) {
        Some(form) if form.starts_with('{') => Some(form.to_owned()),
        json => json.and_then(|json| serde_json::from_str(json).ok()),
    };
    Ok((
        problem.ok_or_else(|| {
            ApiError::invalid("problem must be text, or an object in the JSON form")
        })?,
        envelope,
    ))
}

/// An option in the body wins over one in the query.
fn submission(text: String, query: &mut Query) -> Result<Submission, ApiError> {
    let (problem, envelope) = open_envelope(text)?;
    let mut request = Request::new(problem);
    request.method = envelope.method.or(query.optional("method")?).unwrap_or_default();
    request.exact = envelope.exact.or(query.optional("exact")?).unwrap_or_default();
    request.seed = envelope.seed.or(query.optional("seed")?).unwrap_or_default();
    request.precision =
        envelope.precision.or(query.optional("precision")?).unwrap_or(request.precision);
    request.thom = envelope.thom.or(query.optional("thom")?).unwrap_or_default();
    request.accept = envelope.accept.or(query.optional("accept")?).unwrap_or_default();
    request.check().map_err(|error| ApiError::invalid(error.to_string()))?;
    let changes = SettingChanges {
        priority: envelope.priority.or(query.optional("priority")?),
        time_limit: envelope.time_limit.or(query.optional("time_limit")?),
        memory_limit: envelope.memory_limit.or(query.optional("memory_limit")?),
    };
    let settings = changes.over(Settings { priority: 0, time_limit: None, memory_limit: None });
    let name = envelope.name.or(query.optional("name")?);
    check_text("name", name.as_deref().unwrap_or_default(), MOST_TEXT)?;
    let pair = |label: String| {
        label
            .split_once('=')
            .map_or((label.clone(), String::new()), |(k, v)| (k.to_owned(), v.to_owned()))
    };
    let labels: BTreeMap<String, String> =
        query.all("label").into_iter().map(pair).chain(envelope.labels).collect();
    if labels.len() > MOST_LABELS || labels.keys().any(|key| key.is_empty() || key.contains('=')) {
        return Err(ApiError::invalid(format!(
            "a job has at most {MOST_LABELS} labels, whose keys are not empty and hold no `=`"
        )));
    }
    labels
        .iter()
        .flat_map(|(key, value)| [key, value])
        .try_for_each(|text| check_text("a label", text, MOST_TEXT))?;
    let reuse = envelope.reuse.or(query.optional("reuse")?).unwrap_or(true);
    Ok(Submission { request, name, labels, settings, reuse })
}

fn queue_full(policy: &Policy) -> ApiError {
    let detail =
        format!("this owner already has the limit of {} unfinished jobs", policy.max_queued);
    ApiError::new(StatusCode::TOO_MANY_REQUESTS, "queue_full", detail).temporary()
}

/// The job that the submission makes, or has made before.
async fn job_for(
    app: &App,
    owner: &str,
    submission: &Submission,
    key: Option<&str>,
) -> Result<Uuid, ApiError> {
    let key = key.filter(|key| !key.is_empty());
    // This comes first, because the limits may have been lowered since. JSON would take a time that
    // is not a number for none.
    if let Some(key) = key.filter(|_| submission.settings.time_limit.is_none_or(f64::is_finite))
        && let Some(id) = app.store.replayed(owner, submission, key).await?
    {
        return Ok(id);
    }
    let granted = app.policy.grant(submission.settings)?;
    let text = submission.request.problem.clone();
    app.compute(move || vqe_core::Problem::parse(&text).map(drop)).await?;
    let submitted = app.store.submit(owner, submission, granted, key, app.policy.max_queued).await;
    match submitted.inspect_err(|error| app.readiness.note(error))? {
        Submitted::Accepted(id) | Submitted::Replayed(id) => Ok(id),
        Submitted::QueueFull => Err(queue_full(&app.policy)),
        Submitted::KeyReused => {
            let detail = "this Idempotency-Key was used for a different submission";
            Err(ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, "key_reused", detail))
        }
    }
}

pub async fn submit(
    extract::State(app): State,
    caller: Caller,
    mut query: Query,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, ApiError> {
    caller.need(Scope::Submit)?;
    let key = headers.get("idempotency-key").map(|key| String::from_utf8_lossy(key.as_bytes()));
    check_text("Idempotency-Key", key.as_deref().unwrap_or_default(), MOST_TEXT)?;
    let (wait, bytes) = (query.wait()?, body::bytes(body).await?);
    let submission = submission(vqe_core::decode(&bytes)?, &mut query)?;
    query.finish()?;
    let id = job_for(&app, caller.owner(), &submission, key.as_deref()).await?;
    let job = jobs::awaited(&app, id, wait).await?;
    Ok((StatusCode::ACCEPTED, [(header::LOCATION, format!("/v1/jobs/{id}"))], jobs::reply(&job))
        .into_response())
}

pub async fn resume(
    extract::State(app): State,
    named: NamedJob,
    body: Body,
) -> Result<Response, ApiError> {
    let job = named.job_for(Scope::Submit)?;
    let changes: SettingChanges = body::object(&body::bytes(body).await?)?;
    let settings = app.policy.grant(changes.over(job.settings))?;
    if !matches!(job.status, Status::Failed | Status::Cancelled) {
        return Err(jobs::conflict("only a failed or cancelled job can be resumed", &job));
    }
    if let Some(limit) = settings.time_limit.filter(|&limit| limit <= job.seconds) {
        return Err(ApiError::invalid(format!(
            "the job has used up its {limit} s: give a higher time_limit"
        )));
    }
    if !app.store.resume(job.id, settings, app.policy.max_queued).await? {
        return Err(queue_full(&app.policy));
    }
    Ok((StatusCode::ACCEPTED, jobs::reply(&jobs::current(&app, job.id).await?)).into_response())
}
