//! The metrics port: `/metrics`, and probes that work whatever the gRPC port's TLS.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use http::{Response, StatusCode, header};
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use super::listener::Listener;
use super::telemetry::Telemetry;

const CONNECTIONS: usize = 64;
/// Each connection serves one request, and has this long for it.
const EXCHANGE: Duration = Duration::from_secs(10);

pub async fn serve(listener: Listener, telemetry: Arc<Telemetry>, stopping: CancellationToken) {
    let mut open = VecDeque::<JoinHandle<_>>::new();
    loop {
        let socket = TokioIo::new(listener.accept().await);
        open.retain(|task| !task.is_finished());
        // The oldest gives way, so that idle sockets cannot keep a probe out.
        open.drain(..open.len().saturating_sub(CONNECTIONS - 1)).for_each(|task| task.abort());
        let (telemetry, stopping) = (Arc::clone(&telemetry), stopping.clone());
        let service = hyper::service::service_fn(move |request: http::Request<_>| {
            std::future::ready(Ok::<_, Infallible>(respond(request.uri().path(), &telemetry, stopping.is_cancelled())))
        });
        let served = http1::Builder::new().keep_alive(false).max_buf_size(16 * 1024).serve_connection(socket, service);
        open.push_back(tokio::spawn(tokio::time::timeout(EXCHANGE, served)));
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
