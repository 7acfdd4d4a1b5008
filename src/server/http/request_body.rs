//! What becomes of a request's body that breaks off, or that is not read to its end.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use http::{Request, Version};
use http_body::{Body as _, Frame, SizeHint};
use http_body_util::BodyExt;
use tonic::Status;
use tonic::body::Body;

/// How long a client that has its answer may go on sending.
const DRAIN: Duration = Duration::from_secs(0);

pub(super) fn guard(request: Request<Body>) -> Request<Body> {
    if request.version() == Version::HTTP_2 {
        return request.map(|body| Body::new(Drained(body)));
    }
    // HTTP/1 has no reset for one request. Its connection is read to the end as it closes.
    request.map(|body| Body::new(body.map_err(|_| Status::invalid_argument("the body is cut short or badly chunked"))))
}

/// hyper resets a stream whose body is dropped, and some clients then throw the answer away.
struct Drained(Body);

impl http_body::Body for Drained {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        Pin::new(&mut self.0).poll_frame(cx)
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.0.size_hint()
    }
}

impl Drop for Drained {
    fn drop(&mut self) {
        if !self.0.is_end_stream() {
            let mut rest = std::mem::take(&mut self.0);
            tokio::spawn(tokio::time::timeout(DRAIN, async move { while let Some(Ok(_)) = rest.frame().await {} }));
        }
    }
}
