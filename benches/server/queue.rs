//! Many workers on one Postgres. They send a worker's statements over a worker's two connections,
//! and sleep in place of computing.

use std::{
    fs,
    time::{Duration, Instant},
};

use sqlx::{Connection, PgConnection};
use tokio::{task::JoinSet, time::sleep};
use uuid::Uuid;

use crate::{quantile, support::*};

const WORKERS: u32 = 200;
const JOBS: usize = 20;
const LENGTH: Duration = Duration::from_secs(10);

/// Of a task's input, and of its output.
const BYTES: usize = 1000;

/// The processor seconds of the postmaster's children.
fn postgres_seconds(database: &Database) -> f64 {
    let postmaster = database.postmaster().unwrap().to_string();
    let ticks = fs::read_dir("/proc").unwrap().filter_map(|entry| {
        let text = fs::read_to_string(entry.ok()?.path().join("stat")).ok()?;
        let fields = Vec::from_iter(text.rsplit_once(") ")?.1.split(' '));
        let used = fields[11..13].iter().map(|ticks| ticks.parse::<f64>().unwrap());
        (fields[1] == postmaster).then(|| used.sum::<f64>())
    });
    ticks.sum::<f64>() / 100.0
}

struct Worker {
    writes: PgConnection,
    line: PgConnection,
    build: String,
}

impl Worker {
    /// Returns how long each claim took. Every task is claimed anew, which is the dearest case.
    async fn work(&mut self, task: Duration, end: Instant) -> sqlx::Result<Vec<f64>> {
        let (Self { writes, line, build }, id) = (self, Uuid::new_v4());
        let (mut claims, mut tended, output) = (Vec::new(), Instant::now(), "7".repeat(BYTES));
        while Instant::now() < end {
            let (start, holder) = (Instant::now(), Uuid::new_v4());
            let claim = "SELECT epoch, input FROM claim_task($1, $2, '15 s', NULL, $3)";
            let claim = sqlx::query_as(claim).bind(holder).bind(id).bind(&*build);
            let (epoch, _): (i64, String) = claim.fetch_one(&mut *writes).await?;
            claims.push(start.elapsed().as_secs_f64());

            const HEARTBEAT: Duration = Duration::from_millis(750);
            let mut left = task;
            while left > HEARTBEAT {
                sleep(HEARTBEAT).await;
                let renew = sqlx::query("SELECT renew_lease($1, $2, '15 s', false)");
                renew.bind(holder).bind(epoch).execute(&mut *line).await?;
                left -= HEARTBEAT;
            }
            sleep(left).await;
            let finish =
                "SELECT accepted FROM finish_task(excused($1, $2, false), $2, $3, NULL, $4)";
            let finish = sqlx::query_scalar(finish).bind(holder).bind(epoch).bind(id).bind(&output);
            let accepted: bool = finish.fetch_one(&mut *writes).await?;
            assert!(accepted);

            if tended.elapsed() > Duration::from_secs(1) {
                tended = Instant::now();
                sqlx::query("SELECT 1").execute(&mut *line).await?;
                sqlx::query("SELECT adopt_jobs($1, true)")
                    .bind(&*build)
                    .execute(&mut *line)
                    .await?;
                sqlx::query("SELECT expire_leases(NULL)").execute(&mut *line).await?;
            }
        }
        Ok(claims)
    }
}

/// Lets all work for a while, and gives them back with the times of their claims.
async fn shift(workers: Vec<Worker>, task: Duration, length: Duration) -> (Vec<Worker>, Vec<f64>) {
    let (mut running, end) = (JoinSet::new(), Instant::now() + length);
    for (i, mut worker) in (0..).zip(workers) {
        running.spawn(async move {
            sleep(task * i / WORKERS).await;
            let claims = worker.work(task, end + task * i / WORKERS).await.unwrap();
            (worker, claims)
        });
    }
    let (workers, claims): (Vec<_>, Vec<_>) = running.join_all().await.into_iter().unzip();
    (workers, claims.concat())
}

pub fn workers() {
    let database = Database::serving(&["--workers", "0"]);
    database.sql("ALTER SYSTEM SET max_connections = 450");
    let database = database.restarted(&["--workers", "0"]);
    (0..JOBS).for_each(|_| drop(database.client.submit(TOY)));
    let build = database.await_row(&format!(
        "DELETE FROM tasks;
         INSERT INTO stages (job_id, name, position) SELECT id, 'stage', 1 FROM jobs;
         INSERT INTO tasks (job_id, key, stage, position, input)
         SELECT id, n, 'stage', n, repeat('7', {BYTES}) FROM jobs, generate_series(1, 5000) n;
         ANALYZE; SELECT min(build) FROM jobs"
    ));
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let (url, mut workers) = (database.url(), Vec::new());
        let connect = async || PgConnection::connect(&url).await.unwrap();
        for _ in 0..WORKERS {
            workers.push(Worker { writes: connect().await, line: connect().await, build: build.clone() });
        }
        // Each session first compiles the functions.
        (workers, _) = shift(workers, Duration::from_secs(1), Duration::from_secs(2)).await;
        for task in [Duration::from_secs(1), Duration::ZERO] {
            let (start, before) = (Instant::now(), postgres_seconds(&database));
            let claims;
            (workers, claims) = shift(workers, task, LENGTH).await;
            let count = claims.len() as f64;
            println!(
                "{WORKERS} workers, tasks of {} s: {:.0} a second, {:.1} ms of Postgres's processor \
                 time each; a claim takes {:.1} ms at the median, p99 {:.0} ms",
                task.as_secs(),
                count / (start.elapsed() - task).as_secs_f64(),
                1e3 * (postgres_seconds(&database) - before) / count,
                1e3 * quantile(claims.clone(), 0.5),
                1e3 * quantile(claims, 0.99),
            );
        }
    });
}
