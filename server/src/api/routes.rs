//! Every route, and the layers around them.

use std::sync::Arc;

use axum::{
    Router,
    handler::Handler,
    http::{HeaderName, Method, StatusCode},
    middleware,
    response::IntoResponse,
    routing::{MethodFilter, MethodRouter, on},
};
use tower_http::{catch_panic::CatchPanicLayer, cors::CorsLayer};

use super::{ApiError, App, body, events, jobs, observe, pages, readiness, results, submit};

struct Route {
    #[cfg(test)]
    method: Method,
    path: &'static str,
    handler: MethodRouter<Arc<App>>,
}

fn route<T: 'static>(
    method: Method,
    path: &'static str,
    handler: impl Handler<T, Arc<App>>,
) -> Route {
    let filter = MethodFilter::try_from(method.clone()).expect("a standard method");
    Route {
        #[cfg(test)]
        method,
        path,
        handler: on(filter, handler),
    }
}

/// A handler is open to strangers unless it takes a `Caller` or a `NamedJob`.
fn routes() -> Vec<Route> {
    vec![
        route(Method::POST, "/v1/jobs", submit::submit),
        route(Method::GET, "/v1/jobs", jobs::list),
        route(Method::GET, "/v1/jobs/{id}", jobs::status),
        route(Method::DELETE, "/v1/jobs/{id}", jobs::delete),
        route(Method::POST, "/v1/jobs/{id}/cancel", jobs::cancel),
        route(Method::POST, "/v1/jobs/{id}/resume", submit::resume),
        route(Method::GET, "/v1/jobs/{id}/events", events::stream),
        route(Method::GET, "/v1/jobs/{id}/problem", results::problem),
        route(Method::GET, "/v1/jobs/{id}/result", results::result),
        route(Method::GET, "/v1/jobs/{id}/preview", results::preview),
        route(Method::GET, "/v1/jobs/{id}/stages/{stage}", results::stage),
        route(Method::GET, "/v1/jobs/{id}/plot.svg", results::plot),
        route(Method::POST, "/v1/jobs/{id}/evaluate", results::evaluate),
        route(Method::GET, "/v1/queue", observe::queue),
        route(Method::GET, "/healthz", async || "ok\n"),
        route(Method::GET, "/readyz", readiness::ready),
        route(Method::GET, "/metrics", observe::metrics),
        route(Method::GET, "/openapi.yaml", pages::yaml),
        route(Method::GET, "/openapi.json", pages::json),
        route(Method::GET, "/v1/examples", pages::examples),
        route(Method::GET, "/", pages::dashboard),
        route(Method::GET, "/assets/{name}", pages::asset),
    ]
}

pub fn router(app: &Arc<App>) -> Router {
    let mut router = routes()
        .into_iter()
        .fold(Router::new(), |router, route| router.route(route.path, route.handler))
        .fallback(async || ApiError::not_found("there is no such route: see /openapi.yaml"))
        .method_not_allowed_fallback(async || {
            ApiError::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "method_not_allowed",
                "this route takes other methods",
            )
        })
        .layer(CatchPanicLayer::custom(|_| {
            ApiError::internal("a handler panicked").into_response()
        }));
    if !app.policy.cors_origins.is_empty() {
        let names = |names: [&'static str; 4]| names.map(HeaderName::from_static);
        let cors = CorsLayer::new()
            .allow_origin(app.policy.cors_origins.clone())
            .allow_methods([Method::GET, Method::POST, Method::DELETE])
            .allow_headers(tower_http::cors::AllowHeaders::mirror_request())
            .expose_headers(names(["etag", "location", "retry-after", "x-request-id"]));
        router = router.layer(cors);
    }
    router
        .layer(middleware::from_fn(body::drain))
        .layer(middleware::from_fn_with_state(Arc::clone(app), observe::request))
        .with_state(Arc::clone(app))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use serde_json::json;

    use super::*;

    #[test]
    fn the_description_lists_exactly_the_routes() {
        let mut described = BTreeSet::new();
        for (path, item) in pages::DESCRIPTION["paths"].as_object().unwrap() {
            let methods = item.as_object().unwrap().keys().filter(|key| *key != "parameters");
            described.extend(methods.map(|method| format!("{} {path}", method.to_uppercase())));
        }
        assert_eq!(
            described,
            routes().iter().map(|route| format!("{} {}", route.method, route.path)).collect()
        );
    }

    #[test]
    fn the_description_lists_exactly_the_methods_and_formats() {
        let schemas = &pages::DESCRIPTION["components"]["schemas"];
        assert_eq!(schemas["Method"]["enum"], json!(vqe_core::Method::ALL));
        assert_eq!(schemas["Format"]["enum"], json!(vqe_core::Format::ALL));
    }
}
