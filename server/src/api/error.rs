//! Errors as RFC 9457 describes them.

use std::fmt::Display;

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde_json::json;
use vqe_core::Position;

use crate::store;

tokio::task_local! {
    pub static REQUEST_ID: String;
}

#[derive(Debug)]
pub struct ApiError {
    status: StatusCode,
    /// For programs to tell errors of one status apart.
    code: &'static str,
    detail: String,
    position: Option<Position>,
    is_temporary: bool,
}

impl ApiError {
    pub fn new(status: StatusCode, code: &'static str, detail: impl Into<String>) -> Self {
        Self { status, code, detail: detail.into(), position: None, is_temporary: false }
    }

    /// Adds `Retry-After`.
    pub fn temporary(self) -> Self {
        Self { is_temporary: true, ..self }
    }

    /// For a request that the job's status does not allow.
    pub fn wrong_status(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::CONFLICT, "wrong_status", detail)
    }

    /// The same request may succeed later if the job is still at work.
    pub fn pending_on(self, job: &store::Job) -> Self {
        Self { is_temporary: job.status.is_active(), ..self }
    }

    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid_request", detail)
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, "not_found", detail)
    }

    pub fn unavailable(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "unavailable", detail).temporary()
    }

    /// The cause goes to the log, where the request id finds it.
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!(request_id = request_id(), %cause, "a request failed");
        Self::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "internal",
            "the server failed; its log has the cause",
        )
    }
}

fn request_id() -> String {
    REQUEST_ID.try_with(Clone::clone).unwrap_or_default()
}

impl From<store::Error> for ApiError {
    fn from(error: store::Error) -> Self {
        if !error.is_transient() {
            return Self::internal(error);
        }
        tracing::warn!(request_id = request_id(), %error, "the database cannot be used");
        Self::unavailable(error.cause())
    }
}

impl From<vqe_core::Error> for ApiError {
    fn from(error: vqe_core::Error) -> Self {
        let (code, position) = match &error {
            vqe_core::Error::Syntax { position, .. } => ("syntax", Some(*position)),
            _ => ("refused", None),
        };
        Self { position, ..Self::new(StatusCode::UNPROCESSABLE_ENTITY, code, error.to_string()) }
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        // The detail can quote the request, so it stays out of the log.
        let (status, code) = (self.status.as_u16(), self.code);
        tracing::info!(request_id = request_id(), status, code, "replied with an error");
        let mut body = json!({
            "type": "about:blank",
            "title": self.status.canonical_reason(),
            "status": self.status.as_u16(),
            "detail": self.detail,
            "code": self.code,
            "request_id": request_id(),
        });
        if let Some(Position { line, column }) = self.position {
            (body["line"], body["column"]) = (line.into(), column.into());
        }
        let mut response =
            (self.status, [(header::CONTENT_TYPE, "application/problem+json")], body.to_string())
                .into_response();
        if self.is_temporary {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from(1));
        }
        if self.status == StatusCode::UNAUTHORIZED {
            response
                .headers_mut()
                .insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}
