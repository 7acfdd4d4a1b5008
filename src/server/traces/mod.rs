//! A span for each call, exported over OTLP/gRPC if the environment names a collector.

mod export;
mod span;

pub use export::Traces;
pub use span::Span;
