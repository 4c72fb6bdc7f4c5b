//! Progress as server-sent events. Each event is the whole job, so none has to be replayed.

use std::{sync::Arc, time::Duration};

use axum::{
    extract,
    http::{HeaderMap, StatusCode},
    response::{
        IntoResponse, Response, Sse,
        sse::{Event, KeepAlive},
    },
};
use uuid::Uuid;

use super::{ApiError, App, State, access::NamedJob};
use crate::store::{Job, Scope};

const POLL: Duration = Duration::from_millis(250);

/// A stream ends after this long, so that the client's token is checked again when it resumes.
const LIFETIME: Duration = Duration::from_secs(300);

pub async fn stream(
    extract::State(app): State,
    named: NamedJob,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    let job = named.job_for(Scope::Read)?;
    let seen = headers
        .get("last-event-id")
        .and_then(|value| value.to_str().ok()?.parse().ok())
        .unwrap_or(0);
    if !job.status.is_active() && job.revision <= seen {
        // This is what stops a browser from reconnecting.
        return Ok(StatusCode::NO_CONTENT.into_response());
    }
    let (id, deadline) = (job.id, tokio::time::Instant::now() + LIFETIME);
    let events = futures_util::stream::unfold(Some(seen), move |seen| {
        let app = Arc::clone(&app);
        async move {
            let change = tokio::time::timeout_at(deadline, next_change(&app, id, seen?));
            let job = app.shutdown.run_until_cancelled(change).await?.ok()??;
            let event = Event::default().event("job").id(job.revision.to_string()).json_data(&job);
            Some((event, job.status.is_active().then_some(job.revision)))
        }
    });
    Ok(Sse::new(events).keep_alive(KeepAlive::default()).into_response())
}

/// `None` if the job is gone or the database is away.
async fn next_change(app: &App, id: Uuid, seen: i64) -> Option<Job> {
    let (mut end, mut pause) =
        (app.signals.end_of(id), if seen == 0 { Duration::ZERO } else { POLL });
    loop {
        end.wait(std::mem::replace(&mut pause, POLL)).await;
        let job = app.store.job(id).await.ok()??;
        if job.revision > seen || !job.status.is_active() {
            return Some(job);
        }
    }
}
