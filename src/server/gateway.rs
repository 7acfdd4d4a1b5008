//! What every call passes through: its ID, its limits, its deadline, its metrics and its route.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{FutureExt, StreamExt};
use http::{HeaderMap, HeaderName, HeaderValue, Request, Response, StatusCode, header};
use http_body::Frame;
use http_body_util::{BodyStream, StreamBody};
use tokio::sync::Semaphore;
use tonic::body::Body;
use tonic::{Code, Status};

use super::budget::Budget;
use super::call::{Call, metered, send_reply};
use super::connection::Connection;
use super::convert::panicked;
use super::grpc::Routes;
use super::methods::{Method, UNKNOWN};
use super::settings::Limits;
use super::telemetry::{Identity, Telemetry};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub struct Gateway {
    pub limits: Limits,
    routes: Routes,
    telemetry: Arc<Telemetry>,
    budget: Arc<Budget>,
    places: Arc<Semaphore>,
}

impl Gateway {
    pub fn new(limits: Limits, routes: Routes, telemetry: Arc<Telemetry>) -> anyhow::Result<Self> {
        let budget = Arc::new(Budget::new(limits.max_buffered_bytes));
        let observed = Arc::clone(&budget);
        telemetry.metrics.observe("mimewise_buffered_bytes", "Memory charged to calls.", move || observed.held())?;
        let places = Arc::new(Semaphore::new(limits.max_concurrent_calls as usize));
        Ok(Self { limits, routes, telemetry, budget, places })
    }

    pub async fn handle(&self, request: Request<Body>, connection: &Arc<Connection>) -> Response<Body> {
        let _under_way = connection.start_call();
        if let Some(refusal) = refuse_unless_grpc(&request) {
            return refusal;
        }
        let (index, method) = Method::find(request.uri().path()).unzip();
        let method = method.unwrap_or(&UNKNOWN);
        let record = self.telemetry.metrics.start_call(index);
        let traces = self.telemetry.traces.as_ref().filter(|_| method.service.is_own());
        let identity = Identity {
            request_id: request_id(request.headers()),
            span: traces.map(|traces| traces.start(method, request.headers())),
        };
        let deadline = deadline(request.headers());
        let mut response = {
            let work = std::pin::pin!(self.dispatch(request, method, &identity, connection));
            supervise(work, deadline).await.unwrap_or_else(Status::into_http)
        };
        let status = response.extensions().get::<Status>();
        self.telemetry.end_call(&identity, method, status);
        record.end(status.map_or(Code::Ok, Status::code));
        let mut id = identity.request_id;
        // That keeps a value that is never repeated out of the connection's header table.
        id.set_sensitive(true);
        response.headers_mut().insert(REQUEST_ID, id);
        response
    }

    async fn dispatch(
        &self,
        request: Request<Body>,
        method: &'static Method,
        identity: &Identity,
        connection: &Arc<Connection>,
    ) -> Result<Response<Body>, Status> {
        if !method.service.is_own() {
            let response = self.routes.call(method.service, request).await;
            return Ok(response.map(|body| until_closing(body, connection)));
        }
        let place = Arc::clone(&self.places).try_acquire_owned().map_err(|_| {
            let limit = self.limits.max_concurrent_calls;
            Status::resource_exhausted(format!("{limit} calls are under way (--max-concurrent-calls); retry later"))
        })?;
        let budget = Arc::clone(&self.budget);
        let call = Arc::new(Call::new(identity.clone(), self.limits, Arc::clone(connection), budget, place));
        let (head, body) = self.routes.call(method.service, metered(request, &call, method)?).await.into_parts();
        Ok(Response::from_parts(head, send_reply(body, call).await?))
    }
}

/// A gRPC error has the HTTP status 200, which any other client would take for success.
fn refuse_unless_grpc(request: &Request<Body>) -> Option<Response<Body>> {
    let content_type = request.headers().get(header::CONTENT_TYPE).map_or(&[][..], HeaderValue::as_bytes);
    let is_grpc = matches!(content_type.strip_prefix(b"application/grpc"), Some([] | [b'+' | b';', ..]));
    let status = match (is_grpc, request.method()) {
        (true, &http::Method::POST) => return None,
        (true, _) => StatusCode::METHOD_NOT_ALLOWED,
        (false, _) => StatusCode::UNSUPPORTED_MEDIA_TYPE,
    };
    let mut response = Response::new(Body::new("This port takes gRPC: a POST of application/grpc.\n".to_owned()));
    *response.status_mut() = status;
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("text/plain; charset=utf-8"));
    response.headers_mut().insert(header::ALLOW, HeaderValue::from_static("POST"));
    Some(response)
}

/// Stops `work` at its deadline, and keeps a panic in it from reaching any other call.
async fn supervise<T>(work: impl Future<Output = Result<T, Status>>, deadline: Option<Duration>) -> Result<T, Status> {
    let work = AssertUnwindSafe(work).catch_unwind();
    let outcome = match deadline {
        Some(deadline) => tokio::time::timeout(deadline, work)
            .await
            .map_err(|_| Status::deadline_exceeded("the call's deadline passed"))?,
        None => work.await,
    };
    outcome.unwrap_or_else(|_| Err(panicked()))
}

/// Ends a stream that has no end of its own, such as a health Watch, when its connection closes.
fn until_closing(body: Body, connection: &Connection) -> Body {
    if http_body::Body::is_end_stream(&body) {
        return body;
    }
    let closing = connection.closing.clone();
    // A call that only raced with the GOAWAY still gets its answer.
    let closed = async move {
        closing.cancelled().await;
        tokio::time::sleep(Duration::from_millis(100)).await;
    };
    let mut trailers = HeaderMap::new();
    let status = Status::unavailable("the connection is closing").add_header(&mut trailers);
    // hyper stops at the first trailers, so these are sent only if the stream was cut.
    let end = futures_util::stream::iter([status.map(|()| Frame::trailers(trailers))]);
    Body::new(StreamBody::new(BodyStream::new(body).take_until(closed).chain(end)))
}

/// The caller's ID if it is fit for a log, or else a new one.
fn request_id(headers: &HeaderMap) -> HeaderValue {
    let is_fit = |id: &&HeaderValue| (1..=128).contains(&id.len()) && id.as_bytes().iter().all(u8::is_ascii_graphic);
    headers.get(REQUEST_ID).filter(is_fit).cloned().unwrap_or_else(|| {
        HeaderValue::try_from(format!("{:016x}", fastrand::u64(..))).unwrap_or(HeaderValue::from_static("0"))
    })
}

/// `grpc-timeout` is up to eight digits and a unit.
fn deadline(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get("grpc-timeout")?.to_str().ok()?;
    let (count, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_hours(1),
        "M" => Duration::from_mins(1),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(count.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_becomes_the_status_of_its_own_call() {
        let status = supervise::<()>(async { panic!("a fault") }, None).await.unwrap_err();
        assert_eq!(status.code(), Code::Internal);
    }

    #[tokio::test]
    async fn a_deadline_drops_the_work() {
        let headers = HeaderMap::from_iter([(HeaderName::from_static("grpc-timeout"), HeaderValue::from_static("5m"))]);
        assert_eq!(deadline(&headers), Some(Duration::from_millis(5)));
        let status = supervise::<()>(std::future::pending(), deadline(&headers)).await.unwrap_err();
        assert_eq!(status.code(), Code::DeadlineExceeded);
    }
}
