//! The handlers of `DocumentService`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mimewise::{Classifier, Multipart, decode_data_url, decode_text, find_links, scan_html};
use prost::Message;
use tonic::{Request, Response, Status, Streaming};

use super::convert::{self, ReplySize, document_error, non_empty};
use super::engine::{Engine, Pace, TURN};
use super::stubs::document_service_server::DocumentService;
use crate::proto;
use crate::server::call::Call;

#[tonic::async_trait]
impl DocumentService for Engine {
    async fn scan_html(
        &self,
        request: Request<proto::ScanHtmlRequest>,
    ) -> Result<Response<proto::ScanHtmlResponse>, Status> {
        let (call, mut request) = (Call::of(&request)?, request.into_inner());
        let declared = convert::declared(request.declared.take(), "declared")?;
        let mut options = convert::html_options(&request)?;
        options.max_memory = call.largest_need().try_into().ok();
        let _cancel = CancelOnDrop(Arc::clone(&options.cancelled));
        let len = request.content.len();
        let scan = move || scan_html(&request.content, &declared, &options).map(proto::ScanHtmlResponse::from);
        let reply = self.offload(len, &call, scan).await?.map_err(document_error)?;
        reply.scripts.iter().for_each(|script| self.telemetry.metrics.count_script(script.kind(), script.executes));
        Ok(Response::new(reply))
    }

    async fn decode_text(
        &self,
        request: Request<proto::DecodeTextRequest>,
    ) -> Result<Response<proto::DecodeTextResponse>, Status> {
        let (call, request) = (Call::of(&request)?, request.into_inner());
        convert::check_header("label", &request.label)?;
        convert::check_header("locale", &request.locale)?;
        let (len, form) = (request.content.len(), convert::normalization(request.normalization)?);
        call.check_need(text_need(len, 16))?;
        let decode = move || decode_text(&request.content, non_empty(&request.label), non_empty(&request.locale), form);
        Ok(Response::new(self.offload(len, &call, decode).await?.map_err(document_error)?.into()))
    }

    async fn find_links(
        &self,
        request: Request<proto::FindLinksRequest>,
    ) -> Result<Response<proto::FindLinksResponse>, Status> {
        let (call, proto::FindLinksRequest { text, lax }) = (Call::of(&request)?, request.into_inner());
        call.check_need(text_need(text.len(), 40))?;
        let links = self.offload(text.len(), &call, move || find_links(&text, lax).map(Into::into)).await?;
        Ok(Response::new(links.map_err(document_error)?))
    }

    async fn sniff_data_url(
        &self,
        request: Request<proto::SniffDataUrlRequest>,
    ) -> Result<Response<proto::SniffDataUrlResponse>, Status> {
        let (call, proto::SniffDataUrlRequest { url, options }) = (Call::of(&request)?, request.into_inner());
        let options = convert::options(options, &self.catalog)?;
        let (declared, content) =
            self.offload(url.len(), &call, move || decode_data_url(&url)).await?.map_err(document_error)?;
        let mut classifier = Classifier::new(declared, options);
        self.telemetry.metrics.count_content(content.len() as u64);
        Pace::default().feed(&mut classifier, &content, &call).await?;
        let classification = Some(self.report(classifier.finish(), &call));
        Ok(Response::new(proto::SniffDataUrlResponse { classification, content: content.into() }))
    }

    async fn sniff_multipart(
        &self,
        request: Request<Streaming<proto::SniffMultipartRequest>>,
    ) -> Result<Response<proto::SniffMultipartResponse>, Status> {
        let (call, mut messages) = (Call::of(&request)?, request.into_inner());
        let proto::SniffMultipartRequest { mut content, content_type, options } =
            messages.message().await?.unwrap_or_default();
        convert::check_header("content_type", &content_type)?;
        let mut body =
            Multipart::new(&content_type, convert::options(options, &self.catalog)?).map_err(document_error)?;
        let (mut parts, mut pace, mut size) = (Vec::new(), Pace::default(), ReplySize::default());
        loop {
            pace.admit(content.len(), &call)?;
            self.telemetry.metrics.count_content(content.len() as u64);
            for piece in content.chunks(TURN) {
                pace.spend(piece.len()).await;
                for part in body.feed(piece).map_err(document_error)? {
                    let classification = Some(self.report(part.classification, &call));
                    let part =
                        proto::Part { name: part.name, filename: part.filename.unwrap_or_default(), classification };
                    size.add("content", part.encoded_len())?;
                    parts.push(part);
                }
                pace.weigh(piece.len(), &call, || body.held_bytes() + size.held_bytes())?;
            }
            drop(content);
            let Some(next) = messages.message().await? else { break };
            convert::only_content(&[
                ("content_type", !next.content_type.is_empty()),
                ("options", next.options.is_some()),
            ])?;
            content = next.content;
        }
        body.finish().map_err(document_error)?;
        Ok(Response::new(proto::SniffMultipartResponse { parts }))
    }
}

/// The most memory for `len` bytes of text whose answer, with its copies, is up to `growth` times as large.
fn text_need(len: usize, growth: u64) -> u64 {
    // An answer has at most 64 MiB.
    const ANSWER_AND_COPIES: u64 = 180 << 20;
    len as u64 + (len as u64 * growth).min(ANSWER_AND_COPIES)
}

/// Tells work on another thread that its call has ended.
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
