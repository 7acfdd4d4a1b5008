//! What becomes of a request's body that breaks off, or that is not read to its end.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use futures_util::{FutureExt, StreamExt};
use http::{Request, Response, Version, header};
use http_body::{Frame, SizeHint};
use http_body_util::{BodyExt, BodyStream, StreamBody};
use tokio::sync::oneshot;
use tokio::time::timeout;
use tonic::Status;
use tonic::body::Body;

/// How long a client that has its answer may go on sending, and how long it may pause in that.
const DRAIN: Duration = Duration::from_secs(30);
const PAUSE: Duration = Duration::from_millis(500);

/// Gets what was not read of a body. hyper would reset its stream, and some clients then throw the answer away.
pub(super) struct Rest(oneshot::Receiver<Body>);

pub(super) fn watch(request: Request<Body>) -> (Request<Body>, Rest) {
    let (sender, receiver) = oneshot::channel();
    let request = if request.version() == Version::HTTP_2 {
        request.map(|body| Body::new(Watched { body, rest: Some(sender) }))
    } else {
        // HTTP/1 has no reset for one request. Its connection is read to the end as it closes.
        request
            .map(|body| Body::new(body.map_err(|_| Status::invalid_argument("the body is cut short or badly chunked"))))
    };
    (request, Rest(receiver))
}

impl Rest {
    pub(super) fn drain_beside(mut self, mut response: Response<Body>) -> Response<Body> {
        let Ok(mut rest) = self.0.try_recv() else { return response };
        let drained = timeout(DRAIN, async move { while let Ok(Some(Ok(_))) = timeout(PAUSE, rest.frame()).await {} });
        if !response.status().is_success() {
            tokio::spawn(drained);
            return response;
        }
        // The answer is sent at once, but not its end: curl 7.88 hangs if a success ends before its upload does.
        response.headers_mut().remove(header::CONTENT_LENGTH);
        let end = drained.into_stream().filter_map(|_| std::future::ready(None));
        response.map(|body| Body::new(StreamBody::new(BodyStream::new(body).chain(end))))
    }
}

struct Watched {
    body: Body,
    rest: Option<oneshot::Sender<Body>>,
}

impl http_body::Body for Watched {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        Pin::new(&mut self.body).poll_frame(cx)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        if let Some(rest) = self.rest.take().filter(|_| !http_body::Body::is_end_stream(&self.body)) {
            // Nobody waits for it if the client has left.
            let _ = rest.send(std::mem::take(&mut self.body));
        }
    }
}
