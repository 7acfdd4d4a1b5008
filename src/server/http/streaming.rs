//! Connect's streaming calls in protobuf, with which its clients ask for reflection.
//!
//! Their messages are framed as gRPC's are. Only the end differs: it is one more message, and no trailers.

use bytes::Bytes;
use http::{HeaderValue, Request, Response, header};
use http_body::Frame;
use http_body_util::{BodyExt, Full};
use serde_json::json;
use tonic::body::Body;
use tonic::{Code, Status};

use super::reply::error_json;

pub(super) fn request(mut request: Request<Body>) -> Request<Body> {
    let headers = request.headers_mut();
    if let Some(encoding) = headers.remove("connect-content-encoding") {
        headers.insert("grpc-encoding", encoding);
    }
    request
}

pub(super) fn response(outcome: Result<Response<Body>, Status>) -> Response<Body> {
    let ended = |frame: Frame<Bytes>| match frame.into_trailers() {
        Ok(trailers) => {
            Frame::data(end(Status::from_header_map(&trailers).filter(|it| it.code() != Code::Ok).as_ref()))
        }
        Err(data) => data,
    };
    let mut response = Response::new(match outcome {
        Ok(response) => Body::new(response.into_body().map_frame(ended)),
        Err(status) => Body::new(Full::new(end(Some(&status)))),
    });
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("application/connect+proto"));
    response
}

fn end(failure: Option<&Status>) -> Bytes {
    const END_OF_STREAM: u8 = 2;
    let text = failure.map_or_else(|| json!({}), |status| json!({ "error": error_json(status) })).to_string();
    let len = u32::try_from(text.len()).unwrap_or_default();
    [&[END_OF_STREAM][..], &len.to_be_bytes(), text.as_bytes()].concat().into()
}
