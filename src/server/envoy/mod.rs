//! The front for Envoy's external processing filter. One call follows one request, and then its response.

mod exchange;
mod front;
mod inbound;
mod judge;
mod outbound;
mod problem;
mod wire;

pub use front::answer;
