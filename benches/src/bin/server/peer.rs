//! A tonic server with default settings that only counts the bytes.

use tonic::transport::server::{Server, TcpIncoming};
use tonic::{Request, Response, Status, Streaming};

#[allow(clippy::pedantic, clippy::large_enum_variant, dead_code, reason = "generated code")]
mod proto {
    include!(concat!(env!("OUT_DIR"), "/peer/mimewise.v1.rs"));
}

use proto::mime_service_server::{MimeService, MimeServiceServer};
use proto::{Classification, SniffRequest, SniffResponse, SniffStreamRequest, SniffStreamResponse};

struct Counter;

fn counted(size: usize) -> Classification {
    Classification { size: size as u64, ..Classification::default() }
}

#[tonic::async_trait]
impl MimeService for Counter {
    async fn sniff(&self, request: Request<SniffRequest>) -> Result<Response<SniffResponse>, Status> {
        Ok(Response::new(SniffResponse { classification: Some(counted(request.get_ref().content.len())) }))
    }

    async fn sniff_stream(
        &self,
        request: Request<Streaming<SniffStreamRequest>>,
    ) -> Result<Response<SniffStreamResponse>, Status> {
        let (mut messages, mut size) = (request.into_inner(), 0);
        while let Some(message) = messages.message().await? {
            size += message.content.len();
        }
        Ok(Response::new(SniffStreamResponse { classification: Some(counted(size)) }))
    }
}

#[tokio::main]
pub async fn serve() -> anyhow::Result<()> {
    let incoming = TcpIncoming::bind("127.0.0.1:0".parse()?)?.with_nodelay(Some(true));
    eprintln!("listen={}", incoming.local_addr()?);
    Ok(Server::builder().serve_with_incoming(MimeServiceServer::new(Counter), incoming).await?)
}
