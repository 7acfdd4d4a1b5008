//! Each limit, with its status and the flag that its message names.

use bytes::Bytes;
use futures_util::StreamExt;
use tonic::Code::{DeadlineExceeded, ResourceExhausted};
use tonic::body::Body;
use tonic::transport::Channel;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};
use tower::ServiceExt;

use crate::harness::{PNG, Server, Upload, assert_status, chunk, eventually, sniff};
use crate::proto::mime_service_client::MimeServiceClient;
use crate::proto::{self, SniffRequest};

#[tokio::test]
async fn sizes_are_limited_by_their_flags() {
    let server = Server::start(&["--max-message-bytes=1KiB", "--max-stream-bytes=1500"]);
    let mut client = server.mime().await;
    assert_status(
        client.sniff(sniff(vec![0; 1025], "")).await,
        ResourceExhausted,
        "(--max-message-bytes); send large content to SniffStream",
    );
    assert_status(
        Upload::start(client.clone(), chunk(vec![0; 1000])).finish(chunk(vec![0; 501])).await,
        ResourceExhausted,
        "--max-stream-bytes",
    );
    assert_eq!(Upload::start(client, chunk(vec![0; 1000])).finish(chunk(vec![0; 500])).await.unwrap().size, 1500);
}

#[tokio::test]
async fn counts_and_headers_have_fixed_limits() {
    let server = Server::start(&[]);
    let mut client = server.mime().await;
    assert_status(
        client.sniff(sniff("", &"a".repeat(16_385))).await,
        ResourceExhausted,
        "declared.content_type: the fixed limit of 16384",
    );
    for (count, limit) in [(65, "64 values"), (300_000, "262144 values")] {
        let declared = Some(proto::Declared { content_type: vec![String::new(); count], ..Default::default() });
        assert_status(client.sniff(SniffRequest { declared, ..Default::default() }).await, ResourceExhausted, limit);
    }
    for count in [1025, 100_000] {
        let batch = proto::SniffBatchRequest { requests: vec![SniffRequest::default(); count] };
        assert_status(client.sniff_batch(batch).await, ResourceExhausted, "requests: the fixed limit of 1024");
    }
    let page = proto::ScanHtmlRequest { content: "<div>".repeat(600).into(), ..Default::default() };
    assert_status(server.document().await.scan_html(page).await, ResourceExhausted, "512 levels");
}

#[tokio::test]
async fn a_call_past_the_concurrency_limit_is_refused_but_health_is_answered() {
    let server = Server::start(&["--max-concurrent-calls=1"]);
    let channel = server.channel().await;
    let mut client = MimeServiceClient::new(channel.clone());
    let upload = Upload::start(client.clone(), chunk(PNG));
    eventually("the upload was read", || server.metric(&["mimewise_content_bytes_total"]) > 0).await;
    assert_status(client.sniff(sniff(PNG, "")).await, ResourceExhausted, "--max-concurrent-calls");
    HealthClient::new(channel).check(HealthCheckRequest::default()).await.unwrap();
    upload.finish(chunk("")).await.unwrap();
    client.sniff(sniff(PNG, "")).await.unwrap();
}

#[tokio::test]
async fn an_idle_stream_is_ended() {
    let server = Server::start(&["--stream-idle-timeout=300ms"]);
    let upload = Upload::start(server.mime().await, chunk(PNG));
    assert_status(upload.reply.await.unwrap(), DeadlineExceeded, "--stream-idle-timeout");
}

/// Announces a message of `len` bytes, and never sends it.
async fn stall(channel: Channel, len: u32) -> Result<(), tonic::Status> {
    let prefix = http_body::Frame::data(Bytes::from([&[0][..], &len.to_be_bytes()].concat()));
    let frames = futures_util::stream::iter([Ok::<_, tonic::Status>(prefix)]).chain(futures_util::stream::pending());
    let request = http::Request::post("/mimewise.v1.MimeService/Sniff").header("content-type", "application/grpc");
    let response =
        channel.oneshot(request.body(Body::new(http_body_util::StreamBody::new(frames))).unwrap()).await.unwrap();
    Err(tonic::Status::from_header_map(response.headers()).unwrap())
}

#[tokio::test]
async fn stalled_clients_give_up_the_memory_budget_and_starve_no_call_on_their_connection() {
    let server = Server::start(&["--max-buffered-bytes=8MiB", "--stream-idle-timeout=1h"]);
    let channel = server.channel().await;
    let stalled: Vec<_> = (0..8).map(|_| tokio::spawn(stall(channel.clone(), 3 << 20))).collect();
    eventually("the calls started", || server.metric(&["grpc_server_started_total"]) == 8).await;
    let mut client = MimeServiceClient::new(channel);
    client.sniff(sniff(PNG, "")).await.unwrap();
    client.sniff(sniff([PNG, &vec![0; 3 << 20]].concat(), "")).await.unwrap();
    assert_status(
        futures_util::future::select_all(stalled).await.0.unwrap(),
        ResourceExhausted,
        "--max-buffered-bytes",
    );
    assert_status(client.sniff(sniff(vec![0; 9 << 20], "")).await, ResourceExhausted, "--max-buffered-bytes");
}

#[tokio::test(flavor = "multi_thread")]
async fn calls_that_together_exceed_the_memory_budget_wait_their_turn() {
    let server = Server::start(&["--max-buffered-bytes=8MiB"]);
    let (client, content) = (server.mime().await, Bytes::from([&b"fLaC"[..], &vec![0; 3 << 20]].concat()));
    let calls = (0..12).map(|_| async { client.clone().sniff(sniff(content.clone(), "")).await });
    assert_eq!(futures_util::future::try_join_all(calls).await.unwrap().len(), 12);
}
