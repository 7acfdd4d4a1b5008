//! The flags that commands have in common.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::proto;

/// Parses a protocol enum's value to its number. `names` are the values from 1 on.
pub fn wire_enum(names: &'static [&'static str]) -> impl TypedValueParser<Value = i32> {
    PossibleValuesParser::new(names)
        .map(move |given| (1..).zip(names).find(|(_, name)| **name == given).map_or(0, |(number, _)| number))
}

const ACTIVE_KINDS: &[&str] = &["script", "macro", "pdf-action", "executable", "embedded", "encrypted", "external"];
const CONTEXTS: &[&str] = &[
    "browsing",
    "image",
    "audio-or-video",
    "font",
    "text-track",
    "object",
    "plugin",
    "style",
    "script",
    "cache-manifest",
];

#[derive(clap::Args)]
pub struct SniffOptions {
    /// An allow-list of types, wildcards and extensions, such as image/*,.pdf
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    accept: Vec<String>,

    /// Kinds of active content that do not prevent acceptance
    #[arg(long, value_delimiter = ',', value_name = "KINDS", value_parser = wire_enum(ACTIVE_KINDS))]
    allow_active: Vec<i32>,

    /// What the content is loaded as, for the computed type
    #[arg(long, default_value = "browsing", value_parser = wire_enum(CONTEXTS))]
    context: i32,

    /// Compute each file's SHA-256
    #[arg(long)]
    sha256: bool,
}

impl From<&SniffOptions> for proto::SniffOptions {
    fn from(flags: &SniffOptions) -> Self {
        let SniffOptions { accept, allow_active, context, sha256 } = flags;
        Self {
            accept: accept.clone(),
            allow_active: allow_active.clone(),
            context: *context,
            sha256: *sha256,
            ..Self::default()
        }
    }
}

#[derive(clap::Args)]
pub struct Label {
    /// The Content-Type that came with it; repeat it for several headers
    #[arg(long, value_name = "TYPE")]
    pub declared: Vec<String>,

    /// It came with X-Content-Type-Options: nosniff
    #[arg(long)]
    pub nosniff: bool,
}

impl Label {
    /// Replaces what these flags say in `declared`.
    pub fn over(&self, mut declared: proto::Declared) -> proto::Declared {
        if !self.declared.is_empty() {
            declared.content_type.clone_from(&self.declared);
        }
        if self.nosniff {
            declared.content_type_options = vec!["nosniff".into()];
        }
        declared
    }
}
