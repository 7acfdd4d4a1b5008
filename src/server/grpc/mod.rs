//! The gRPC front: its services.

mod codec;
mod document_service;
mod front;
mod health;
mod mime_service;
mod routes;
mod stubs;

pub use front::answer;
pub use routes::Routes;
