//! What the binary embeds and serves to anyone: the dashboard, the examples and the API's description.

use std::sync::LazyLock;

use axum::{
    Json,
    extract::{Path, rejection::PathRejection},
    http::header,
    response::{IntoResponse, Response},
};
use serde_json::{Value, json};

use super::ApiError;

const OPENAPI: &str = include_str!("../../openapi.yaml");
const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

macro_rules! assets {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../dashboard/", $name)))),*] };
}

const ASSETS: &[(&str, &str)] = &assets![
    "answer.js",
    "api.js",
    "app.js",
    "dom.js",
    "icon.svg",
    "job.js",
    "jobs.js",
    "plot.js",
    "preview.js",
    "reference.js",
    "style.css",
    "submit.js",
    "typeset.js"
];

pub static DESCRIPTION: LazyLock<Value> =
    LazyLock::new(|| serde_norway::from_str(OPENAPI).expect("the description is YAML"));

pub async fn dashboard() -> Response {
    let page = include_str!("../../dashboard/index.html");
    ([(header::CONTENT_TYPE, "text/html; charset=utf-8")], page).into_response()
}

pub async fn asset(name: Result<Path<String>, PathRejection>) -> Result<Response, ApiError> {
    let found = name.ok().and_then(|Path(name)| ASSETS.iter().find(|(known, _)| *known == name));
    let (name, text) = found.ok_or_else(|| ApiError::not_found("there is no such file"))?;
    let kind = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "image/svg+xml",
    };
    Ok(([(header::CONTENT_TYPE, kind)], *text).into_response())
}

pub async fn examples() -> Json<Value> {
    let examples =
        EXAMPLES.iter().map(|(name, problem)| json!({ "name": name, "problem": problem }));
    Json(json!({ "examples": Vec::from_iter(examples) }))
}

pub async fn yaml() -> Response {
    ([(header::CONTENT_TYPE, "application/yaml")], OPENAPI).into_response()
}

pub async fn json() -> Response {
    Json(&*DESCRIPTION).into_response()
}
