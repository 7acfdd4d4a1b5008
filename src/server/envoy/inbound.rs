//! A request on its way to the application.

use bytes::Bytes;
use http::StatusCode;

use super::judge::Judge;
use super::problem::Problem;
use super::wire::{Mode, streamed};
use crate::proto::envoy::processing_response::Response as Reply;
use crate::proto::envoy::{Continuation, HttpBody, HttpHeaders, TrailersResponse};

/// How many of the latest bytes wait for the verdict. A form's parser looks less far ahead than this,
/// so a file in a form has been judged before its last byte leaves.
const HELD_BACK: usize = 4096;

pub(super) struct Inbound<'a> {
    mode: Mode,
    /// Until the verdict, on a guarded route.
    judge: Option<Judge<'a>>,
    /// The headers wait for the first bytes that go on, so that a small refused upload never arrives at all.
    owes_headers: bool,
    held: Vec<u8>,
    /// With no `Content-Length`, an older Envoy's body is known to be whole only by its mark.
    stated_len: Option<usize>,
    is_upgrade: bool,
}

impl<'a> Inbound<'a> {
    pub(super) fn start(
        mode: Mode,
        judge: Option<Judge<'a>>,
        headers: &HttpHeaders,
        replies: &mut Vec<Reply>,
    ) -> Result<Self, Problem> {
        let stated_len = str::from_utf8(headers.first("content-length")).ok().and_then(|text| text.parse().ok());
        let is_upgrade = !headers.first("upgrade").is_empty();
        let mut inbound = Self { mode, judge, owes_headers: true, held: Vec::new(), stated_len, is_upgrade };
        if mode == Mode::Other {
            inbound.cannot_judge()?;
        }
        // Such clients send nothing until the application has answered the headers.
        if !inbound.holds_back() || is_upgrade || !headers.first("expect").is_empty() {
            inbound.send_headers(replies);
        }
        Ok(inbound)
    }

    pub(super) async fn hear_body(&mut self, chunk: HttpBody, replies: &mut Vec<Reply>) -> Result<(), Problem> {
        let is_whole = chunk.end_of_stream || self.stated_len == Some(chunk.body.len());
        if self.mode == Mode::Unstated && !is_whole {
            self.cannot_judge()?;
        }
        self.judge(chunk.body.clone(), chunk.end_of_stream || self.mode != Mode::Duplex).await?;
        if self.holds_back() {
            self.pass_all_but_end(chunk.body, replies);
        } else {
            self.release(replies);
            replies.push(Reply::RequestBody(self.mode.pass(chunk)));
        }
        Ok(())
    }

    pub(super) async fn hear_trailers(&mut self, replies: &mut Vec<Reply>) -> Result<(), Problem> {
        self.judge(Bytes::new(), true).await?;
        self.release(replies);
        replies.push(Reply::RequestTrailers(TrailersResponse {}));
        Ok(())
    }

    /// The application has begun to answer.
    pub(super) fn hear_response(&mut self, headers: &HttpHeaders, replies: &mut Vec<Reply>) -> Result<(), Problem> {
        if self.is_upgrade && headers.first(":status") == b"101" {
            // What follows is another protocol, and no upload.
            self.judge = None;
            self.release(replies);
        } else if self.mode == Mode::Unstated && !self.is_upgrade {
            // Had the body been buffered, it would have come first.
            self.cannot_judge()?;
        }
        Ok(())
    }

    async fn judge(&mut self, chunk: Bytes, is_last: bool) -> Result<(), Problem> {
        let Some(judge) = self.judge.take() else { return Ok(()) };
        let is_observing = judge.is_observing();
        match judge.hear(chunk, is_last).await {
            Ok(judge) => self.judge = judge,
            Err(_) if is_observing => {}
            Err(problem) => return Err(problem),
        }
        Ok(())
    }

    fn cannot_judge(&mut self) -> Result<(), Problem> {
        const CAUSE: &str =
            "the filter's request_body_mode must be FULL_DUPLEX_STREAMED or BUFFERED on a guarded route";
        match self.judge.take() {
            Some(judge) if judge.is_observing() => judge.give_up(CAUSE),
            Some(_) => return Err(Problem::new(StatusCode::INTERNAL_SERVER_ERROR, CAUSE)),
            None => {}
        }
        Ok(())
    }

    pub(super) fn holds_back(&self) -> bool {
        self.mode == Mode::Duplex && self.judge.as_ref().is_some_and(|judge| !judge.is_observing())
    }

    fn pass_all_but_end(&mut self, mut chunk: Bytes, replies: &mut Vec<Reply>) {
        let end = chunk.split_off(chunk.len().saturating_sub(HELD_BACK));
        let earlier: Vec<u8> = self.held.drain(..(self.held.len() + end.len()).saturating_sub(HELD_BACK)).collect();
        self.held.extend_from_slice(&end);
        self.send(earlier.into(), replies);
        self.send(chunk, replies);
    }

    fn release(&mut self, replies: &mut Vec<Reply>) {
        self.send_headers(replies);
        let held = std::mem::take(&mut self.held);
        self.send(held.into(), replies);
    }

    fn send(&mut self, bytes: Bytes, replies: &mut Vec<Reply>) {
        if !bytes.is_empty() {
            self.send_headers(replies);
            replies.push(Reply::RequestBody(streamed(bytes, false)));
        }
    }

    fn send_headers(&mut self, replies: &mut Vec<Reply>) {
        if std::mem::take(&mut self.owes_headers) {
            replies.push(Reply::RequestHeaders(Continuation::default()));
        }
    }
}
