//! Who is calling, and what they may touch.

use std::{
    collections::HashMap,
    net::IpAddr,
    num::NonZeroU32,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use axum::{
    extract::{FromRequestParts, RawPathParams},
    http::{HeaderMap, StatusCode, header, request::Parts, uri::Authority},
};
use governor::{DefaultKeyedRateLimiter, Quota};
use uuid::Uuid;

use super::{ApiError, App};
use crate::store::{Access, Job, Scope, Token};

/// The owner of the jobs of a server without tokens.
const LOCAL: &str = "local";

/// How long the database's word on a token stands, and so how long revoking one takes.
const CACHED_FOR: Duration = Duration::from_millis(500);

pub struct Gate {
    is_loopback: bool,
    /// By secret; the empty one stands for a server without tokens. Refusals are never kept.
    admitted: Mutex<HashMap<String, (Instant, Access)>>,
    rates: DefaultKeyedRateLimiter<Uuid>,
}

impl Gate {
    pub fn new(is_loopback: bool, rate: NonZeroU32) -> Self {
        let rates = DefaultKeyedRateLimiter::keyed(Quota::per_second(rate));
        Self { is_loopback, admitted: Mutex::default(), rates }
    }
}

/// The holder of a valid token, or anyone on this machine if no token was ever made.
pub struct Caller(Option<Token>);

impl Caller {
    pub fn owner(&self) -> &str {
        self.0.as_ref().map_or(LOCAL, |token| &token.owner)
    }

    pub fn has(&self, scope: Scope) -> bool {
        self.0.as_ref().is_none_or(|token| token.allows(scope))
    }

    pub fn need(&self, scope: Scope) -> Result<(), ApiError> {
        self.has(scope)
            .then_some(())
            .ok_or_else(|| forbidden(format!("this needs a token with the scope {}", scope.name())))
    }
}

fn forbidden(detail: impl Into<String>) -> ApiError {
    ApiError::new(StatusCode::FORBIDDEN, "forbidden", detail)
}

impl FromRequestParts<Arc<App>> for Caller {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, ApiError> {
        let credentials = parts
            .headers
            .get(header::AUTHORIZATION)
            .and_then(|value| value.to_str().ok()?.split_once(' '));
        let secret = credentials
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .map(|(_, secret)| secret.trim());
        match access(app, secret).await? {
            Access::Granted(token) => match app.gate.rates.check_key(&token.id) {
                Ok(()) => Ok(Self(Some(token))),
                Err(_) => {
                    let detail = format!(
                        "this token has passed its limit of {} requests a second",
                        app.policy.rate_limit
                    );
                    Err(ApiError::new(StatusCode::TOO_MANY_REQUESTS, "rate_limited", detail)
                        .temporary())
                }
            },
            Access::Open if app.gate.is_loopback => {
                check_is_local(app, &parts.headers).map(|()| Self(None))
            }
            Access::Open | Access::Denied => {
                let detail = "send a valid token as `Authorization: Bearer TOKEN`";
                Err(ApiError::new(StatusCode::UNAUTHORIZED, "unauthorized", detail))
            }
        }
    }
}

async fn access(app: &App, secret: Option<&str>) -> Result<Access, ApiError> {
    let admitted = || app.gate.admitted.lock().unwrap_or_else(PoisonError::into_inner);
    let key = secret.unwrap_or_default();
    if let Some((_, access)) = admitted().get(key).filter(|(since, _)| since.elapsed() < CACHED_FOR)
    {
        return Ok(access.clone());
    }
    let (asked, access) = (Instant::now(), app.store.access(secret).await?);
    let mut admitted = admitted();
    admitted.retain(|_, (since, _)| since.elapsed() < CACHED_FOR);
    if matches!(access, Access::Granted(_)) || key.is_empty() && matches!(access, Access::Open) {
        admitted.insert(key.to_owned(), (asked, access.clone()));
    }
    Ok(access)
}

/// Without tokens, a page in the user's browser could otherwise call loopback, directly or through
/// a name that it has rebound.
fn check_is_local(app: &App, headers: &HeaderMap) -> Result<(), ApiError> {
    let host = headers.get(header::HOST).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let is_loopback = host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost")
            || name.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
    });
    if !is_loopback || host.contains('@') {
        return Err(forbidden(
            "a server without tokens answers only to the Host localhost or a loopback address",
        ));
    }
    match headers.get(header::ORIGIN) {
        Some(origin)
            if *origin != format!("http://{host}") && !app.policy.cors_origins.contains(origin) =>
        {
            Err(forbidden(
                "a server without tokens refuses a foreign Origin unless --cors-origin names it",
            ))
        }
        _ => Ok(()),
    }
}

/// The job that the path names. Another owner's job looks like none at all.
pub struct NamedJob {
    pub caller: Caller,
    pub job: Job,
    /// The path's second parameter, if it has one.
    pub part: String,
}

impl NamedJob {
    pub fn job_for(self, scope: Scope) -> Result<Job, ApiError> {
        self.caller.need(scope).map(|()| self.job)
    }
}

pub fn no_such_job() -> ApiError {
    ApiError::not_found("there is no such job")
}

impl FromRequestParts<Arc<App>> for NamedJob {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, ApiError> {
        let caller = Caller::from_request_parts(parts, app).await?;
        let path =
            RawPathParams::from_request_parts(parts, app).await.map_err(|_| no_such_job())?;
        let mut values = path.iter().map(|(_, value)| value);
        let id: Uuid = values.next().and_then(|text| text.parse().ok()).ok_or_else(no_such_job)?;
        let part = values.next().unwrap_or_default().to_owned();
        let job = app
            .store
            .job(id)
            .await?
            .filter(|job| job.owner == caller.owner() || caller.has(Scope::Admin));
        Ok(Self { job: job.ok_or_else(no_such_job)?, caller, part })
    }
}
