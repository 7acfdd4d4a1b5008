//! Tests of the real binary, over sockets on loopback.

mod calls;
mod cli;
mod clients;
mod fetch;
mod harness;
mod lifecycle;
mod limits;
mod tls;

#[allow(clippy::pedantic, clippy::large_enum_variant, reason = "generated code")]
mod proto {
    tonic::include_proto!("mimewise.v1");
}
