//! Bearer tokens. A secret is 256 random bits, so a fast hash is enough to store it.

use chrono::{DateTime, Utc};
use clap::ValueEnum;
use serde::Serialize;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::{Error, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Scope {
    /// See the owner's jobs, the queue and the metrics
    Read,
    /// Submit, cancel, resume and delete the owner's jobs
    Submit,
    /// Both, for the jobs of every owner
    Admin,
}

impl Scope {
    pub fn name(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Submit => "submit",
            Self::Admin => "admin",
        }
    }
}

#[derive(Clone, Serialize, sqlx::FromRow)]
pub struct Token {
    pub id: Uuid,
    pub owner: String,
    pub scopes: Vec<String>,
    pub created_at: DateTime<Utc>,
    pub revoked_at: Option<DateTime<Utc>>,
}

impl Token {
    pub fn allows(&self, scope: Scope) -> bool {
        self.scopes.iter().any(|held| held == scope.name() || held == Scope::Admin.name())
    }
}

/// What the database says to a request.
#[derive(Clone)]
pub enum Access {
    /// No token was ever made.
    Open,
    Granted(Token),
    Denied,
}

fn hash(secret: &str) -> Vec<u8> {
    Sha256::digest(secret).to_vec()
}

impl Store {
    /// Returns the id and the secret, which cannot be had again.
    pub async fn create_token(
        &self,
        owner: &str,
        scopes: &[Scope],
    ) -> anyhow::Result<(Uuid, String)> {
        let mut bits = [0; 32];
        getrandom::fill(&mut bits).map_err(|error| anyhow::anyhow!("no randomness: {error}"))?;
        let (id, secret) = (Uuid::new_v4(), format!("vqe_{}", hex::encode(bits)));
        let scopes: Vec<&str> = scopes.iter().map(|scope| scope.name()).collect();
        let sql = "INSERT INTO tokens (id, hash, owner, scopes) VALUES ($1, $2, $3, $4)
            ON CONFLICT (id) DO NOTHING";
        self.run(|| sqlx::query(sql).bind(id).bind(hash(&secret)).bind(owner).bind(&scopes))
            .await?;
        Ok((id, secret))
    }

    /// Takes a token's id or its secret, and returns whether there is such a token.
    pub async fn revoke_token(&self, token: &str) -> Result<bool, Error> {
        let sql = "UPDATE tokens SET revoked_at = coalesce(revoked_at, now())
            WHERE id = $1 OR hash = $2 RETURNING id";
        let query = || sqlx::query(sql).bind(token.parse::<Uuid>().ok()).bind(hash(token));
        Ok(self.optional::<(Uuid,)>(query).await?.is_some())
    }

    pub async fn tokens(&self) -> Result<Vec<Token>, Error> {
        self.all(|| sqlx::query("SELECT * FROM tokens ORDER BY created_at")).await
    }

    pub async fn access(&self, secret: Option<&str>) -> Result<Access, Error> {
        if let Some(secret) = secret {
            let sql = "SELECT * FROM tokens WHERE hash = $1 AND revoked_at IS NULL";
            if let Some(token) = self.optional(|| sqlx::query(sql).bind(hash(secret))).await? {
                return Ok(Access::Granted(token));
            }
        }
        let (guarded,) = self.one(|| sqlx::query("SELECT EXISTS (SELECT FROM tokens)")).await?;
        Ok(if guarded { Access::Denied } else { Access::Open })
    }
}
