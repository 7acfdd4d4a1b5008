//! Streams a file to mimewise and prints the verdict.

use std::time::Duration;

use anyhow::{Context, bail};
use tokio::fs::File;
use tokio::sync::mpsc;
use tokio_stream::StreamExt;
use tokio_util::io::ReaderStream;
use tonic::transport::Endpoint;

use proto::mime_service_client::MimeServiceClient;
use proto::{Declared, SniffStreamRequest};

#[allow(dead_code, clippy::all, clippy::pedantic, reason = "generated code")]
mod proto {
    tonic::include_proto!("mimewise.v1");
}

const CHUNK_BYTES: usize = 64 * 1024;

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (address, path, content_type, answer_early) = match args.as_slice() {
        [address, path, content_type] => (address, path, content_type, false),
        [address, path, content_type, flag] if flag == "--early" => (address, path, content_type, true),
        _ => bail!("usage: client ADDRESS FILE CONTENT_TYPE [--early]"),
    };
    let chunks = ReaderStream::with_capacity(File::open(path).await?, CHUNK_BYTES);
    let endpoint = Endpoint::from_shared(format!("http://{address}"))?.timeout(Duration::from_mins(1));
    let mut client = MimeServiceClient::new(endpoint.connect().await?);

    let declared = Some(Declared { content_type: vec![content_type.clone()], ..Default::default() });
    let first = SniffStreamRequest { declared, answer_early, ..Default::default() };
    let (failure, mut failures) = mpsc::unbounded_channel();
    let rest = chunks.then(move |chunk| {
        let content = chunk.map_err(|error| failure.send(error));
        async move {
            // Ending the stream at a read error would fetch a verdict on only the start of the file.
            let Ok(content) = content else { return std::future::pending().await };
            SniffStreamRequest { content, ..Default::default() }
        }
    });
    // After an early answer or a refusal, tonic drops the stream, and the file with it.
    let reply = tokio::select! {
        reply = client.sniff_stream(tokio_stream::once(first).chain(rest)) => reply?,
        Some(error) = failures.recv() => return Err(error.into()),
    };

    let answer = reply.into_inner().classification.context("the reply is empty")?;
    let (detected, verdict) = (answer.detected.unwrap_or_default().essence, answer.verdict.unwrap_or_default());
    let (mismatch, risk) = (verdict.mismatch, verdict.risk().as_str_name());
    println!("detected={detected} mismatch={mismatch} risk={risk} complete={}", answer.complete);
    Ok(())
}
