//! New jobs, and submissions that repeat earlier ones.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};
use sqlx::types::Json;
use uuid::Uuid;
use vqe_core::Request;

use super::{Error, Settings, Store};

type Fields = Map<String, Value>;

/// The fields of a request that have columns of their own. Any others are kept in `options`.
const COLUMNS: [&str; 6] = ["problem", "method", "exact", "seed", "precision", "thom"];

/// What a client sent. Its JSON is hashed and stored, so that of an old submission must not change:
/// a new field, here or in the request, is left out while it has its default.
#[derive(Clone, Serialize)]
pub struct Submission {
    pub request: Request,
    pub name: Option<String>,
    pub labels: BTreeMap<String, String>,
    /// As asked for, without the server's defaults.
    pub settings: Settings,
    pub reuse: bool,
}

pub enum Submitted {
    Accepted(Uuid),
    /// The idempotency key names this earlier, equal submission.
    Replayed(Uuid),
    KeyReused,
    QueueFull,
}

/// The job that has an idempotency key.
#[derive(sqlx::FromRow)]
struct Keyed {
    id: Uuid,
    submission_hash: Vec<u8>,
    hashed_defaults: bool,
    name: Option<String>,
    labels: Json<BTreeMap<String, String>>,
    #[sqlx(flatten)]
    settings: Settings,
}

fn hash(value: &impl Serialize) -> Vec<u8> {
    Sha256::digest(serde_json::to_vec(value).expect("its maps have string keys")).to_vec()
}

fn options(request: &Request) -> Fields {
    let Ok(Value::Object(mut fields)) = serde_json::to_value(request) else { return Map::new() };
    fields.retain(|name, _| !COLUMNS.contains(&name.as_str()));
    fields
}

impl Store {
    /// Makes a job with the `granted` settings.
    pub async fn submit(
        &self,
        owner: &str,
        submission: &Submission,
        granted: Settings,
        idempotency_key: Option<&str>,
        max_queued: u32,
    ) -> Result<Submitted, Error> {
        let Submission { request, name, labels, reuse, .. } = submission;
        // Another build may answer differently, for instance because a fault was fixed.
        let fingerprint = hash(&(crate::BUILD, request));
        let (id, submission_hash, options) = (Uuid::now_v7(), hash(submission), options(request));
        let query = || {
            sqlx::query(
                "SELECT * FROM submit_job(
                    $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20
                )",
            )
            .bind(id)
            .bind(owner)
            .bind(name)
            .bind(Json(labels))
            .bind(granted.priority)
            .bind(request.problem.as_bytes())
            .bind(request.method.name())
            .bind(request.exact)
            .bind(request.seed.cast_signed())
            .bind(request.precision.cast_signed())
            .bind(request.thom)
            .bind(&fingerprint)
            .bind(idempotency_key)
            .bind(&submission_hash)
            .bind(granted.time_limit)
            .bind(granted.memory_limit)
            .bind(reuse)
            .bind(i64::from(max_queued))
            .bind(crate::BUILD)
            .bind(Json(&options))
        };
        let (outcome, job): (String, Option<Uuid>) = self.one(query).await?;
        Ok(match (outcome.as_str(), job) {
            ("accepted", Some(job)) => Submitted::Accepted(job),
            ("replayed", Some(job)) => Submitted::Replayed(job),
            ("key_reused", _) => Submitted::KeyReused,
            _ => Submitted::QueueFull,
        })
    }

    /// The job that this very submission made before, under this key.
    pub async fn replayed(
        &self,
        owner: &str,
        submission: &Submission,
        idempotency_key: &str,
    ) -> Result<Option<Uuid>, Error> {
        let sql = "SELECT id, submission_hash, hashed_defaults, name, labels, priority, time_limit,
                memory_limit
            FROM jobs WHERE owner = $1 AND idempotency_key = $2";
        let query = || sqlx::query(sql).bind(owner).bind(idempotency_key);
        let Some(job) = self.optional::<Keyed>(query).await? else { return Ok(None) };
        let is_same = job.submission_hash == hash(submission)
            || job.hashed_defaults
                && job.matches_but_for_defaults(submission)
                && self.request(job.id).await?.as_ref() == Some(&submission.request);
        Ok(is_same.then_some(job.id))
    }

    /// The problem text, and the options that decide the answer.
    pub async fn request(&self, id: Uuid) -> Result<Option<Request>, Error> {
        let sql = "SELECT problem, seed, options || jsonb_build_object(
                'problem', '', 'method', method, 'exact', exact, 'precision', precision, 'thom', thom
            ) FROM jobs WHERE id = $1";
        let row: Option<(Vec<u8>, i64, Json<Fields>)> =
            self.optional(|| sqlx::query(sql).bind(id)).await?;
        let Some((problem, seed, Json(mut stored))) = row else { return Ok(None) };
        let request = serde_json::from_value::<Request>(stored.clone().into()).ok();
        stored.retain(|name, _| !COLUMNS.contains(&name.as_str()));
        let Some(mut request) = request.filter(|request| options(request) == stored) else {
            let reason = "the job has an option that only a later version of vqe knows";
            return Err(sqlx::Error::Decode(reason.into()).into());
        };
        request.problem = String::from_utf8_lossy(&problem).into_owned();
        request.seed = seed.cast_unsigned();
        Ok(Some(request))
    }
}

impl Keyed {
    /// For a hash that was taken after the server had filled in its limits, which the job still has.
    /// If resuming has changed the settings since, those of the submission are lost, and any pass.
    fn matches_but_for_defaults(&self, submission: &Submission) -> bool {
        let gives_hash = |settings: Settings, reuse: bool| {
            hash(&Submission { settings, reuse, ..submission.clone() }) == self.submission_hash
        };
        let filled = Settings {
            time_limit: submission.settings.time_limit.or(self.settings.time_limit),
            memory_limit: submission.settings.memory_limit.or(self.settings.memory_limit),
            ..submission.settings
        };
        let was_changed = || !gives_hash(self.settings, true) && !gives_hash(self.settings, false);
        (&self.name, &*self.labels) == (&submission.name, &submission.labels)
            && (gives_hash(filled, submission.reuse) || was_changed())
    }
}
