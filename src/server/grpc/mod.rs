//! The gRPC front: its services, and the conversion of their messages.

mod codec;
mod convert;
mod document_service;
mod engine;
mod health;
mod mime_service;
mod routes;
mod stubs;

pub use convert::panicked;
pub use routes::Routes;
