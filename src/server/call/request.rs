//! Watches a request's bytes on their way to tonic, and makes room for each message first.

use std::sync::Arc;

use bytes::Bytes;
use bytesize::ByteSize;
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use tonic::Status;
use tonic::body::Body;

use super::state::Call;
use crate::server::methods::{Method, Shape};

/// A flag and a 32-bit length stand before each message.
const PREFIX: usize = 5;

pub fn metered(body: Body, call: Arc<Call>, method: &'static Method) -> Body {
    let meter = Meter { body, call, method, framing: Framing::default(), received: 0, messages: 0 };
    let frames = futures_util::stream::try_unfold(meter, |mut meter| async move {
        Ok::<_, Status>(meter.next().await?.map(|frame| (frame, meter)))
    });
    Body::new(StreamBody::new(futures_util::StreamExt::fuse(frames)))
}

struct Meter {
    body: Body,
    call: Arc<Call>,
    method: &'static Method,
    framing: Framing,
    received: u64,
    messages: u64,
}

impl Meter {
    async fn next(&mut self) -> Result<Option<Frame<Bytes>>, Status> {
        let frame = match self.call.await_client(self.body.frame()).await? {
            Some(Ok(frame)) => frame,
            None => return Ok(None),
            // tonic would take a cancelled upload for a finished one. hyper is about to drop the call.
            Some(Err(_)) => return self.call.await_client(std::future::pending()).await,
        };
        if let Some(data) = frame.data_ref() {
            self.call.note_progress(data.len());
            let mut rest = &data[..];
            let mut longest = None;
            while let Some(len) = self.framing.next_length(&mut rest) {
                self.messages += 1;
                longest = longest.max(Some(len));
            }
            if let Some(len) = longest {
                self.admit(len).await?;
            }
            self.received += data.len() as u64;
        }
        Ok(Some(frame))
    }

    async fn admit(&mut self, len: u64) -> Result<(), Status> {
        let limits = &self.call.limits;
        if len > limits.max_message_bytes {
            return Err(Status::resource_exhausted(format!(
                "a message of {len} bytes exceeds the limit of {} (--max-message-bytes); \
                 send large content to SniffStream in chunks",
                ByteSize(limits.max_message_bytes)
            )));
        }
        if len > limits.max_buffered_bytes {
            return Err(self
                .call
                .budget
                .refusal("the message is larger than all the memory for calls; use SniffStream"));
        }
        if self.method.shape == Shape::Unary && self.messages > 1 {
            return Err(Status::invalid_argument(format!("{} takes one request message", self.method.name)));
        }
        self.call.reserve(self.method.memory(len, self.received)).await
    }
}

/// Follows gRPC's length-prefixed messages through frames that are cut anywhere.
#[derive(Default)]
struct Framing {
    /// What is left of the message under way.
    remaining: usize,
    prefix: arrayvec::ArrayVec<u8, PREFIX>,
}

impl Framing {
    /// Advances `data` past the next prefix, and returns the length in it.
    fn next_length(&mut self, data: &mut &[u8]) -> Option<u64> {
        self.remaining -= data.split_off(..self.remaining.min(data.len()))?.len();
        self.prefix.extend(data.split_off(..self.prefix.remaining_capacity().min(data.len()))?.iter().copied());
        let [_, length @ ..] = <[u8; PREFIX]>::try_from(self.prefix.as_slice()).ok()?;
        self.prefix.clear();
        self.remaining = u32::from_be_bytes(length) as usize;
        Some(self.remaining as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::Framing;

    #[test]
    fn lengths_are_found_however_frames_are_cut() {
        let wire = b"\0\0\0\0\x02ab\0\0\0\0\0\0\0\0\x01\0";
        for size in 1..wire.len() {
            let (mut framing, mut lengths) = (Framing::default(), Vec::new());
            for mut frame in wire.chunks(size) {
                lengths.extend(std::iter::from_fn(|| framing.next_length(&mut frame)));
            }
            assert_eq!(lengths, [2, 0, 256]);
        }
    }
}
