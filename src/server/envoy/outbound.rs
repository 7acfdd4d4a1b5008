//! A response on its way to the client, which on a `serve` route gets the headers under which nothing runs.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use mimewise::{Agreement, Classification, Declared, Group, MimeType, Serving};
use tokio::time::Instant;
use tonic::Status;

use super::wire::{Mode, changed, streamed};
use crate::proto::envoy::processing_response::Response as Reply;
use crate::proto::envoy::{Continuation, HeaderMutation, HttpBody, HttpHeaders, TrailersResponse};
use crate::server::call::Call;
use crate::server::engine::{Engine, FileUpload};

/// The headers are decided from this many bytes, or from those that come within `PATIENCE` of the first.
const FIRST_BYTES: usize = 4096;
const PATIENCE: Duration = Duration::from_secs(1);

pub(super) struct Outbound<'a> {
    engine: &'a Engine,
    call: &'a Arc<Call>,
    mode: Mode,
    is_served: bool,
    undecided: Option<Undecided>,
}

struct Undecided {
    declared: Declared,
    start: Vec<u8>,
    patience_ends: Option<Instant>,
}

impl<'a> Outbound<'a> {
    pub(super) fn new(engine: &'a Engine, call: &'a Arc<Call>, mode: Mode, is_served: bool) -> Self {
        Self { engine, call, mode, is_served, undecided: None }
    }

    pub(super) fn patience_ends(&self) -> Option<Instant> {
        self.undecided.as_ref()?.patience_ends
    }

    pub(super) fn hear_headers(&mut self, headers: &HttpHeaders, replies: &mut Vec<Reply>) {
        if !self.is_served {
            return replies.push(Reply::ResponseHeaders(Continuation::default()));
        }
        let (declared, status) = (label(headers), headers.first(":status"));
        let mut least = sandbox(Serving::policy_for(declared.content_type.last().map_or("", String::as_str)));
        if status == b"304" {
            // A cache would put these in the place of those that were decided from the content.
            least.remove_headers.push("content-type".into());
            least.remove_headers.extend((!is_attachment(&declared)).then(|| "content-disposition".into()));
        }
        let is_event_stream = headers.first("content-type").to_ascii_lowercase().starts_with(b"text/event-stream");
        if status == b"200"
            && !headers.end_of_stream
            && !headers.is_encoded()
            && !is_event_stream
            && self.mode != Mode::Other
        {
            self.undecided = Some(Undecided { declared, start: Vec::new(), patience_ends: None });
        }
        if self.undecided.is_none() || self.mode != Mode::Duplex {
            replies.push(Reply::ResponseHeaders(changed(least)));
        }
    }

    pub(super) async fn hear_body(&mut self, mut chunk: HttpBody, replies: &mut Vec<Reply>) -> Result<(), Status> {
        let Some(undecided) = &mut self.undecided else {
            replies.push(Reply::ResponseBody(self.mode.pass(chunk)));
            return Ok(());
        };
        undecided.start.extend(chunk.body.split_to(chunk.body.len().min(FIRST_BYTES - undecided.start.len())));
        undecided.patience_ends.get_or_insert_with(|| Instant::now() + PATIENCE);
        if self.mode != Mode::Duplex || chunk.end_of_stream || undecided.start.len() == FIRST_BYTES {
            self.decide(chunk.end_of_stream && chunk.body.is_empty(), replies).await?;
            replies.extend((self.mode == Mode::Duplex).then(|| Reply::ResponseBody(self.mode.pass(chunk))));
        }
        Ok(())
    }

    pub(super) async fn hear_trailers(&mut self, replies: &mut Vec<Reply>) -> Result<(), Status> {
        if self.mode == Mode::Duplex {
            self.decide(true, replies).await?;
        }
        replies.push(Reply::ResponseTrailers(TrailersResponse {}));
        Ok(())
    }

    /// `is_whole` if the bytes so far are all of the body.
    pub(super) async fn decide(&mut self, is_whole: bool, replies: &mut Vec<Reply>) -> Result<(), Status> {
        let Some(Undecided { declared, start, .. }) = self.undecided.take() else { return Ok(()) };
        let (start, was_attachment) = (Bytes::from(start), is_attachment(&declared));
        let mut upload =
            FileUpload::new(self.engine, self.call, declared, self.engine.terms(None)?).feed(start.clone()).await?;
        if !is_whole {
            upload.skip_to_tail(None, 0);
        }
        let answer = upload.finish().await?;
        // Envoy holds a buffered response's headers back, and they have their sandbox already.
        let mut headers = if self.mode == Mode::Duplex {
            sandbox(answer.serving.content_security_policy)
        } else {
            HeaderMutation::default()
        };
        if answer.size > 0 {
            headers.set("content-type", content_type(&answer));
            headers.set("content-disposition", disposition(answer.serving, was_attachment));
        }
        if self.mode == Mode::Duplex {
            replies.extend([Reply::ResponseHeaders(changed(headers)), Reply::ResponseBody(streamed(start, false))]);
        } else {
            replies.push(Reply::ResponseBody(changed(headers)));
        }
        Ok(())
    }
}

fn label(headers: &HttpHeaders) -> Declared {
    let mut declared = Declared::default();
    declared.content_type = headers.texts("content-type");
    declared.content_type_options = headers.texts("x-content-type-options");
    declared.content_disposition = headers.texts("content-disposition").into_iter().min_by_key(|it| is_inline(it));
    declared.filename = Declared::filename_in(headers.first("content-disposition"));
    declared
}

/// Browsers take a kind that they do not know for an attachment.
fn is_inline(disposition: &str) -> bool {
    let kind = disposition.split(';').next().unwrap_or_default().trim();
    kind.is_empty() || kind.contains('=') || kind.eq_ignore_ascii_case("inline")
}

fn is_attachment(declared: &Declared) -> bool {
    declared.content_disposition.as_deref().is_some_and(|disposition| !is_inline(disposition))
}

fn sandbox(policy: &'static str) -> HeaderMutation {
    let mut headers = HeaderMutation::default();
    headers.set("x-content-type-options", "nosniff");
    headers.add("content-security-policy", policy);
    headers
}

fn content_type(answer: &Classification) -> String {
    let is_script =
        |mime: &MimeType<'_>| mime.groups().any(|it| it == Group::JavaScript) || mime.essence() == "application/wasm";
    let Serving { content_type, content_disposition, .. } = &answer.serving;
    let is_general = !answer.complete && answer.verdict.agreement == Agreement::Unverified && answer.charset.is_none();
    match (MimeType::parse(content_type), &answer.declared) {
        // No header keeps a page from loading a script, so only the application may call something one.
        (Some(served), declared) if is_script(&served) && !declared.as_ref().is_some_and(is_script) => {
            let general = if answer.charset.is_some() { "text/plain" } else { "application/octet-stream" };
            content_type.replacen(served.essence(), general, 1)
        }
        // The start of a document often shows no more than its container.
        (_, Some(declared)) if is_general && content_disposition.starts_with("attachment") && !is_script(declared) => {
            declared.essence().into()
        }
        _ => content_type.clone(),
    }
}

fn disposition(serving: Serving, was_attachment: bool) -> String {
    match serving.content_disposition.strip_prefix("inline") {
        Some(parameters) if was_attachment => format!("attachment{parameters}"),
        _ => serving.content_disposition,
    }
}
