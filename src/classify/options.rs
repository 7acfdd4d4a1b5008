//! What a caller may ask for.

use crate::active::ActiveKind;
use crate::catalog::Catalog;
use crate::policy::{AllowList, Rules};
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
    /// Stop reading once the format cannot change; see [`Classifier::is_done`](crate::Classifier::is_done).
    pub answer_early: bool,
}

impl Options {
    pub(super) fn rules(&self) -> Rules<'_> {
        Rules { accept: AllowList::parse(&self.accept, &self.catalog), allow_active: &self.allow_active }
    }
}
