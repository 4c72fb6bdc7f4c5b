//! Takes over from workers that have died and from builds that have gone, and reports that this
//! worker lives.

use std::{
    convert::Infallible,
    time::{Duration, Instant, SystemTime},
};

use super::Shared;

const REPORT_INTERVAL: Duration = Duration::from_secs(5);

pub async fn run(shared: &Shared) -> Infallible {
    let Shared { control, options, .. } = shared;
    let host = super::host();
    let mut contact = Contact::new(options.lease);
    let mut reported: Option<Instant> = None;
    loop {
        shared.children.trim();
        let round = async {
            if reported.is_none_or(|time| time.elapsed() > REPORT_INTERVAL) {
                control
                    .report_worker(shared.id, &host, options.slots, options.threads.get())
                    .await?;
                reported = Some(Instant::now());
            }
            control.ping().await?;
            let settled = contact.renew(SystemTime::now());
            if let jobs @ 1.. = control.adopt_jobs(settled).await? {
                tracing::info!(jobs, "started jobs afresh whose build has no worker left");
            }
            if settled { control.expire_leases(None).await } else { Ok(0) }
        };
        match round.await {
            Ok(0) => {}
            Ok(tasks) => {
                tracing::warn!(tasks, "took tasks back from a worker that stopped answering")
            }
            Err(error) => tracing::debug!(%error, "cannot look for dead workers"),
        }
        tokio::time::sleep(options.lease / 15).await;
    }
}

/// How long this worker has been in touch with the database. After an outage every lease may have
/// run out though its holder lives, so the holders get time to renew first.
struct Contact {
    lease: Duration,
    /// The first and the last contact of the present stretch, on a clock that counts suspension.
    stretch: Option<(SystemTime, SystemTime)>,
}

impl Contact {
    fn new(lease: Duration) -> Self {
        Self { lease, stretch: None }
    }

    /// Returns whether live workers have had time to renew their leases.
    fn renew(&mut self, now: SystemTime) -> bool {
        let unbroken = |last| now.duration_since(last).is_ok_and(|gap| gap < self.lease / 2);
        let first =
            self.stretch.filter(|&(_, last)| unbroken(last)).map_or(now, |(first, _)| first);
        self.stretch = Some((first, now));
        now.duration_since(first).is_ok_and(|length| length >= self.lease / 3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_lease_is_taken_straight_after_an_outage() {
        let mut contact = Contact::new(Duration::from_secs(15));
        let settled = [0, 4, 5, 6, 60, 64, 65]
            .map(|second| contact.renew(SystemTime::UNIX_EPOCH + Duration::from_secs(second)));
        assert_eq!(settled, [false, false, true, true, false, false, true]);
    }
}
