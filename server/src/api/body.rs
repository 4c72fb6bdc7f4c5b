//! The bodies of requests.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use axum::{
    body::{Body, HttpBody},
    extract::Request,
    http::{StatusCode, header},
    middleware::Next,
    response::Response,
};
use futures_util::{StreamExt, stream};
use serde::de::DeserializeOwned;

use super::ApiError;

/// Twice the limit on a problem, for UTF-16 and for JSON's escapes.
const BODY_BYTES: usize = 16 << 20;
const BODY_PATIENCE: Duration = Duration::from_secs(120);

/// How long the rest of a refused body may take.
const DRAIN_PATIENCE: Duration = Duration::from_secs(30);

pub async fn bytes(body: Body) -> Result<Vec<u8>, ApiError> {
    let read = async {
        let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
        while let Some(chunk) = chunks.next().await {
            bytes.extend(chunk.map_err(|_| ApiError::invalid("the body was cut short"))?);
            if bytes.len() > BODY_BYTES {
                let detail = format!("the body is over the limit of {} MiB", BODY_BYTES >> 20);
                return Err(ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", detail));
            }
        }
        Ok(bytes)
    };
    let too_slow = |_| {
        ApiError::new(StatusCode::REQUEST_TIMEOUT, "too_slow", "the body took too long to arrive")
    };
    tokio::time::timeout(BODY_PATIENCE, read).await.map_err(too_slow)?
}

/// Reads a JSON object. An empty body is one without fields.
pub fn object<T: DeserializeOwned>(text: &[u8]) -> Result<T, ApiError> {
    let text = if text.trim_ascii().is_empty() { b"{}" } else { text };
    if !text.trim_ascii().starts_with(b"{") {
        return Err(ApiError::invalid("the body must be a JSON object"));
    }
    serde_json::from_slice(text).map_err(|error| ApiError::invalid(format!("the body: {error}")))
}

/// Throws away what the handler has left unread, before it replies. Most clients send a whole body
/// before they listen, so one whose token or size is refused would see only a broken connection.
pub async fn drain(request: Request, next: Next) -> Response {
    // A client that sends `Expect` listens first, and is spared the upload.
    if request.body().is_end_stream() || request.headers().contains_key(header::EXPECT) {
        return next.run(request).await;
    }
    let (parts, body) = request.into_parts();
    let chunks = Arc::new(Mutex::new(body.into_data_stream().fuse()));
    let reader = || {
        let chunks = Arc::clone(&chunks);
        stream::poll_fn(move |context| {
            chunks.lock().unwrap_or_else(PoisonError::into_inner).poll_next_unpin(context)
        })
    };
    let response = next.run(Request::from_parts(parts, Body::from_stream(reader()))).await;
    let mut rest = reader();
    let discard = async { while let Some(Ok(_)) = rest.next().await {} };
    _ = tokio::time::timeout(DRAIN_PATIENCE, discard).await;
    response
}
