//! Query strings and bodies. Whatever is not understood is refused, so that a typing slip shows.

use std::{convert::Infallible, fmt::Display, str::FromStr, time::Duration};

use axum::{
    body::Body,
    extract::FromRequestParts,
    http::{StatusCode, request::Parts},
};
use futures_util::StreamExt;
use serde::de::DeserializeOwned;

use super::Problem;

/// Twice the limit on a problem, for UTF-16 and for JSON's escapes.
const BODY_BYTES: usize = 16 << 20;
const BODY_PATIENCE: Duration = Duration::from_secs(120);
/// The most characters of a name, a label's key or value, or an idempotency key.
pub const MOST_TEXT: usize = 200;
const MOST_WAIT_SECONDS: f64 = 300.0;

/// The parameters that have not been taken yet.
pub struct Query(Vec<(String, String)>);

impl<S: Sync> FromRequestParts<S> for Query {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self(
            form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes())
                .into_owned()
                .collect(),
        ))
    }
}

impl Query {
    pub fn all(&mut self, name: &str) -> Vec<String> {
        self.0.extract_if(.., |(key, _)| key == name).map(|(_, value)| value).collect()
    }

    pub fn optional<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<Option<T>, Problem> {
        match &self.all(name)[..] {
            [] => Ok(None),
            [value] => value
                .parse()
                .map(Some)
                .map_err(|error| Problem::invalid(format!("the parameter {name}: {error}"))),
            _ => Err(Problem::invalid(format!("the parameter {name} is given twice"))),
        }
    }

    /// How long the caller will wait for a job to end.
    pub fn wait(&mut self) -> Result<Duration, Problem> {
        let seconds: f64 = self.optional("wait")?.unwrap_or_default();
        if !(0.0..=MOST_WAIT_SECONDS).contains(&seconds) {
            return Err(Problem::invalid(format!(
                "wait must be between 0 and {MOST_WAIT_SECONDS} seconds"
            )));
        }
        Ok(Duration::from_secs_f64(seconds.abs()))
    }

    pub fn finish(self) -> Result<(), Problem> {
        self.0.first().map_or(Ok(()), |(name, _)| {
            Err(Problem::invalid(format!("unknown parameter {name:?}")))
        })
    }
}

pub async fn bytes(body: Body) -> Result<Vec<u8>, Problem> {
    let read = async {
        let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
        while let Some(chunk) = chunks.next().await {
            bytes.extend(chunk.map_err(|_| Problem::invalid("the body was cut short"))?);
            if bytes.len() > BODY_BYTES {
                let detail = format!("the body is over the limit of {} MiB", BODY_BYTES >> 20);
                return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", detail));
            }
        }
        Ok(bytes)
    };
    let too_slow = |_| {
        Problem::new(StatusCode::REQUEST_TIMEOUT, "too_slow", "the body took too long to arrive")
    };
    tokio::time::timeout(BODY_PATIENCE, read).await.map_err(too_slow)?
}

/// Reads a JSON object. An empty body is one without fields.
pub fn object<T: DeserializeOwned>(text: &[u8]) -> Result<T, Problem> {
    let text = if text.trim_ascii().is_empty() { b"{}" } else { text };
    if !text.trim_ascii().starts_with(b"{") {
        return Err(Problem::invalid("the body must be a JSON object"));
    }
    serde_json::from_slice(text).map_err(|error| Problem::invalid(format!("the body: {error}")))
}

/// Text that is stored and shown again: short, and on one line.
pub fn check_text(what: &str, text: &str, most: usize) -> Result<(), Problem> {
    if text.chars().count() > most || text.contains(char::is_control) {
        return Err(Problem::invalid(format!(
            "{what} must have at most {most} characters, and no control characters"
        )));
    }
    Ok(())
}
