//! Joins the sniffer, the detector, the browser models and the scanners into one answer.

mod acceptance;
mod agreement;
mod classifier;
mod script;
mod serving;
mod verdict;

pub use agreement::Agreement;
pub use classifier::Classifier;
pub use script::{ScriptClassification, ScriptPrediction, classify_script};
pub use serving::Serving;
pub use verdict::{Risk, Verdict};

use crate::active::{ActiveKind, Finding};
use crate::browser::Prediction;
use crate::charset::Charset;
use crate::detect::{Catalog, Detected};
use crate::mime::MimeType;
use crate::report::Capped;
use crate::sniff::Context;

/// How to classify.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The formats to recognize.
    pub catalog: Catalog,
    /// What the content is loaded as, for the computed type.
    pub context: Context,
    /// The image, audio and video types that the user agent supports. Empty means those of today's browsers.
    pub supported_types: Vec<String>,
    /// Apply the retired step that turns a feed served as `text/html` into RSS or Atom.
    pub sniff_feeds: bool,
    /// An allow-list as in `<input accept>`: `image/*`, `application/pdf`, `.docx`.
    pub accept: Vec<String>,
    /// The kinds of active content that do not prevent acceptance.
    pub allow_active: Vec<ActiveKind>,
    /// Compute the content's SHA-256.
    pub sha256: bool,
    /// Stop reading once the format cannot change; see [`Classifier::is_done`].
    pub answer_early: bool,
}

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
}
