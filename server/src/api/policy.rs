//! What the operator allows.

use std::{num::NonZeroU32, time::Duration};

use axum::http::HeaderValue;

use super::ApiError;
use crate::{store::Settings, units};

const MOST_PRIORITY: i32 = 1000;
/// Ten years.
const MOST_SECONDS: f64 = 3.2e8;

#[derive(clap::Args)]
pub struct Policy {
    /// Let pages from this origin call the API; may be repeated
    #[arg(long = "cors-origin", value_name = "ORIGIN", value_parser = origin)]
    pub(super) cors_origins: Vec<HeaderValue>,
    /// How many unfinished jobs one owner may have
    #[arg(long, default_value_t = 10_000, value_name = "N")]
    pub(super) max_queued: u32,
    /// How many requests a second one token may make
    #[arg(long, default_value = "500", value_name = "N")]
    pub(super) rate_limit: NonZeroU32,
    /// The longest time limit that a job may have, and its default [default: none]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    time_limit: Option<Duration>,
    /// The highest memory limit that a job may have, and its default [default: a worker's --memory]
    #[arg(long, value_name = "SIZE", value_parser = units::mebibytes)]
    memory_limit: Option<u32>,
    /// Delete jobs this long after they end, such as 30d [default: never]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    pub(super) retention: Option<Duration>,
}

fn origin(text: &str) -> Result<HeaderValue, String> {
    let host = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://"));
    let value = host
        .filter(|host| !host.is_empty() && !host.contains(['/', '*']))
        .and_then(|_| text.parse().ok());
    value.ok_or_else(|| "expected an origin such as https://example.org, with no path".to_owned())
}

impl Policy {
    /// The settings with the operator's limits filled in, if they keep to those.
    pub(super) fn grant(&self, asked: Settings) -> Result<Settings, ApiError> {
        let (most_time, most_memory) =
            (self.time_limit.map(|t| t.as_secs_f64()), self.memory_limit.map(u32::cast_signed));
        let settings = Settings {
            time_limit: asked.time_limit.or(most_time),
            memory_limit: asked.memory_limit.or(most_memory),
            ..asked
        };
        let (most_time, most_memory) =
            (most_time.unwrap_or(MOST_SECONDS), most_memory.unwrap_or(i32::MAX));
        let fault = if !(-MOST_PRIORITY..=MOST_PRIORITY).contains(&settings.priority) {
            format!("priority must be between -{MOST_PRIORITY} and {MOST_PRIORITY}")
        } else if settings.time_limit.is_some_and(|seconds| !(0.001..=most_time).contains(&seconds))
        {
            format!("time_limit must be between 0.001 and {most_time} seconds")
        } else if settings.memory_limit.is_some_and(|size| !(1..=most_memory).contains(&size)) {
            format!("memory_limit must be between 1 and {most_memory} MiB")
        } else {
            return Ok(settings);
        };
        Err(ApiError::invalid(fault))
    }
}
