//! `POST /v1/sniff` and `POST /v1/sniff-form`.

use std::sync::Arc;

use http::{HeaderMap, Request, Response, header};
use tonic::Status;
use tonic::body::Body;

use super::query::Query;
use super::reply;
use crate::proto;
use crate::server::call::{Call, Frames};
use crate::server::convert::{self, invalid, latin1, upload_label};
use crate::server::engine::{Engine, FileUpload, FormReply, FormUpload};
use crate::server::methods::Method;

pub(super) async fn file(
    engine: &Engine,
    call: &Arc<Call>,
    method: &Method,
    request: Request<Body>,
) -> Result<Response<Body>, Status> {
    let Query { filename, options } = parse(&request)?;
    let declared = convert::declared(Some(upload_label(content_types(request.headers()), filename)), "headers")?;
    let mut upload = FileUpload::new(engine, call, declared, engine.terms(Some(options))?);
    let mut body = Frames::new(request.into_body());
    while !upload.is_done()
        && let Some(chunk) = body.next_chunk(method, call).await?
    {
        upload = upload.feed_chunk(chunk).await?;
    }
    reply::message(&proto::Classification::from(upload.finish_stream().await?))
}

pub(super) async fn form(
    engine: &Engine,
    call: &Arc<Call>,
    method: &Method,
    request: Request<Body>,
) -> Result<Response<Body>, Status> {
    let terms = engine.terms(Some(parse(&request)?.options))?;
    let mut upload = FormUpload::new(engine, call, &content_types(request.headers()).join(", "), terms)?;
    let (mut body, mut parts) = (Frames::new(request.into_body()), FormReply::default());
    while let Some(chunk) = body.next_chunk(method, call).await? {
        upload = upload.feed_chunk(chunk, &mut parts).await?;
    }
    upload.finish()?;
    reply::message(&parts.message)
}

fn parse(request: &Request<Body>) -> Result<Query, Status> {
    let mut encodings = request.headers().get_all(header::CONTENT_ENCODING).iter();
    if encodings.any(|encoding| !encoding.as_bytes().eq_ignore_ascii_case(b"identity")) {
        return Err(invalid("Content-Encoding", "it is not undone here; send the file itself"));
    }
    Query::parse(request.uri().query().unwrap_or_default())
}

fn content_types(headers: &HeaderMap) -> Vec<String> {
    headers.get_all(header::CONTENT_TYPE).iter().map(|value| latin1(value.as_bytes())).collect()
}
