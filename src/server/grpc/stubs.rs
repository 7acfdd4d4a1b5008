//! The generated servers of `mimewise.v1`.

#![allow(clippy::pedantic, clippy::unwrap_used, reason = "generated code")]

include!(concat!(env!("OUT_DIR"), "/server/mimewise.v1.rs"));
