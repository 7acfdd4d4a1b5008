//! A request's body as bytes that can be taken in any amounts.

use bytes::Bytes;
use http_body_util::BodyExt;
use tonic::body::Body;
use tonic::{Code, Status};

use super::state::Call;
use crate::server::budget::STREAM_WINDOW;
use crate::server::methods::Method;

pub struct Frames {
    body: Body,
    /// What is left of the last frame.
    rest: Bytes,
}

impl Frames {
    pub fn new(body: Body) -> Self {
        Self { body, rest: Bytes::new() }
    }

    /// Waits for another byte. There is none if the body has ended.
    pub(super) async fn has_more(&mut self, call: &Call) -> Result<bool, Status> {
        while self.rest.is_empty() {
            match call.await_client(self.body.frame()).await? {
                Some(Ok(frame)) => self.rest = frame.into_data().unwrap_or_default(),
                None => return Ok(false),
                Some(Err(status)) if status.code() == Code::InvalidArgument => return Err(status),
                // tonic would take a cancelled upload for a finished one. hyper is about to drop the call.
                Some(Err(_)) => return call.await_client(std::future::pending()).await,
            }
            call.connection.note_taken();
            call.note_progress(self.rest.len());
        }
        Ok(true)
    }

    /// Waits for more or for the end, for as long as that takes. A reset is an end too.
    pub(super) async fn has_more_whenever(&mut self, call: &Call) -> bool {
        while self.rest.is_empty() {
            let Some(Ok(frame)) = self.body.frame().await else { return false };
            self.rest = frame.into_data().unwrap_or_default();
            call.connection.note_taken();
        }
        call.note_progress(self.rest.len());
        true
    }

    /// The next bytes of a body that is no series of messages. The call is charged for them.
    pub async fn next_chunk(&mut self, method: &Method, call: &Call) -> Result<Option<Bytes>, Status> {
        const CHUNK: usize = 128 * 1024;
        call.reserve(method.memory(CHUNK as u64), STREAM_WINDOW.into()).await?;
        let limit = usize::try_from(call.limits.max_message_bytes).map_or(CHUNK, |limit| limit.min(CHUNK));
        if self.has_more(call).await? { self.take(limit, call).await.map(Some) } else { Ok(None) }
    }

    /// The next bytes of a message: at least one, and at most `limit`.
    pub(super) async fn take(&mut self, limit: usize, call: &Call) -> Result<Bytes, Status> {
        if !self.has_more(call).await? {
            return Err(Status::invalid_argument("the request ends within a message"));
        }
        // A rest that is split off would keep its frame's buffer alive, even when empty.
        Ok(if limit < self.rest.len() { self.rest.split_to(limit) } else { std::mem::take(&mut self.rest) })
    }

    /// Exactly the next `len` bytes of a message.
    pub(super) async fn collect(&mut self, len: usize, call: &Call) -> Result<Bytes, Status> {
        if len <= self.rest.len() && len > 0 {
            return self.take(len, call).await;
        }
        let mut whole = Vec::with_capacity(len);
        while whole.len() < len {
            whole.extend_from_slice(&self.take(len - whole.len(), call).await?);
        }
        Ok(whole.into())
    }
}
