//! One request and its response: finds their route, and gives each message to its side.

use std::sync::Arc;

use http::{HeaderValue, StatusCode};
use tokio::time::Instant;
use tonic::Status;

use super::inbound::Inbound;
use super::judge::Judge;
use super::outbound::Outbound;
use super::problem::Problem;
use super::wire::Mode;
use crate::proto::envoy::processing_request::Request as Heard;
use crate::proto::envoy::processing_response::Response as Reply;
use crate::proto::envoy::{HttpHeaders, ProcessingRequest, ProtocolConfiguration};
use crate::server::call::Call;
use crate::server::engine::Engine;
use crate::server::policies::Guard;

pub(super) struct Exchange<'a> {
    engine: &'a Engine,
    call: &'a Arc<Call>,
    /// From the stream's metadata, which Envoy's configuration sets and no client can.
    policy: Option<HeaderValue>,
    stage: Stage<'a>,
    has_response: bool,
}

enum Stage<'a> {
    New,
    Open(Box<(Inbound<'a>, Outbound<'a>)>),
    /// A problem has been sent. What is still on its way gets no reply.
    Answered,
}

impl<'a> Exchange<'a> {
    pub(super) fn new(engine: &'a Engine, call: &'a Arc<Call>, policy: Option<HeaderValue>) -> Self {
        Self { engine, call, policy, stage: Stage::New, has_response: false }
    }

    /// Whether silence is that of a client whose upload is held back. Any other may last: it is the application's,
    /// or Envoy is buffering, or the route only observes.
    pub(super) fn awaits_client(&self) -> bool {
        match &self.stage {
            Stage::Open(sides) => sides.0.holds_back() && !self.has_response,
            Stage::New | Stage::Answered => true,
        }
    }

    /// When to [`Self::stop_waiting`] for more of the response.
    pub(super) fn patience_ends(&self) -> Option<Instant> {
        if let Stage::Open(sides) = &self.stage { sides.1.patience_ends() } else { None }
    }

    pub(super) async fn stop_waiting(&mut self) -> Result<Vec<Reply>, Status> {
        let mut replies = Vec::new();
        if let Stage::Open(sides) = &mut self.stage {
            sides.1.decide(false, &mut replies).await?;
        }
        Ok(replies)
    }

    pub(super) async fn hear(&mut self, message: ProcessingRequest) -> Result<Vec<Reply>, Status> {
        if message.observability_mode {
            return Err(Status::failed_precondition(
                "the filter's observability_mode guards nothing; use `observe = true`",
            ));
        }
        let mut replies = Vec::new();
        let outcome = match (&mut self.stage, message.request) {
            (Stage::Answered, _) => Ok(()),
            (Stage::New, Some(Heard::RequestHeaders(headers))) => {
                self.open(&headers, message.protocol_config, &mut replies)
            }
            (Stage::New, _) => {
                Err(Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "the filter's request_header_mode must be SEND"))
            }
            (Stage::Open(sides), Some(Heard::RequestBody(chunk))) => sides.0.hear_body(chunk, &mut replies).await,
            (Stage::Open(sides), Some(Heard::RequestTrailers(_))) => sides.0.hear_trailers(&mut replies).await,
            (Stage::Open(sides), Some(Heard::ResponseHeaders(headers))) => {
                self.has_response = true;
                sides.0.hear_response(&headers, &mut replies).map(|()| sides.1.hear_headers(&headers, &mut replies))
            }
            (Stage::Open(sides), Some(Heard::ResponseBody(chunk))) => {
                Ok(sides.1.hear_body(chunk, &mut replies).await?)
            }
            (Stage::Open(sides), Some(Heard::ResponseTrailers(_))) => Ok(sides.1.hear_trailers(&mut replies).await?),
            (Stage::Open(_), _) => {
                return Err(Status::invalid_argument("the message is of no kind that can come here"));
            }
        };
        let Err(problem) = outcome else { return Ok(replies) };
        self.stage = Stage::Answered;
        if problem.is_operators() {
            self.engine.telemetry.log_misconfigured(&problem.detail, self.call.identity());
        }
        Ok(vec![problem.into_reply()])
    }

    fn open(
        &mut self,
        headers: &HttpHeaders,
        modes: Option<ProtocolConfiguration>,
        replies: &mut Vec<Reply>,
    ) -> Result<(), Problem> {
        self.call.adopt(headers.first("x-request-id"));
        let (guard, is_served) = self.route(headers)?;
        let judge = guard.filter(|_| !headers.end_of_stream).map(|it| Judge::new(self.engine, self.call, &it, headers));
        let inbound = Inbound::start(Mode::of(modes.map(|it| it.request_body_mode)), judge, headers, replies)?;
        let outbound =
            Outbound::new(self.engine, self.call, Mode::of(modes.map(|it| it.response_body_mode)), is_served);
        self.stage = Stage::Open(Box::new((inbound, outbound)));
        Ok(())
    }

    /// What guards the request, and whether its response is served.
    fn route(&self, headers: &HttpHeaders) -> Result<(Option<Guard>, bool), Problem> {
        let policies = self.engine.policies.borrow();
        let (host, path) = (String::from_utf8_lossy(headers.first(":authority")), headers.first(":path"));
        let guard = if let Some(name) = &self.policy {
            let unknown =
                || Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "mimewise-policy names no policy of --policies");
            let policy = name.to_str().ok().and_then(|name| policies.find(name)).ok_or_else(unknown)?;
            Some(Guard { policy: Arc::clone(policy), observe: false })
        } else {
            let ambiguous = |_| {
                Problem::new(
                    StatusCode::BAD_REQUEST,
                    "The path can be read in two ways, which lead to different routes.",
                )
            };
            policies.guarded.find(&host, path).map_err(ambiguous)?.cloned()
        };
        Ok((guard, !matches!(policies.served.find(&host, path), Ok(None))))
    }
}
