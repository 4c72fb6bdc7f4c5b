//! What an API process does beside answering requests.

use std::time::Duration;

use crate::store::{Line, Store};

/// Never returns.
pub async fn run(store: &Store, line: &Line, retention: Option<Duration>) {
    tokio::join!(delete_old_jobs(store, retention), sweep(store), report(line));
}

async fn delete_old_jobs(store: &Store, retention: Option<Duration>) {
    let Some(age) = retention else { return };
    loop {
        match store.delete_older_than(age).await {
            Ok(1..) => continue,
            Ok(0) => {}
            Err(error) => tracing::warn!(%error, "cannot delete old jobs"),
        }
        tokio::time::sleep(age.clamp(Duration::from_millis(100), Duration::from_secs(60))).await;
    }
}

/// Frees the space of large values that no job holds any more.
async fn sweep(store: &Store) {
    loop {
        if !store.sweep().await.unwrap_or(false) {
            tokio::time::sleep(Duration::from_secs(2)).await;
        }
    }
}

/// Keeps older workers off this build's jobs, and the line open.
async fn report(line: &Line) {
    let (store, mut was_stranded) = (Store::on(line), false);
    loop {
        let outcome = store.report_server().await;
        if let Ok(is_stranded) = outcome {
            if is_stranded && !was_stranded {
                tracing::warn!(build = crate::BUILD, "no worker is of this server's build");
            }
            was_stranded = is_stranded;
        }
        tokio::time::sleep(Duration::from_secs(if outcome.is_ok() { 3 } else { 1 })).await;
    }
}
