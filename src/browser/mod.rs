//! What Chromium and Firefox really do, where the standards say something else or nothing.
//!
//! Each model describes one version, loading a same-origin response in a frame from a URL with no
//! file extension. `docs/browsers.md` has the method and its limits.

mod chromium;
mod firefox;
mod multipart;

use std::borrow::Cow;

use crate::mime::{Declared, MimeType};
use crate::script::{Destination, Expectation, ScriptElement, ScriptKind};

/// A browser that is modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Browser {
    /// Chromium, and so Chrome and Edge.
    Chromium,
    /// Firefox.
    Firefox,
}

/// What a browser makes of a response that it navigates to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// An HTML document.
    Html,
    /// An XML document, such as SVG or XHTML.
    Xml,
    /// Text.
    Text,
    /// The picture viewer.
    Image,
    /// The audio and video player.
    Media,
    /// The PDF viewer.
    Pdf,
    /// A download.
    Download,
    /// Something else, such as an error page.
    Other,
}

/// What one browser does with a response.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prediction {
    /// Which browser.
    pub browser: Browser,
    /// What it shows.
    pub outcome: Outcome,
    /// `document.contentType`, where there is a document that a page could read.
    pub content_type: Option<Cow<'static, str>>,
    /// The response becomes a document in which script would run, if it has any.
    pub can_run_script: bool,
    /// A `multipart/x-mixed-replace` stream may hold documents that one scan of it does not cover.
    pub(crate) has_later_documents: bool,
}

impl Prediction {
    fn document(browser: Browser, outcome: Outcome, content_type: impl Into<Cow<'static, str>>) -> Self {
        let can_run_script = matches!(outcome, Outcome::Html | Outcome::Xml);
        Self { browser, outcome, content_type: Some(content_type.into()), can_run_script, has_later_documents: false }
    }

    fn without_document(browser: Browser, outcome: Outcome) -> Self {
        Self { browser, outcome, content_type: None, can_run_script: false, has_later_documents: false }
    }
}

impl Browser {
    pub(crate) const ALL: [Self; 2] = [Self::Chromium, Self::Firefox];

    /// The major version that the model describes.
    #[must_use]
    pub fn version(self) -> &'static str {
        match self {
            Self::Chromium => chromium::VERSION,
            Self::Firefox => firefox::VERSION,
        }
    }

    pub(crate) fn navigate(self, declared: &Declared, head: &[u8]) -> Prediction {
        match self {
            Self::Chromium => chromium::navigate(declared, head),
            Self::Firefox => firefox::navigate(declared, head),
        }
    }

    pub(crate) fn script_kind(self, element: &ScriptElement) -> ScriptKind {
        match self {
            Self::Chromium => chromium::script_kind(element),
            Self::Firefox => firefox::script_kind(element),
        }
    }

    /// Whether the response's headers let it take effect.
    pub(crate) fn loads(self, response: &Declared, destination: Destination, kind: ScriptKind) -> bool {
        let (essence, expectation) = match self {
            Self::Chromium if destination == Destination::Worker => (chromium::essence(response), Expectation::Lenient),
            Self::Chromium => (chromium::essence(response), destination.expectation(kind)),
            Self::Firefox => (firefox::essence(response), destination.expectation(kind)),
        };
        // Both take this name for no type at all, and both match the CSV type by its prefix.
        let essence = if essence == firefox::UNKNOWN { "" } else { &essence };
        let blocked = match expectation {
            Expectation::Lenient => essence.starts_with("text/csv"),
            Expectation::Json => MimeType::parse(essence).is_none(),
            _ => false,
        };
        !blocked && expectation.refusal(essence, response.nosniff()).is_none()
    }
}

/// Each character of a header stands for a byte.
fn header_bytes(value: &str) -> Vec<u8> {
    value.chars().map(|c| u8::try_from(c).unwrap_or(u8::MAX)).collect()
}

/// The types that both browsers show as a picture.
const IMAGES: &[&str] = &[
    "image/apng",
    "image/avif",
    "image/bmp",
    "image/gif",
    "image/jpeg",
    "image/jpg",
    "image/pjpeg",
    "image/png",
    "image/vnd.microsoft.icon",
    "image/webp",
    "image/x-icon",
    "image/x-png",
];

/// The types that both browsers open a player for.
const MEDIA: &[&str] = &[
    "application/ogg",
    "audio/aac",
    "audio/flac",
    "audio/matroska",
    "audio/mp3",
    "audio/mp4",
    "audio/mpeg",
    "audio/ogg",
    "audio/webm",
    "audio/x-m4a",
    "audio/x-matroska",
    "video/matroska",
    "video/mp4",
    "video/webm",
    "video/x-m4v",
    "video/x-matroska",
];

/// The `text/` subtypes that both browsers download instead of showing.
fn is_downloaded_text(essence: &str) -> bool {
    const SUBTYPES: &[&str] = &[
        "calendar",
        "comma-separated-values",
        "csv",
        "directory",
        "ldif",
        "ofx",
        "qif",
        "rtf",
        "tab-separated-values",
        "tsv",
        "vcalendar",
        "vcard",
        "vnd.sun.j2me.app-descriptor",
        "x-calendar",
        "x-csv",
        "x-ms-contact",
        "x-ms-iqy",
        "x-ms-odc",
        "x-ms-rqy",
        "x-qif",
        "x-vcalendar",
        "x-vcard",
        "x-vcf",
    ];
    essence.strip_prefix("text/").is_some_and(|subtype| SUBTYPES.contains(&subtype))
}
