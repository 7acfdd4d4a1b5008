//! The response that takes the place of the application's (RFC 9457).

use http::StatusCode;
use serde_json::json;

use crate::proto::envoy::processing_response::Response as Reply;
use crate::proto::envoy::{HeaderMutation, HttpStatus, ImmediateResponse};
use crate::proto::{Refusal, RefusalCode};

pub(super) struct Problem {
    status: StatusCode,
    pub(super) detail: String,
    refusals: Vec<Refusal>,
}

impl Problem {
    pub(super) fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self { status, detail: detail.into(), refusals: Vec::new() }
    }

    pub(super) fn refused(refusals: impl IntoIterator<Item = impl Into<Refusal>>) -> Self {
        let refusals: Vec<Refusal> = refusals.into_iter().map(Into::into).collect();
        let is_too_large = refusals.iter().any(|refusal| refusal.code() == RefusalCode::TooLarge);
        Self {
            status: if is_too_large { StatusCode::PAYLOAD_TOO_LARGE } else { StatusCode::UNSUPPORTED_MEDIA_TYPE },
            detail: refusals.first().map(|refusal| refusal.message.clone()).unwrap_or_default(),
            refusals,
        }
    }

    pub(super) fn not_read(cause: &str) -> Self {
        let message = format!("The upload could not be checked: {cause}.");
        Self::refused([Refusal { code: RefusalCode::NotRead.into(), message, member: String::new() }])
    }

    /// Whether it is for the operator to mend, and not for the client.
    pub(super) fn is_operators(&self) -> bool {
        self.status.is_server_error()
    }

    /// Adds a sentence to the first cause.
    pub(super) fn explain(mut self, sentence: &str) -> Self {
        for message in std::iter::once(&mut self.detail).chain(self.refusals.first_mut().map(|it| &mut it.message)) {
            message.extend([" ", sentence]);
        }
        self
    }

    pub(super) fn into_reply(self) -> Reply {
        let refusal =
            |it: &Refusal| json!({ "code": it.code().as_str_name(), "message": it.message, "member": it.member });
        let body = json!({
            "title": self.status.canonical_reason(),
            "status": self.status.as_u16(),
            "detail": self.detail,
            "refusals": self.refusals.iter().map(refusal).collect::<Vec<_>>(),
        });
        let mut headers = HeaderMutation::default();
        headers.set("content-type", "application/problem+json");
        headers.set("x-content-type-options", "nosniff");
        Reply::ImmediateResponse(ImmediateResponse {
            status: Some(HttpStatus { code: self.status.as_u16().into() }),
            headers: Some(headers),
            body: format!("{body}\n").into(),
            details: if self.refusals.is_empty() { "mimewise_error" } else { "mimewise_refused" }.into(),
        })
    }
}
