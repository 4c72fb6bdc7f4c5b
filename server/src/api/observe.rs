//! What operators see: request ids, the request log, the queue and metrics.

use std::time::Instant;

use axum::{
    Json,
    extract::{self, MatchedPath, Request},
    http::{HeaderValue, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use prometheus_client::{
    encoding::text::encode,
    metrics::{
        counter::Counter,
        family::Family,
        gauge::{ConstGauge, Gauge},
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};
use serde_json::json;

use super::{ApiError, State, access::Caller, error::REQUEST_ID};
use crate::store::{Scope, Status};

/// A page may load and call this server alone, and runs nothing that is written inline.
const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

type Labels = Vec<(&'static str, String)>;

pub struct Metrics {
    requests: Family<Labels, Counter>,
    seconds: Histogram,
}

impl Metrics {
    pub fn new() -> Self {
        Self {
            requests: Family::default(),
            seconds: Histogram::new(exponential_buckets(0.001, 4.0, 9)),
        }
    }
}

/// Wraps every request. Only the route's pattern is logged, never a header, a query or a body.
pub async fn request(extract::State(app): State, request: Request, next: Next) -> Response {
    let is_plain = |id: &&str| {
        (1..=64).contains(&id.len())
            && id.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    let given = request
        .headers()
        .get("x-request-id")
        .and_then(|value| value.to_str().ok())
        .filter(is_plain);
    let id = given.map_or_else(|| uuid::Uuid::new_v4().to_string(), str::to_owned);
    let route =
        request.extensions().get::<MatchedPath>().map_or("none", MatchedPath::as_str).to_owned();
    let (method, start) = (request.method().clone(), Instant::now());

    let mut response = REQUEST_ID.scope(id.clone(), next.run(request)).await;

    let (status, seconds) = (response.status().as_u16(), start.elapsed().as_secs_f64());
    tracing::debug!(request_id = id, %method, route, status, seconds, "request");
    app.metrics.seconds.observe(seconds);
    app.metrics
        .requests
        .get_or_create(&vec![("route", route), ("status", status.to_string())])
        .inc();
    let headers = response.headers_mut();
    headers.extend(
        HeaderValue::try_from(id).map(|id| (header::HeaderName::from_static("x-request-id"), id)),
    );
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(CONTENT_POLICY));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
    response
}

pub async fn queue(extract::State(app): State, caller: Caller) -> Result<Response, ApiError> {
    caller.need(Scope::Read)?;
    let mut overview = json!(app.store.load().await?);
    overview["workers"] = json!(app.store.workers().await?);
    Ok(Json(overview).into_response())
}

pub async fn metrics(extract::State(app): State, caller: Caller) -> Result<Response, ApiError> {
    caller.need(Scope::Read)?;
    let (counts, load, workers) =
        tokio::try_join!(app.store.jobs_by_status(), app.store.load(), app.store.workers())?;
    let jobs: Family<Labels, Gauge> = Family::default();
    for status in Status::ALL {
        let count =
            counts.iter().find(|(counted, _)| *counted == status).map_or(0, |&(_, count)| count);
        jobs.get_or_create(&vec![("status", status.name().to_owned())]).set(count);
    }
    let mut registry = Registry::with_prefix("vqe");
    registry.register("http_requests", "Requests to this process", app.metrics.requests.clone());
    registry.register(
        "http_request_seconds",
        "Time to the start of a reply",
        app.metrics.seconds.clone(),
    );
    registry.register("jobs", "Stored jobs", jobs);
    for (name, help, value) in [
        ("tasks_waiting", "Tasks that no worker has", load.waiting_tasks),
        ("tasks_running", "Tasks under a lease", load.running_tasks),
        ("workers", "Live worker processes", workers.len() as i64),
        (
            "worker_slots",
            "Tasks that they run at once",
            workers.iter().map(|worker| i64::from(worker.slots)).sum(),
        ),
    ] {
        registry.register(name, help, ConstGauge::new(value));
    }
    let mut text = String::new();
    encode(&mut text, &registry).map_err(ApiError::internal)?;
    Ok((
        [(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")],
        text,
    )
        .into_response())
}
