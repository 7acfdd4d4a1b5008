//! The flags that commands have in common.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::proto::{self, ACTIVE_KINDS};
use crate::server::size_or_zero;

/// Parses a protocol enum's value to its number. `names` are the values from 1 on.
pub fn wire_enum(names: &'static [&'static str]) -> impl TypedValueParser<Value = i32> {
    PossibleValuesParser::new(names)
        .map(move |given| (1..).zip(names).find(|(_, name)| **name == given).map_or(0, |(number, _)| number))
}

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
    /// What the content is loaded as, for the computed type
    #[arg(long, default_value = "browsing", value_parser = wire_enum(CONTEXTS))]
    context: i32,

    /// Compute each file's SHA-256
    #[arg(long)]
    sha256: bool,

    #[command(flatten)]
    rules: Rules,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
#[expect(clippy::struct_excessive_bools, reason = "they are independent flags")]
struct Rules {
    /// A policy from --policies or from the server, in place of the other rules
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    policy: Option<String>,

    /// An allow-list of types, wildcards and extensions, such as image/*,.pdf
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    accept: Vec<String>,

    /// Kinds of active content that do not prevent acceptance
    #[arg(long, value_delimiter = ',', value_name = "KINDS", value_parser = wire_enum(ACTIVE_KINDS))]
    allow_active: Vec<i32>,

    /// Refuse a larger file, such as 5MiB
    #[arg(long, value_name = "SIZE", value_parser = size_or_zero)]
    max_bytes: Option<u64>,

    /// Refuse a picture with more pixels
    #[arg(long, value_name = "COUNT")]
    max_pixels: Option<u64>,

    /// Refuse an animation with more frames
    #[arg(long, value_name = "COUNT")]
    max_frames: Option<u32>,

    /// Refuse a file that is cut short or damaged
    #[arg(long)]
    require_intact: bool,

    /// Refuse a file whose type or extension is false
    #[arg(long)]
    require_true_label: bool,

    /// Refuse CSV and TSV with a cell that a spreadsheet would run
    #[arg(long)]
    refuse_formulas: bool,

    /// Open archives, mail and attachments, and judge each member; the flags below imply it
    #[arg(long)]
    members: bool,

    /// An allow-list for the members
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    members_accept: Vec<String>,

    /// The most members [default: 10000]
    #[arg(long, value_name = "COUNT")]
    members_max_count: Option<u32>,

    /// The most that they may expand to [default: 1GiB]
    #[arg(long, value_name = "SIZE", value_parser = size_or_zero)]
    members_max_expanded_bytes: Option<u64>,

    /// How deep archives may be nested, up to 4 [default: 3]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(..=4))]
    members_max_depth: Option<u32>,
}

impl From<&SniffOptions> for proto::SniffOptions {
    fn from(SniffOptions { context, sha256, rules }: &SniffOptions) -> Self {
        let members = proto::MemberRules {
            accept: rules.members_accept.clone(),
            max_count: rules.members_max_count.unwrap_or_default(),
            max_expanded_bytes: rules.members_max_expanded_bytes.unwrap_or_default(),
            max_depth: rules.members_max_depth.unwrap_or_default(),
        };
        Self {
            context: *context,
            sha256: *sha256,
            policy: rules.policy.clone().unwrap_or_default(),
            accept: rules.accept.clone(),
            allow_active: rules.allow_active.clone(),
            max_bytes: rules.max_bytes.unwrap_or_default(),
            max_pixels: rules.max_pixels.unwrap_or_default(),
            max_frames: rules.max_frames.unwrap_or_default(),
            require_intact: rules.require_intact,
            require_true_label: rules.require_true_label,
            refuse_formulas: rules.refuse_formulas,
            members: Some(members).filter(|members| rules.members || *members != proto::MemberRules::default()),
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
