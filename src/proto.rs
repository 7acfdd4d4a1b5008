//! The messages and clients of `mimewise.v1`, and the other protocols that the server speaks.

#![allow(clippy::pedantic, clippy::large_enum_variant, reason = "generated code")]

use std::sync::LazyLock;

use prost_reflect::{DescriptorPool, MessageDescriptor};

tonic::include_proto!("mimewise.v1");

pub mod health {
    tonic::include_proto!("grpc.health.v1");
}

pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");

pub fn descriptor<M: prost::Name>() -> Option<MessageDescriptor> {
    static POOL: LazyLock<DescriptorPool> = LazyLock::new(|| DescriptorPool::decode(DESCRIPTORS).unwrap_or_default());
    POOL.get_message_by_name(&M::full_name())
}

impl ActiveKind {
    /// From its name as a person writes it: `pdf-action`, `PDF_ACTION` or `ACTIVE_KIND_PDF_ACTION`.
    pub fn from_name(name: &str) -> Option<Self> {
        const PREFIX: &str = "ACTIVE_KIND_";
        let name = name.trim().to_ascii_uppercase().replace('-', "_");
        Self::from_str_name(&[PREFIX, name.trim_start_matches(PREFIX)].concat()).filter(|&it| it != Self::Unspecified)
    }
}

/// The kinds of active content as flags, policies and query parameters name them, from the first on.
pub const ACTIVE_KINDS: &[&str] = &["script", "macro", "pdf-action", "executable", "embedded", "encrypted", "external"];

/// An enum value's name in lower case and without its enum's prefix: `data_block`.
pub fn short_name(name: &str, prefix: &str) -> String {
    name.strip_prefix(prefix).unwrap_or(name).to_ascii_lowercase()
}
