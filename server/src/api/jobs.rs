//! Looking at jobs, and ending them.

use std::time::{Duration, Instant};

use axum::{
    Json, extract,
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde_json::json;
use uuid::Uuid;

use super::{
    ApiError, App, State,
    access::{Caller, NamedJob, no_such_job},
    query::{MOST_TEXT, Query, check_text},
};
use crate::store::{Filter, Job, Scope, Status};

const PAGE: i64 = 50;
const MOST_PAGE: i64 = 500;

pub async fn current(app: &App, id: Uuid) -> Result<Job, ApiError> {
    app.store.job(id).await?.ok_or_else(no_such_job)
}

/// The job once it has ended, or as it is after `wait` or at shutdown.
pub async fn awaited(app: &App, id: Uuid, wait: Duration) -> Result<Job, ApiError> {
    let (start, mut end) = (Instant::now(), app.signals.end_of(id));
    loop {
        let job = current(app, id).await?;
        let left = wait.saturating_sub(start.elapsed());
        if !job.status.is_active() || left.is_zero() || app.shutdown.is_cancelled() {
            return Ok(job);
        }
        app.shutdown
            .run_until_cancelled(end.wait(left.min(app.signals.pause(start.elapsed()))))
            .await;
    }
}

fn etag(job: &Job) -> String {
    format!("\"{}\"", job.revision)
}

pub fn reply(job: &Job) -> Response {
    let mut response = ([(header::ETAG, etag(job))], Json(job)).into_response();
    if job.status.is_active() {
        response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from(1));
    }
    response
}

pub fn conflict(rule: &str, job: &Job) -> ApiError {
    let reason = job.error.as_ref().map(|error| format!(": {}", error.message)).unwrap_or_default();
    ApiError::wrong_status(format!("{rule}, and its status is {}{reason}", job.status.name()))
}

pub async fn status(
    extract::State(app): State,
    named: NamedJob,
    mut query: Query,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    let (mut job, wait) = (named.job_for(Scope::Read)?, query.wait()?);
    query.finish()?;
    if job.status.is_active() && !wait.is_zero() {
        job = awaited(&app, job.id, wait).await?;
    }
    let known = headers
        .get(header::IF_NONE_MATCH)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    if known
        .split(',')
        .any(|tag| tag.trim() == "*" || tag.trim().trim_start_matches("W/") == etag(&job))
    {
        return Ok((StatusCode::NOT_MODIFIED, [(header::ETAG, etag(&job))]).into_response());
    }
    Ok(reply(&job))
}

pub async fn list(
    extract::State(app): State,
    caller: Caller,
    mut query: Query,
) -> Result<Response, ApiError> {
    caller.need(Scope::Read)?;
    let status = |name: &str| {
        let known = Status::ALL.into_iter().find(|status| status.name() == name);
        known.ok_or_else(|| ApiError::invalid(format!("unknown status {name:?}")))
    };
    let statuses = query
        .all("status")
        .iter()
        .flat_map(|list| list.split(','))
        .map(status)
        .collect::<Result<_, _>>()?;
    let (labels, before, limit) =
        (query.all("label"), query.optional("cursor")?, query.optional("limit")?.unwrap_or(PAGE));
    query.finish()?;
    labels.iter().try_for_each(|label| check_text("a label", label, 2 * MOST_TEXT + 1))?;
    if !(1..=MOST_PAGE).contains(&limit) {
        return Err(ApiError::invalid(format!("limit must be between 1 and {MOST_PAGE}")));
    }
    let filter = Filter {
        owner: (!caller.has(Scope::Admin)).then(|| caller.owner()),
        statuses,
        labels: labels
            .iter()
            .map(|label| label.split_once('=').map_or((&**label, None), |(k, v)| (k, Some(v))))
            .collect(),
        before,
        limit: limit + 1,
    };
    let mut jobs = app.store.jobs(&filter).await?;
    let has_more = jobs.len() > limit as usize;
    jobs.truncate(limit as usize);
    let next_cursor = jobs.last().filter(|_| has_more).map(|job| job.id);
    Ok(Json(json!({ "jobs": jobs, "next_cursor": next_cursor })).into_response())
}

pub async fn cancel(extract::State(app): State, named: NamedJob) -> Result<Response, ApiError> {
    let job = named.job_for(Scope::Submit)?;
    app.store.cancel(job.id).await?;
    Ok(reply(&current(&app, job.id).await?))
}

pub async fn delete(extract::State(app): State, named: NamedJob) -> Result<StatusCode, ApiError> {
    app.store.delete(named.job_for(Scope::Submit)?.id).await?;
    Ok(StatusCode::NO_CONTENT)
}
