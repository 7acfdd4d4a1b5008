//! Gives up on a server that neither reads nor answers. An upload may take any time, as long as it moves.

use std::task::Poll;
use std::time::Duration;

use futures_util::StreamExt;
use http::{Request, Response};
use http_body_util::{BodyExt, BodyStream, StreamBody};
use tokio::sync::watch;
use tonic::Status;
use tonic::body::Body;
use tonic::transport::Channel;
use tower::ServiceExt;

pub async fn call(channel: Channel, request: Request<Body>, limit: Duration) -> Result<Response<Body>, Status> {
    // It holds whether the server is being waited for, and not the command's own input.
    let (turn, mut changes) = watch::channel(true);
    let observed = turn.clone();
    let request = request.map(|body| {
        let mut frames = BodyStream::new(body);
        Body::new(StreamBody::new(futures_util::stream::poll_fn(move |cx| {
            let frame = frames.poll_next_unpin(cx);
            observed.send_replace(matches!(frame, Poll::Ready(_)));
            frame
        })))
    });
    let stalled = async { while tokio::time::timeout(limit, changes.changed()).await.is_ok() || !*turn.borrow() {} };
    let answered = async {
        let (head, body) =
            channel.oneshot(request).await.map_err(|error| Status::from_error(error.into()))?.into_parts();
        Ok(Response::from_parts(head, Body::new(body.collect().await?)))
    };
    tokio::select! {
        outcome = answered => outcome,
        () = stalled => {
            let cause = format!("the server did not answer within {} (--server-timeout)", humantime::format_duration(limit));
            Err(Status::deadline_exceeded(cause))
        }
    }
}
