//! The answer.

use super::{Serving, Verdict};
use crate::active::Finding;
use crate::browser::Prediction;
use crate::charset::Charset;
use crate::detect::Detected;
use crate::mime::MimeType;
use crate::policy::Member;
use crate::read::{Integrity, Properties};
use crate::report::{Capped, Diagnostic};

/// All that is known about some content and its label.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classification {
    /// The label's type, as Fetch extracts it.
    pub declared: Option<MimeType<'static>>,
    /// The type that the MIME Sniffing Standard computes.
    pub computed: Option<MimeType<'static>>,
    /// What the bytes really are, whatever the label says.
    pub detected: Detected,
    /// The encoding, for text.
    pub charset: Option<Charset>,
    /// Its width, height, length and the like.
    pub properties: Properties,
    /// Whether its structure is whole.
    pub integrity: Integrity,
    /// The files in it, under [`Options::members`](crate::Options::members).
    pub members: Capped<Member>,
    /// Whether the label is true, and how much that matters.
    pub verdict: Verdict,
    /// What each browser does with the content, served as declared.
    pub browsers: Vec<Prediction>,
    /// Script, macros and the like. A finding is evidence, and its absence is no proof.
    pub active_content: Capped<Finding>,
    /// The headers to serve the content with.
    pub serving: Serving,
    /// The content's size if that is known, and otherwise how much was read.
    pub size: u64,
    /// The content's SHA-256, if it was asked for and every byte was read.
    pub sha256: Option<[u8; 32]>,
    /// Every byte was read.
    pub complete: bool,
    /// What is amiss in the options, such as an entry of the allow-list that can match nothing.
    pub diagnostics: Capped<Diagnostic>,
}
