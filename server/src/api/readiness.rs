//! `/readyz`: whether a submission would be stored now.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use axum::extract;

use super::{ApiError, State};
use crate::store;

/// How long a verdict on the storage stands. Anyone may ask, and a probe writes.
const CACHED_FOR: Duration = Duration::from_secs(2);

/// When the storage was last tried, and the cause if that failed.
type Verdict = (Instant, Option<&'static str>);

#[derive(Default)]
pub struct Readiness(Mutex<Option<Verdict>>);

impl Readiness {
    /// Takes the failure of a real write, which says more than a probe.
    pub fn note(&self, error: &store::Error) {
        if error.is_disk_full() {
            *self.verdict() = Some((Instant::now(), Some(error.cause())));
        }
    }

    fn verdict(&self) -> MutexGuard<'_, Option<Verdict>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub async fn ready(extract::State(app): State) -> Result<&'static str, ApiError> {
    let recent = app.readiness.verdict().filter(|(time, _)| time.elapsed() < CACHED_FOR);
    let outcome = match recent {
        Some((_, Some(cause))) => return Err(ApiError::unavailable(cause)),
        Some((_, None)) => app.store.ping().await,
        None => {
            let probed = app.store.probe_storage().await;
            probed.inspect(|()| *app.readiness.verdict() = Some((Instant::now(), None)))
        }
    };
    outcome.map(|()| "ok\n").map_err(|error| ApiError::unavailable(error.cause()))
}
