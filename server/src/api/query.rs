//! Query strings. Whatever is not understood is refused, so that a typing slip shows.

use std::{convert::Infallible, fmt::Display, str::FromStr, time::Duration};

use axum::{extract::FromRequestParts, http::request::Parts};

use super::ApiError;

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

    pub fn optional<T: FromStr<Err: Display>>(
        &mut self,
        name: &str,
    ) -> Result<Option<T>, ApiError> {
        match &self.all(name)[..] {
            [] => Ok(None),
            [value] => value
                .parse()
                .map(Some)
                .map_err(|error| ApiError::invalid(format!("the parameter {name}: {error}"))),
            _ => Err(ApiError::invalid(format!("the parameter {name} is given twice"))),
        }
    }

    /// How long the caller will wait for a job to end.
    pub fn wait(&mut self) -> Result<Duration, ApiError> {
        let seconds: f64 = self.optional("wait")?.unwrap_or_default();
        if !(0.0..=MOST_WAIT_SECONDS).contains(&seconds) {
            return Err(ApiError::invalid(format!(
                "wait must be between 0 and {MOST_WAIT_SECONDS} seconds"
            )));
        }
        Ok(Duration::from_secs_f64(seconds.abs()))
    }

    pub fn finish(self) -> Result<(), ApiError> {
        self.0.first().map_or(Ok(()), |(name, _)| {
            Err(ApiError::invalid(format!("unknown parameter {name:?}")))
        })
    }
}

/// Text that is stored and shown again: short, and on one line.
pub fn check_text(what: &str, text: &str, most: usize) -> Result<(), ApiError> {
    if text.chars().count() > most || text.contains(char::is_control) {
        return Err(ApiError::invalid(format!(
            "{what} must have at most {most} characters, and no control characters"
        )));
    }
    Ok(())
}
