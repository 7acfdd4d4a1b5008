//! Puts the server together, runs it, and brings it to an orderly end.

use std::convert::Infallible;
use std::sync::Arc;

use mimewise::Catalog;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tonic::body::Body;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;
use tower::util::BoxCloneService;

use super::connection::Connection;
use super::gateway::Gateway;
use super::grpc::Routes;
use super::listener::{Address, Listener};
use super::methods::Service;
use super::settings::{Limits, Settings};
use super::telemetry::Telemetry;
use super::{admin, tls, transport};

/// Serves until SIGTERM or SIGINT, and then until the calls under way are done.
pub async fn serve(settings: Settings, catalog: Catalog) -> anyhow::Result<()> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let tls = tls::watch(&settings)?;
    let listener = Listener::bind(&settings.listen).await?;
    let admin = Listener::bind(&Address::Tcp(settings.metrics_listen)).await?;

    let (telemetry, health) = (Arc::new(Telemetry::new()?), HealthReporter::new());
    let formats = catalog.formats().count();
    let routes = Routes::new(catalog, Arc::clone(&telemetry), health.clone())?;
    let gateway = Arc::new(Gateway::new(settings.limits, routes, Arc::clone(&telemetry)));
    report_health(&health, ServingStatus::Serving).await;
    let version = env!("CARGO_PKG_VERSION");
    let (listen, metrics) = (&listener.address, &admin.address);
    tracing::info!(%listen, %metrics, tls = tls.is_some(), formats, version, "serving");
    let (stopping, closing) = (CancellationToken::new(), CancellationToken::new());
    tokio::spawn(admin::serve(admin, telemetry, stopping.clone()));

    let connections = TaskTracker::new();
    let accept = async {
        loop {
            let socket = listener.accept().await;
            let connection = Connection { closing: closing.child_token(), calls: TaskTracker::new() };
            let tls = tls.as_ref().map(|current| current.borrow().clone());
            connections.spawn(transport::serve(
                connection,
                socket,
                tls,
                Arc::clone(&gateway),
                settings.max_connection_age,
            ));
        }
    };
    let stop = async {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
        tracing::info!("shutting down");
        stopping.cancel();
        report_health(&health, ServingStatus::NotServing).await;
        tokio::time::sleep(settings.shutdown_delay).await;
    };
    tokio::select! {
        () = accept => {}
        () = stop => {}
    }

    drop(listener);
    closing.cancel();
    connections.close();
    if tokio::time::timeout(settings.drain_timeout, connections.wait()).await.is_err() {
        tracing::warn!(connections = connections.len(), "calls were cut off at --drain-timeout");
    }
    Ok(())
}

async fn report_health(health: &HealthReporter, status: ServingStatus) {
    for service in ["", Service::Mime.name(), Service::Document.name()] {
        health.set_service_status(service, status).await;
    }
}

/// The services as a client's transport, for the command line's calls without a server.
pub fn in_process(
    catalog: Catalog,
) -> anyhow::Result<BoxCloneService<http::Request<Body>, http::Response<Body>, Infallible>> {
    let telemetry = Arc::new(Telemetry::new()?);
    let routes = Routes::new(catalog, Arc::clone(&telemetry), HealthReporter::new())?;
    let gateway = Arc::new(Gateway::new(Limits::IN_PROCESS, routes, telemetry));
    Ok(BoxCloneService::new(tower::service_fn(move |request| {
        let gateway = Arc::clone(&gateway);
        async move { Ok(gateway.handle(request, &Connection::default()).await) }
    })))
}
