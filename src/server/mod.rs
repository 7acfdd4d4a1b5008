//! The server: from a socket through [`gateway`] to the handlers, and its orderly end.

mod admin;
mod budget;
mod call;
mod codec;
mod connection;
mod convert;
mod document_service;
mod engine;
mod executor;
mod gateway;
mod listener;
mod methods;
mod metrics;
mod mime_service;
mod routes;
mod serve;
mod settings;
mod telemetry;
mod tls;
mod transport;
mod unvectored;

#[allow(clippy::pedantic, clippy::unwrap_used, reason = "generated code")]
mod stubs {
    include!(concat!(env!("OUT_DIR"), "/server/mimewise.v1.rs"));
}

pub use serve::{in_process, serve};
pub use settings::{Settings, timeout};
pub use tls::crypto;
