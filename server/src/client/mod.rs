//! A client of the HTTP API that waits out a server's restart.

mod job;

use std::{
    fs,
    path::PathBuf,
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, bail};
use serde::{Deserialize, de::DeserializeOwned};
use ureq::{
    Agent,
    http::{Method, Request, Uri},
    tls::{PemItem, RootCerts, TlsConfig},
};

pub use job::Job;

use crate::{refusal::Refusal, units};

/// How a command reaches its server.
#[derive(clap::Args)]
pub struct Connection {
    /// The server
    #[arg(long, env = "VQE_SERVER", default_value = "http://127.0.0.1:8080", value_name = "URL")]
    server: String,
    /// A bearer token; the environment keeps it out of the process list
    #[arg(long, env = "VQE_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// Trust the authorities in this PEM file, in place of the public ones
    #[arg(long, env = "VQE_CA_FILE", value_name = "FILE")]
    ca_file: Option<PathBuf>,
    /// Keep trying for this long while the server is away or busy
    #[arg(long, env = "VQE_RETRY_FOR", default_value = "2m", value_name = "TIME", value_parser = units::duration)]
    retry_for: Duration,
}

pub struct Client {
    agent: Agent,
    server: String,
    token: Option<String>,
    patience: Duration,
}

/// The part of an RFC 9457 error that is shown.
#[derive(Debug, Deserialize, thiserror::Error)]
#[error("{detail}")]
pub struct Rejection {
    pub status: u16,
    detail: String,
    pub line: Option<usize>,
    pub column: Option<usize>,
}

/// Why one try gave no reply.
enum Setback {
    Passing(anyhow::Error),
    Lasting(anyhow::Error),
}

impl Connection {
    pub fn open(&self) -> anyhow::Result<Client> {
        let uri = self
            .server
            .parse::<Uri>()
            .ok()
            .filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        let Some(host) = uri.as_ref().and_then(Uri::host) else {
            bail!(Refusal(
                "the server must be a URL that starts with http:// or https://".to_owned()
            ));
        };
        let token = self.token.as_deref().map(str::trim).filter(|token| !token.is_empty());
        if token.is_some_and(|token| !token.bytes().all(|byte| byte.is_ascii_graphic())) {
            bail!(Refusal("the token has characters that no token has".to_owned()));
        }
        // It fails only if there is one already.
        #[allow(
            deprecated,
            reason = "sqlx uses ring, and a second library would add minutes to the build"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(Duration::from_secs(15)))
            .timeout_recv_response(Some(Duration::from_secs(90)))
            .timeout_global(Some(Duration::from_secs(900)));
        if ["localhost", "127.0.0.1", "[::1]"].contains(&host) {
            config = config.proxy(None);
        }
        if let Some(path) = &self.ca_file {
            let pem = fs::read(path)
                .map_err(|error| Refusal(format!("cannot read {}: {error}", path.display())))?;
            let certificate = |item| match item {
                Ok(PemItem::Certificate(certificate)) => Some(certificate.to_owned()),
                _ => None,
            };
            let roots = RootCerts::from(ureq::tls::parse_pem(&pem).filter_map(certificate));
            config = config.tls_config(TlsConfig::builder().root_certs(roots).build());
        }
        Ok(Client {
            agent: config.build().into(),
            server: self.server.trim_end_matches('/').to_owned(),
            token: token.map(str::to_owned),
            patience: self.retry_for,
        })
    }
}

impl Client {
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.server)
    }

    pub fn get(&self, path: &str) -> anyhow::Result<String> {
        self.call(&Method::GET, path, None, "")
    }

    pub fn json<T: DeserializeOwned>(&self, path: &str) -> anyhow::Result<T> {
        parsed(&self.get(path)?)
    }

    /// Every try has one idempotency key, so a lost reply cannot make a second job.
    pub fn post(&self, path: &str, body: &serde_json::Value) -> anyhow::Result<Job> {
        let key = uuid::Uuid::new_v4().to_string();
        parsed(&self.call(&Method::POST, path, Some(&key), &body.to_string())?)
    }

    fn call(
        &self,
        method: &Method,
        path: &str,
        key: Option<&str>,
        body: &str,
    ) -> anyhow::Result<String> {
        let (start, mut pause, mut has_warned) =
            (Instant::now(), Duration::from_millis(100), false);
        loop {
            match self.attempt(method, path, key, body) {
                Ok(text) => return Ok(text),
                Err(Setback::Passing(error)) if start.elapsed() + pause < self.patience => {
                    if !std::mem::replace(&mut has_warned, true) {
                        eprintln!("{error:#}; trying again for {} s", self.patience.as_secs_f64());
                    }
                }
                Err(Setback::Passing(error) | Setback::Lasting(error)) => return Err(error),
            }
            thread::sleep(pause);
            pause = (2 * pause).min(Duration::from_secs(3));
        }
    }

    fn attempt(
        &self,
        method: &Method,
        path: &str,
        key: Option<&str>,
        body: &str,
    ) -> Result<String, Setback> {
        let bearer = self.token.as_ref().map(|token| ("authorization", format!("Bearer {token}")));
        let headers = bearer.into_iter().chain(key.map(|key| ("idempotency-key", key.to_owned())));
        let request = Request::builder().method(method).uri(self.url(path));
        let request = headers.fold(request, |request, (name, value)| request.header(name, value));
        let sent = match body {
            "" => request.body(()).map(|request| self.agent.run(request)),
            _ => request
                .header("content-type", "application/json")
                .body(body)
                .map(|request| self.agent.run(request)),
        };
        let lost = |error: ureq::Error| {
            // That is how rustls reports a certificate that it does not accept.
            let is_untrusted = matches!(&error, ureq::Error::Io(cause) if cause.kind() == std::io::ErrorKind::InvalidData);
            let setback = if is_untrusted { Setback::Lasting } else { Setback::Passing };
            setback(anyhow::Error::new(error).context("cannot reach the server"))
        };
        let mut response = sent.map_err(|error| Setback::Lasting(error.into()))?.map_err(lost)?;
        let status = response.status();
        let text =
            response.body_mut().with_config().limit(u64::MAX).read_to_string().map_err(lost)?;
        if status.is_success() {
            return Ok(text);
        }
        let unknown = |_| Rejection {
            status: status.as_u16(),
            detail: format!("the server replied {status}"),
            line: None,
            column: None,
        };
        let rejection: Rejection = serde_json::from_str(&text).unwrap_or_else(unknown);
        let is_passing = matches!(status.as_u16(), 408 | 429 | 502..=504);
        Err(if is_passing { Setback::Passing } else { Setback::Lasting }(rejection.into()))
    }
}

fn parsed<T: DeserializeOwned>(text: &str) -> anyhow::Result<T> {
    serde_json::from_str(text).context("the reply is not that of a vqe server")
}
