//! Whether a label is true of some content.

use encoding_rs::Encoding;

use crate::catalog::data::CSV;
use crate::catalog::office::OOXML;
use crate::catalog::{BINARY, COMPOUND, Catalog, Category, Format, HTML, JSON, TEXT, Trait, XML, ZIP};
use crate::charset::{Texture, is_utf16};
use crate::detect::{Confidence, Contents, Detected, Detection, Extent};
use crate::mime::Group;

/// How a label relates to the content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Agreement {
    /// The same name.
    Exact,
    /// Another name, or a platform's habit.
    Alias,
    /// True, but less specific.
    General,
    /// More specific than the bytes can show, and nothing contradicts it.
    Unverified,
    /// No type, or a placeholder.
    Undeclared,
    /// The content is something else, or lacks the signature that the type requires.
    Conflict,
}

/// What senders write when they do not know the type, or want a download.
const PLACEHOLDERS: [&str; 14] = [
    "application/binary",
    "application/download",
    "application/force-download",
    "application/octet-stream",
    "application/octetstream",
    "application/unknown",
    "application/x-binary",
    "application/x-download",
    "application/x-octet-stream",
    "application/x-unknown",
    "application/x-unknown-content-type",
    "binary/octet-stream",
    "content/unknown",
    "unknown/unknown",
];

/// A start of fewer bytes may end before the signature does.
const TOO_SHORT: usize = 16;

/// What is known of the content, for holding a label against it.
#[derive(Clone, Copy)]
pub(super) struct Content<'a> {
    pub(super) detection: &'a Detection,
    pub(super) extent: Extent<'a>,
    pub(super) texture: Texture,
    /// The label's encoding.
    pub(super) encoding: Option<&'static Encoding>,
}

impl Content<'_> {
    pub(super) fn agreement(&self, label: &str, catalog: &Catalog) -> Agreement {
        if PLACEHOLDERS.contains(&label) {
            return Agreement::Undeclared;
        }
        let Detection { detected, built_in, .. } = *self.detection;
        let named = catalog.find(label);
        match self.compare(label, named, detected) {
            // An operator's format is still whatever it is built on.
            Agreement::Conflict if detected != built_in => match self.compare(label, named, built_in) {
                Agreement::Exact | Agreement::Alias => Agreement::General,
                other => other,
            },
            agreement => agreement,
        }
    }

    fn compare(&self, label: &str, named: Option<&'static Format>, detected: Detected) -> Agreement {
        let format = detected.format;
        let is_habit =
            |format: &Format| format.has_habit(label) || named.is_some_and(|named| format.has_habit(named.essence()));
        if named.is_some_and(|named| self.hides_macros(named)) {
            Agreement::Conflict
        } else if label == format.essence() {
            Agreement::Exact
        } else if named == Some(format) {
            Agreement::Alias
        } else if named.is_some_and(|named| format.is_a(named) || (*named == TEXT && self.is_text())) {
            Agreement::General
        } else if is_habit(format) || format.parents().any(is_habit) {
            Agreement::Alias
        } else if self.is_too_short()
            || named.map_or_else(|| self.fits_unknown(label, detected), |named| self.fits(named, detected))
        {
            Agreement::Unverified
        } else {
            Agreement::Conflict
        }
    }

    fn hides_macros(&self, named: &Format) -> bool {
        named.inherits(Trait::MacroFree) && self.detection.contents == Contents::Macros
    }

    fn is_text(&self) -> bool {
        self.texture != Texture::Binary && self.extent.size > 0
    }

    fn is_too_short(&self) -> bool {
        !self.extent.complete
            && self.extent.head.len() < TOO_SHORT
            && self.detection.detected.confidence == Confidence::Guess
    }

    /// Unrecognized bytes may be text if there are none, or in UTF-16 with too little ASCII to show it.
    fn may_be_text(&self) -> bool {
        self.extent.size == 0 || self.encoding.is_some_and(is_utf16)
    }

    /// Whether the content could be of a format that it was not recognized as.
    fn fits(&self, named: &'static Format, detected: Detected) -> bool {
        let (format, is_certain) = (detected.format, detected.confidence == Confidence::Certain);
        if *format == BINARY && named.is_text() {
            self.may_be_text() && named.category() != Category::Image
        } else if *format == BINARY {
            named.is_unmarked() && named.parents().next().is_none()
        } else if format.is_text() && named.is_text() {
            self.text_fits(named, detected)
        } else if format.is_text() {
            // Windows gives a table Excel's type, and a table of one column is plain text.
            detected.confidence == Confidence::Guess && CSV.has_habit(named.essence())
        } else if self.detection.contents == Contents::LockedPackage {
            named.is_a(&OOXML) || named.is_a(&COMPOUND)
        } else {
            let shares_container = format.is_media() && format.parents().any(|container| named.is_a(container));
            (named.is_a(format) && (named.is_unmarked() || !is_certain)) || (shares_container && !is_certain)
        }
    }

    fn text_fits(&self, named: &'static Format, Detected { format, confidence, .. }: Detected) -> bool {
        let is_certain = confidence == Confidence::Certain;
        let is_hinted = || named.is_hinted_at(self.extent.head);
        if *format == TEXT {
            (named.is_unmarked() && named.parents().all(Format::is_unmarked)) || (!named.is_a(&XML) && is_hinted())
        } else if confidence == Confidence::Guess {
            named.category() != Category::Image && !named.is_media()
        } else if format.category() == Category::Code {
            // One language's first line often starts another, as `#!/bin/sh` does Tcl.
            named.is_unmarked() && matches!(named.category(), Category::Code | Category::Web | Category::Document)
        } else if *format == HTML {
            let may_be_xml = named.is_a(&XML) && named.has_hint() && (!is_certain || is_hinted());
            named.has(Trait::Template) || named.has(Trait::HoldsHtml) || may_be_xml
        } else if named.is_a(format) {
            named.is_unmarked() || !is_certain
        } else if format.is_a(&XML) {
            named.has(Trait::Template) || (!is_certain && (named.has(Trait::Page) || named.has(Trait::HoldsHtml)))
        } else if format.has(Trait::Json) {
            named.has(Trait::Template)
        } else {
            named.is_unmarked() && (format.is_unmarked() || !is_certain)
        }
    }

    /// A label that the catalog does not know says no more than its type and its suffix.
    fn fits_unknown(&self, label: &str, detected: Detected) -> bool {
        let format = detected.format;
        let syntax = [(Group::Json, &JSON), (Group::Xml, &XML), (Group::ZipBased, &ZIP)];
        if let Some((_, syntax)) = syntax.into_iter().find(|(group, _)| group.contains(label)) {
            return format.is_a(syntax) || format.has_habit(syntax.essence()) || self.fits(syntax, detected);
        }
        let is_unknown = *format == BINARY;
        match label.split_once('/').unwrap_or_default().0 {
            "text" => self.is_text() || format.is_text() || (is_unknown && self.may_be_text()),
            "image" => is_unknown || format.category() == Category::Image,
            "audio" | "video" => is_unknown || format.is_media(),
            "font" => is_unknown || format.category() == Category::Font,
            _ => true,
        }
    }
}
