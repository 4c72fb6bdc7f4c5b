//! The preview of a job that is being waited for, as remarks on standard error.

use std::time::{Duration, Instant};

use vqe_core::Preview;

use super::progress::Progress;
use crate::client::{Client, Job};

/// No job has a preview before this many seconds of computing.
const FIRST_SECONDS: f64 = 3.0;
const PACE: Duration = Duration::from_secs(4);

/// Longer formulas are left to the API.
const MOST_CHARACTERS: usize = 2000;

#[derive(Default)]
pub struct Watcher {
    asked: Option<Instant>,
    points: usize,
    has_formula: bool,
}

impl Watcher {
    /// Tells of the points each time they have doubled, and of the formula once.
    pub fn update(&mut self, client: &Client, job: &Job, progress: &Progress) {
        let is_early = job.is_active() && self.asked.is_some_and(|asked| asked.elapsed() < PACE);
        if job.seconds < FIRST_SECONDS || job.status == "succeeded" || is_early {
            return;
        }
        self.asked = Some(Instant::now());
        // An older server has no previews.
        let path = format!("/v1/jobs/{}", job.id);
        let Ok(preview) = client.json::<Preview>(&format!("{path}/preview")) else { return };
        let (count, holding) =
            (preview.points.len(), preview.points.iter().filter(|p| p.truth).count());
        let url = client.url(&path);
        if count > 2 * self.points || !job.is_active() && count > self.points {
            self.points = count;
            progress.remark(&format!(
                "preview: true at {holding} of {count} decided points; see {url}/plot.svg?preview=true"
            ));
        }
        if let Some(formula) = preview.formula.filter(|_| !self.has_formula) {
            self.has_formula = true;
            let assuming = preview.assumption.map(|text| format!(", assuming {text}"));
            let claim = formula + &assuming.unwrap_or_default();
            let shown = match claim.len() <= MOST_CHARACTERS {
                true => claim.replace(char::is_control, " "),
                false => format!("{} characters; see {url}/preview", claim.len()),
            };
            progress.remark(&format!("preview, tested and not proved: {shown}"));
        }
    }
}
