//! What a job was asked, and what it found.

use std::collections::BTreeMap;

use axum::{
    Json,
    body::Body,
    extract,
    http::header,
    response::{IntoResponse, Response},
};
use serde::Deserialize;
use serde_json::{json, value::RawValue};
use vqe_core::{Answer, Certainty, Format, Plot};

use super::{
    ApiError, App, State,
    access::{NamedJob, no_such_job},
    body, jobs,
    query::Query,
};
use crate::{
    store::{Job, Scope, Status},
    units,
};

fn json_text(text: String) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], text).into_response()
}

async fn stored_result(app: &App, job: &Job) -> Result<String, ApiError> {
    if job.status != Status::Succeeded {
        return Err(jobs::conflict("the job has no result", job).pending_on(job));
    }
    app.store.result(job.id).await?.ok_or_else(no_such_job)
}

/// Runs `work` on the job's answer, off the threads that answer requests.
async fn with_answer<T: Send + 'static>(
    app: &App,
    job: &Job,
    work: impl FnOnce(Answer) -> Result<T, vqe_core::Error> + Send + 'static,
) -> Result<T, ApiError> {
    let text = stored_result(app, job).await?;
    app.compute(move || {
        serde_json::from_str(&text)
            .map_or_else(|error| Ok(Err(error)), |answer| work(answer).map(Ok))
    })
    .await?
    .map_err(ApiError::internal)
}

pub async fn result(
    extract::State(app): State,
    named: NamedJob,
    mut query: Query,
) -> Result<Response, ApiError> {
    let (job, format) = (named.job_for(Scope::Read)?, query.optional::<Format>("format")?);
    query.finish()?;
    Ok(match format {
        None => json_text(stored_result(&app, &job).await?),
        Some(format) => {
            with_answer(&app, &job, move |answer| answer.render(format)).await?.into_response()
        }
    })
}

pub async fn plot(
    extract::State(app): State,
    named: NamedJob,
    mut query: Query,
) -> Result<Response, ApiError> {
    let (job, mut plot) = (named.job_for(Scope::Read)?, Plot::default());
    let mut list = |name: &str| {
        Vec::from_iter(query.all(name).iter().flat_map(|list| list.split(',')).map(str::to_owned))
    };
    plot.axes = list("axes");
    let window: Result<_, _> = list("window").iter().map(|end| end.trim().parse()).collect();
    plot.window =
        window.map_err(|error| ApiError::invalid(format!("the parameter window: {error}")))?;
    plot.values = units::assignments(&query.all("at")).map_err(ApiError::invalid)?;
    let is_preview = query.optional("preview")?.unwrap_or(false);
    query.finish()?;
    let image = if is_preview {
        let preview = app.store.preview(job.id).await?;
        if preview.points.is_empty() {
            return Err(jobs::conflict("the job has no preview", &job).pending_on(&job));
        }
        app.compute(move || preview.plot(&plot)).await?
    } else {
        with_answer(&app, &job, move |answer| answer.plot(&plot)).await?
    };
    Ok(([(header::CONTENT_TYPE, "image/svg+xml")], image).into_response())
}

pub async fn preview(extract::State(app): State, named: NamedJob) -> Result<Response, ApiError> {
    let job = named.job_for(Scope::Read)?;
    Ok(Json(app.store.preview(job.id).await?).into_response())
}

pub async fn problem(extract::State(app): State, named: NamedJob) -> Result<String, ApiError> {
    let job = named.job_for(Scope::Read)?;
    app.store.problem(job.id).await?.ok_or_else(no_such_job)
}

pub async fn stage(extract::State(app): State, mut named: NamedJob) -> Result<Response, ApiError> {
    let name = std::mem::take(&mut named.part);
    let job = named.job_for(Scope::Read)?;
    let stage = job
        .stages
        .iter()
        .find(|stage| stage.name == name)
        .ok_or_else(|| ApiError::not_found("the job has no such stage"))?;
    let outputs = match app.store.report(job.id, &name).await? {
        Some(outputs) => outputs,
        None if stage.status == Status::Succeeded => "[]".to_owned(),
        None => return Err(ApiError::wrong_status("the stage has not finished").pending_on(&job)),
    };
    Ok(json_text(format!("{{\"stage\":{},\"outputs\":{outputs}}}", json!(name))))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Point {
    /// Numbers stay as they were written, so that 0.1 is one tenth.
    values: BTreeMap<String, Box<RawValue>>,
}

pub async fn evaluate(
    extract::State(app): State,
    named: NamedJob,
    body: Body,
) -> Result<Response, ApiError> {
    let job = named.job_for(Scope::Read)?;
    let Point { values } = body::object(&body::bytes(body).await?)?;
    let text = |json: &RawValue| {
        serde_json::from_str(json.get()).unwrap_or_else(|_| json.get().to_owned())
    };
    let values: BTreeMap<String, String> =
        values.into_iter().map(|(name, json)| (name, text(&json))).collect();
    let verdict = move |answer: Answer| match answer.regions {
        None if answer.certainty == Certainty::Tested => {
            Ok(json!({ "truth": answer.evaluate(&values)?, "certainty": answer.certainty }))
        }
        None => Ok(json!({ "truth": answer.evaluate(&values)? })),
        Some(_) => Ok(match answer.solutions_at(&values)? {
            Some(solutions) => json!({ "truth": solutions > 0, "solutions": solutions }),
            None => json!({ "truth": null }),
        }),
    };
    Ok(Json(with_answer(&app, &job, verdict).await?).into_response())
}
