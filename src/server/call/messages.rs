//! The messages of a call that lasts as long as somebody else's request does.
//!
//! tonic keeps a buffer as large as the largest message for the whole call. Here a call that waits holds none.

use bytes::{Buf, Bytes};
use tonic::Status;
use tonic::body::Body;

use super::frames::Frames;
use super::request::{ENVELOPE, PREFIX};
use super::state::Call;
use crate::server::budget::STREAM_WINDOW;
use crate::server::methods::Method;

pub struct Messages<'a> {
    frames: Frames,
    call: &'a Call,
    method: &'a Method,
}

impl<'a> Messages<'a> {
    pub fn new(body: Body, call: &'a Call, method: &'a Method) -> Self {
        Self { frames: Frames::new(body), call, method }
    }

    /// Waits for the start of another message, or for the end. It may be cancelled.
    /// Only where one `is_owed` does the wait count as idle time.
    pub async fn has_more(&mut self, is_owed: bool) -> Result<bool, Status> {
        self.call.reserve(self.method.memory(0), STREAM_WINDOW.into()).await?;
        let more = self.frames.has_more_whenever(self.call);
        if is_owed { self.call.await_client(more).await } else { Ok(more.await) }
    }

    pub async fn next(&mut self) -> Result<Bytes, Status> {
        let mut prefix = self.frames.collect(PREFIX, self.call).await?;
        let (flag, len) = (prefix.get_u8(), prefix.get_u32());
        if flag != 0 {
            return Err(Status::unimplemented("this method takes no compressed messages"));
        }
        if u64::from(len) > self.call.limits.max_message_bytes.saturating_add(ENVELOPE) {
            return Err(self.call.too_large());
        }
        self.call.reserve(self.method.memory(len.into()), STREAM_WINDOW.into()).await?;
        self.frames.collect(len as usize, self.call).await
    }
}
