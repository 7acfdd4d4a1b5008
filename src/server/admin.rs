//! The metrics port: `/metrics`, and probes that work whatever the gRPC port's TLS.

use std::convert::Infallible;
use std::sync::Arc;

use http::{Response, StatusCode, header};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio_util::sync::CancellationToken;

use super::listener::Listener;
use super::telemetry::Telemetry;

pub async fn serve(listener: Listener, telemetry: Arc<Telemetry>, stopping: CancellationToken) {
    loop {
        let socket = TokioIo::new(listener.accept().await);
        let (telemetry, stopping) = (Arc::clone(&telemetry), stopping.clone());
        let service = hyper::service::service_fn(move |request: http::Request<_>| {
            std::future::ready(Ok::<_, Infallible>(respond(request.uri().path(), &telemetry, stopping.is_cancelled())))
        });
        tokio::spawn(
            http1::Builder::new().timer(TokioTimer::new()).max_buf_size(16 * 1024).serve_connection(socket, service),
        );
    }
}

fn respond(path: &str, telemetry: &Telemetry, is_stopping: bool) -> Response<String> {
    let (status, body) = match path {
        "/metrics" => match telemetry.metrics.render() {
            Ok(text) => (StatusCode::OK, text),
            Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()),
        },
        "/readyz" if is_stopping => (StatusCode::SERVICE_UNAVAILABLE, "shutting down\n".into()),
        "/healthz" | "/readyz" => (StatusCode::OK, "ok\n".into()),
        _ => (StatusCode::NOT_FOUND, "try /metrics, /healthz or /readyz\n".into()),
    };
    let mut response = Response::new(body);
    *response.status_mut() = status;
    response.headers_mut().insert(header::CONTENT_TYPE, header::HeaderValue::from_static(prometheus::TEXT_FORMAT));
    response
}
