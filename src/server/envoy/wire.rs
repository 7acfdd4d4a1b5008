//! Reading and writing the protocol's messages.

use bytes::Bytes;

use crate::proto::envoy::{
    BodyMutation, BodySendMode, BoolValue, CommonResponse, Continuation, HeaderMutation, HeaderValue,
    HeaderValueOption, HttpBody, HttpHeaders,
};
use crate::server::convert::latin1;

/// How Envoy sends a body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// In chunks, each of which goes on only as it is sent back.
    Duplex,
    /// In one message.
    Buffered,
    /// An older Envoy does not say.
    Unstated,
    /// Not at all, or in chunks that go on as they are answered.
    Other,
}

impl Mode {
    pub(super) fn of(stated: Option<i32>) -> Self {
        match stated.map(BodySendMode::try_from) {
            None => Self::Unstated,
            Some(Ok(BodySendMode::FullDuplexStreamed)) => Self::Duplex,
            Some(Ok(BodySendMode::Buffered)) => Self::Buffered,
            Some(_) => Self::Other,
        }
    }

    /// The reply that lets a chunk through as it is.
    pub(super) fn pass(self, chunk: HttpBody) -> Continuation {
        if self == Self::Duplex { streamed(chunk.body, chunk.end_of_stream) } else { Continuation::default() }
    }
}

impl HttpHeaders {
    pub(super) fn values(&self, name: &str) -> impl Iterator<Item = &[u8]> {
        let named =
            self.headers.iter().flat_map(|map| &map.headers).filter(|it| it.key.eq_ignore_ascii_case(name.as_bytes()));
        named.map(|header| if header.raw_value.is_empty() { &header.value[..] } else { &header.raw_value[..] })
    }

    /// Empty if there is none.
    pub(super) fn first(&self, name: &str) -> &[u8] {
        self.values(name).next().unwrap_or_default()
    }

    pub(super) fn texts(&self, name: &str) -> Vec<String> {
        self.values(name).map(latin1).collect()
    }

    /// Whether the body is not the content as it is.
    pub(super) fn is_encoded(&self) -> bool {
        self.values("content-encoding").any(|value| !value.is_empty() && !value.eq_ignore_ascii_case(b"identity"))
    }
}

impl HeaderMutation {
    pub(super) fn set(&mut self, name: &'static str, value: impl Into<Bytes>) {
        self.push(name, value.into(), false);
    }

    /// Beside any that is there.
    pub(super) fn add(&mut self, name: &'static str, value: impl Into<Bytes>) {
        self.push(name, value.into(), true);
    }

    fn push(&mut self, name: &'static str, raw_value: Bytes, appends: bool) {
        let header = HeaderValue { key: name.into(), raw_value, ..Default::default() };
        self.set_headers.push(HeaderValueOption { header: Some(header), append: Some(BoolValue { value: appends }) });
    }
}

pub(super) fn streamed(body: Bytes, end_of_stream: bool) -> Continuation {
    let body_mutation = Some(BodyMutation { streamed_response: Some(HttpBody { body, end_of_stream }) });
    Continuation { response: Some(CommonResponse { body_mutation, header_mutation: None }) }
}

pub(super) fn changed(headers: HeaderMutation) -> Continuation {
    Continuation { response: Some(CommonResponse { header_mutation: Some(headers), body_mutation: None }) }
}
