//! Finds script, macros and other active content as the bytes pass.

mod attribute;
mod embedded;
mod finding;
mod html;
mod markup;
mod pdf;
mod xml;

use encoding_rs::Encoding;

pub(crate) use attribute::script_in_attribute;
pub(crate) use finding::Findings;
pub use finding::{ActiveKind, Finding};
pub(crate) use markup::Syntaxes;

use crate::browser::{Outcome, Prediction};
use crate::bytes::Bytes;
use crate::catalog::{COMPOUND, Category, Format, Nature, PDF, Trait, XML, ZIP};
use crate::charset::{Texture, xml_declaration};
use crate::detect::text::may_open_with_tag;
use crate::detect::text::program::interpreter;
use crate::detect::{Confidence, Detection, Extent};
use embedded::EmbeddedScanner;
use markup::MarkupScanner;
use pdf::PdfScanner;

/// The scanners that some content calls for.
pub(crate) struct Scanner {
    /// What the browsers read the content as, whatever it is.
    rendered: Syntaxes,
    has_unseen_parts: bool,
    markup: Option<Box<MarkupScanner>>,
    pdf: Option<Box<PdfScanner>>,
    embedded: Option<EmbeddedScanner>,
}

impl Scanner {
    /// `signature` is the binary format that `head` shows, and `charset` the label's encoding.
    pub(crate) fn new(
        head: &[u8],
        texture: Texture,
        signature: Option<&Format>,
        charset: Option<&'static Encoding>,
        browsers: &[Prediction],
    ) -> Self {
        let renders = |outcome| browsers.iter().any(|prediction| prediction.outcome == outcome);
        let rendered = Syntaxes { html: renders(Outcome::Html), xml: renders(Outcome::Xml) };
        let apparent = if signature.is_none() { apparent_syntaxes(head, texture) } else { Syntaxes::default() };
        let syntaxes = Syntaxes { html: rendered.html || apparent.html, xml: rendered.xml || apparent.xml };
        let markup = || MarkupScanner::new(syntaxes, charset.into_iter().chain(xml_declaration(head)));
        // Many upload checks take any text after `GIF89a` for a picture, so that is scanned as one.
        Self {
            rendered,
            has_unseen_parts: browsers.iter().any(|prediction| prediction.has_later_documents),
            markup: (syntaxes.html || syntaxes.xml).then(|| Box::new(markup())),
            pdf: signature.filter(|format| format.is_a(&PDF)).map(|_| Box::default()),
            embedded: signature.map_or(head.starts_with(b"GIF8"), is_picture).then(EmbeddedScanner::default),
        }
    }

    pub(crate) fn feed(&mut self, block: &[u8]) {
        self.markup.iter_mut().for_each(|scanner| scanner.feed(block));
        self.pdf.iter_mut().for_each(|scanner| scanner.feed(block));
        self.embedded.iter_mut().for_each(|scanner| scanner.feed(block));
    }

    /// The bytes up to `offset` will not be fed.
    pub(crate) fn skip_to(&mut self, offset: u64) {
        self.markup.iter_mut().for_each(|scanner| scanner.skip_to(offset));
        self.pdf.iter_mut().for_each(|scanner| scanner.skip_to(offset));
        self.embedded.iter_mut().for_each(|scanner| scanner.skip_to(offset));
    }

    pub(crate) fn finish(self, detection: &Detection, extent: Extent<'_>) -> Findings {
        let format = detection.built_in.format;
        let mut findings = by_format(detection, extent.head);
        if self.has_unseen_parts {
            findings.add(ActiveKind::Script, "later parts of a multipart stream, taken for script", None);
        }
        if let Some(markup) = self.markup {
            let (is_xml, is_html) = (format.is_a(&XML), format.has(Trait::Page));
            findings.append(
                markup.finish(Syntaxes { html: self.rendered.html || is_html, xml: self.rendered.xml || is_xml }),
            );
        }
        if let Some(pdf) = self.pdf {
            findings.append(pdf.finish());
        }
        if let Some(embedded) = self.embedded {
            findings.append(embedded.finish());
        } else if format.is_media() || format.category() == Category::Font || format.is_a(&PDF) {
            embedded::find_appended_zip(extent.tail, extent.size, &mut findings);
        }
        findings
    }
}

/// The syntaxes that content with no binary signature may turn out to be in.
fn apparent_syntaxes(head: &[u8], texture: Texture) -> Syntaxes {
    let start = head.without_bom().trim_ascii_start();
    let may_be_markup = may_open_with_tag(head) || matches!(texture, Texture::Utf16(_));
    Syntaxes {
        html: (may_be_markup || (texture == Texture::Text && memchr::memchr(b'<', head).is_some()))
            && !start.starts_with(b"<?xml"),
        xml: may_be_markup && !start.begins(b"<!doctype html"),
    }
}

/// Pictures that are containers hold other formats as a matter of course.
fn is_picture(format: &Format) -> bool {
    format.category() == Category::Image && !format.is_a(&ZIP) && !format.is_a(&COMPOUND)
}

/// What the format itself, and its container's directory, show.
fn by_format(detection: &Detection, head: &[u8]) -> Findings {
    let (format, contents) = (detection.built_in.format, detection.contents);
    let is_marked_script = detection.built_in.confidence != Confidence::Guess && format.has(Trait::Script);
    let has_interpreter = detection.text.is_some() && interpreter(head).is_some();
    let executable = if has_interpreter {
        Some("script with an interpreter line")
    } else {
        (is_marked_script || format.nature() == Nature::Executable).then(|| format.description())
    };
    let encryption = contents.encryption.or((format.nature() == Nature::Encrypted).then(|| format.description()));
    let mut findings = Findings::default();
    let signs = [
        (ActiveKind::Executable, executable),
        (ActiveKind::Macro, contents.macros),
        (ActiveKind::Encrypted, encryption),
    ];
    for (kind, detail) in signs {
        if let Some(detail) = detail {
            findings.add(kind, detail, None);
        }
    }
    findings
}
