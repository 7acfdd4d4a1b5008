//! The handlers of `MimeService`.

use std::sync::Arc;

use mimewise::{Inspection, MimeType, classify_script};
use prost::Message;
use tonic::{Request, Response, Status, Streaming};

use super::stubs::mime_service_server::MimeService;
use crate::proto;
use crate::proto::sniff_batch_result::Result as Entry;
use crate::server::call::Call;
use crate::server::convert::{self, BATCH_SIZE, ReplySize, invalid, non_empty};
use crate::server::engine::{Engine, FileUpload, Pace};

/// A classification with no content takes about as long as this much more content does.
const SETUP_COST: usize = 1024;

#[tonic::async_trait]
impl MimeService for Engine {
    async fn parse_mime_type(
        &self,
        request: Request<proto::ParseMimeTypeRequest>,
    ) -> Result<Response<proto::ParseMimeTypeResponse>, Status> {
        let request = request.get_ref();
        convert::check_header("value", &request.value)?;
        let parameters = convert::parameters(&request.set_parameters)?;
        convert::check_header("set_type", &request.set_type)
            .and(convert::check_header("set_subtype", &request.set_subtype))?;
        let change = |mime: &mut MimeType<'_>| {
            let (type_, subtype) = (mime.type_().to_owned(), mime.subtype().to_owned());
            let type_ = non_empty(&request.set_type).unwrap_or(&type_);
            mime.set_essence(type_, &subtype).map_err(|cause| invalid("set_type", cause))?;
            let subtype = non_empty(&request.set_subtype).unwrap_or(&subtype);
            mime.set_essence(type_, subtype).map_err(|cause| invalid("set_subtype", cause))?;
            let set = |&(name, value): &(&str, &str)| mime.set_parameter(name, value);
            parameters.iter().try_for_each(set).map_err(|cause| invalid("set_parameters", cause))
        };
        let inspection = Inspection::after(&request.value, change, request.skip_required_parameters)?;
        let format = inspection.mime_type.as_ref().and_then(|mime| self.catalog.find(mime.essence()));
        Ok(Response::new(proto::ParseMimeTypeResponse { format: format.map(Into::into), ..inspection.into() }))
    }

    async fn sniff(&self, request: Request<proto::SniffRequest>) -> Result<Response<proto::SniffResponse>, Status> {
        let call = Call::of(&request)?;
        let classification = classify(self, request.into_inner(), &call).await?;
        Ok(Response::new(proto::SniffResponse { classification: Some(classification) }))
    }

    async fn sniff_stream(
        &self,
        request: Request<Streaming<proto::SniffStreamRequest>>,
    ) -> Result<Response<proto::SniffStreamResponse>, Status> {
        let (call, mut messages) = (Call::of(&request)?, request.into_inner());
        let proto::SniffStreamRequest { mut content, declared, options, answer_early } =
            messages.message().await?.unwrap_or_default();
        let mut terms = self.terms(options)?;
        terms.options.answer_early = answer_early;
        let mut upload = FileUpload::new(self, &call, convert::declared(declared, "declared")?, terms);
        loop {
            upload = upload.feed_chunk(content).await?;
            if upload.is_done() {
                break;
            }
            let Some(next) = messages.message().await? else { break };
            convert::only_content(&[
                ("declared", next.declared.is_some()),
                ("options", next.options.is_some()),
                ("answer_early", next.answer_early),
            ])?;
            content = next.content;
        }
        Ok(Response::new(proto::SniffStreamResponse { classification: Some(upload.finish_stream().await?.into()) }))
    }

    async fn sniff_batch(
        &self,
        request: Request<proto::SniffBatchRequest>,
    ) -> Result<Response<proto::SniffBatchResponse>, Status> {
        let (call, requests) = (Call::of(&request)?, request.into_inner().requests);
        if requests.len() > BATCH_SIZE {
            return Err(convert::fixed_limit("requests", BATCH_SIZE, "entries"));
        }
        call.check_content(requests.iter().map(|request| request.content.len() + request.tail.len()).sum())?;
        let (mut pace, mut size) = (Pace::default(), ReplySize::default());
        let mut results = Vec::with_capacity(requests.len());
        for request in requests {
            pace.spend(SETUP_COST + request.content.len() + request.tail.len()).await;
            let entry = match classify(self, request, &call).await {
                Ok(classification) => Entry::Classification(classification),
                Err(status) => {
                    Entry::Error(proto::Error { code: status.code().into(), message: status.message().to_owned() })
                }
            };
            let result = proto::SniffBatchResult { result: Some(entry) };
            size.add("requests", result.encoded_len())?;
            results.push(result);
        }
        Ok(Response::new(proto::SniffBatchResponse { results }))
    }

    async fn classify_script(
        &self,
        request: Request<proto::ClassifyScriptRequest>,
    ) -> Result<Response<proto::ClassifyScriptResponse>, Status> {
        let proto::ClassifyScriptRequest { element, response, destination } = request.into_inner();
        let response = response.map(|response| convert::declared(Some(response), "response")).transpose()?;
        let script =
            classify_script(&convert::element(element)?, response.as_ref(), convert::destination(destination)?);
        let reply = proto::ClassifyScriptResponse::from(script);
        self.telemetry.metrics.count_script(reply.kind(), reply.executes);
        Ok(Response::new(reply))
    }

    async fn list_formats(
        &self,
        _: Request<proto::ListFormatsRequest>,
    ) -> Result<Response<proto::ListFormatsResponse>, Status> {
        Ok(Response::new(proto::ListFormatsResponse { formats: self.catalog.formats().map(Into::into).collect() }))
    }
}

/// Classifies the content of one request.
async fn classify(
    engine: &Engine,
    request: proto::SniffRequest,
    call: &Arc<Call>,
) -> Result<proto::Classification, Status> {
    call.check_content(request.content.len() + request.tail.len())?;
    let (total_size, terms) = (convert::total_size(&request)?, engine.terms(request.options)?);
    let upload = FileUpload::new(engine, call, convert::declared(request.declared, "declared")?, terms);
    let mut upload = upload.feed(request.content).await?;
    if request.truncated {
        upload.skip_to_tail(total_size, request.tail.len());
        upload = upload.feed(request.tail).await?;
    }
    Ok(upload.finish().await?.into())
}
