//! The gRPC services, by name.

use std::convert::Infallible;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use http::{Request, Response};
use mimewise::Catalog;
use tonic::Status;
use tonic::body::Body;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};
use tower::ServiceExt;

use super::engine::Engine;
use super::stubs::document_service_server::DocumentServiceServer;
use super::stubs::mime_service_server::MimeServiceServer;
use crate::proto;
use crate::server::methods::Service;
use crate::server::telemetry::Telemetry;

/// Health and reflection requests hold only a name, and are outside the memory budget.
const NAME_BYTES: usize = 4096;

type Route = Box<dyn Fn(Request<Body>) -> BoxFuture<'static, Result<Response<Body>, Infallible>> + Send + Sync>;

pub struct Routes {
    mime: Route,
    document: Route,
    health: Route,
    reflection: Route,
    reflection_alpha: Route,
}

fn route<S>(service: S) -> Route
where
    S: tower::Service<Request<Body>, Response = Response<Body>, Error = Infallible, Future: Send>
        + Clone
        + Send
        + Sync
        + 'static,
{
    Box::new(move |request| Box::pin(service.clone().oneshot(request)))
}

impl Routes {
    pub fn new(catalog: Catalog, telemetry: Arc<Telemetry>, health: HealthReporter) -> anyhow::Result<Self> {
        let engine = Arc::new(Engine::new(catalog, telemetry));
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(proto::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        // The gateway has checked each message's size, with a better error than tonic's.
        Ok(Self {
            mime: route(MimeServiceServer::from_arc(Arc::clone(&engine)).max_decoding_message_size(usize::MAX)),
            document: route(DocumentServiceServer::from_arc(engine).max_decoding_message_size(usize::MAX)),
            health: route(
                HealthServer::new(HealthService::from_health_reporter(health)).max_decoding_message_size(NAME_BYTES),
            ),
            reflection: route(reflection().build_v1()?.max_decoding_message_size(NAME_BYTES)),
            reflection_alpha: route(reflection().build_v1alpha()?.max_decoding_message_size(NAME_BYTES)),
        })
    }

    pub async fn call(&self, service: Service, request: Request<Body>) -> Response<Body> {
        let route = match service {
            Service::Mime => &self.mime,
            Service::Document => &self.document,
            Service::Health => &self.health,
            Service::Reflection => &self.reflection,
            Service::ReflectionAlpha => &self.reflection_alpha,
            Service::Unknown => return Status::unimplemented("no such method").into_http(),
        };
        let Ok(response) = route(request).await;
        response
    }
}
