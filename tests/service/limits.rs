//! Each limit, with its status and the flag that its message names.

use tonic::Code::{DeadlineExceeded, ResourceExhausted};

use crate::harness::{PNG, Server, Upload, assert_status, chunk, eventually, sniff};
use crate::proto::health::{HealthCheckRequest, health_client::HealthClient};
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

#[tokio::test]
async fn the_message_limit_is_on_content_and_leaves_room_for_its_label() {
    let server = Server::start(&[]);
    let (mut client, file) = (server.mime().await, |len: usize| [&b"fLaC"[..], &vec![0; len - 4]].concat());
    client.sniff(sniff(file(16 << 20), "audio/flac")).await.unwrap();
    for len in [(16 << 20) + 1, 17 << 20] {
        assert_status(client.sniff(sniff(file(len), "")).await, ResourceExhausted, "--max-message-bytes");
    }
}
