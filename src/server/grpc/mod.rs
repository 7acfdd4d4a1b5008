//! The gRPC front: its services.

mod codec;
mod document_service;
mod health;
mod mime_service;
mod routes;
mod stubs;

pub use routes::Routes;
