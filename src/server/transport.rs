//! One HTTP/2 connection, from its handshake to its GOAWAY.
//!
//! tonic's own server is not used, because it cannot both send GOAWAY at a connection's age and
//! let the uploads under way finish.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use hyper::body::Incoming;
use hyper::server::conn::http2;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tonic::body::Body;

use super::budget::STREAM_WINDOW;
use super::connection::Connection;
use super::executor::Executor;
use super::gateway::Gateway;
use super::listener::Socket;
use super::unvectored::Unvectored;

const HANDSHAKE: Duration = Duration::from_secs(10);
const KEEP_ALIVE: Duration = Duration::from_mins(2);
/// A frame holds a 64 KiB chunk with room to spare.
const FRAME: u32 = 128 * 1024;

/// Serves until the client leaves, or after `max_age` or `closing`, until its calls are done.
pub async fn serve(
    connection: Connection,
    socket: Socket,
    tls: Option<TlsAcceptor>,
    gateway: Arc<Gateway>,
    max_age: Duration,
) {
    let Some(tls) = tls else { return serve_http(connection, socket, gateway, max_age).await };
    match connection.closing.run_until_cancelled(timeout(HANDSHAKE, tls.accept(socket))).await {
        Some(Ok(Ok(stream))) => serve_http(connection, stream, gateway, max_age).await,
        Some(Ok(Err(error))) => tracing::debug!(%error, "TLS handshake failed"),
        Some(Err(_)) | None => {}
    }
}

async fn serve_http(
    connection: Connection,
    io: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    gateway: Arc<Gateway>,
    max_age: Duration,
) {
    let (executor, start_calls) = Executor::new();
    let mut builder = http2::Builder::new(executor);
    builder
        .timer(TokioTimer::new())
        .keep_alive_interval(KEEP_ALIVE)
        .auto_date_header(false)
        .max_frame_size(FRAME)
        .initial_stream_window_size(STREAM_WINDOW)
        // Only the streams' windows bind, so a call that waits for memory blocks no other.
        .initial_connection_window_size(1 << 30)
        // A call past the limit is told why, and health checks still get through.
        .max_concurrent_streams(gateway.limits.max_concurrent_calls.saturating_add(256))
        .max_pending_accept_reset_streams(1024);
    let shared = Arc::new(connection.clone());
    let service = hyper::service::service_fn(move |request: http::Request<Incoming>| {
        let (gateway, connection) = (Arc::clone(&gateway), Arc::clone(&shared));
        // hyper moves the future several times, which costs less for a pointer.
        Box::pin(async move { Ok::<_, Infallible>(gateway.handle(request.map(Body::new), &connection).await) })
    });
    let mut served = std::pin::pin!(builder.serve_connection(TokioIo::new(Unvectored(io)), service));
    // The jitter keeps clients that connected together from reconnecting together.
    let age = sleep(max_age.mul_f64(0.9 + 0.2 * fastrand::f64()));
    let lifetime = async {
        tokio::select! {
            _ = served.as_mut() => return,
            () = age, if !max_age.is_zero() => connection.closing.cancel(),
            () = connection.closing.cancelled() => {}
        }
        served.as_mut().graceful_shutdown();
        tokio::select! {
            _ = served => {}
            () = connection.stays_idle() => {}
        }
    };
    tokio::select! {
        biased;
        () = start_calls => {}
        () = lifetime => {}
    }
}
