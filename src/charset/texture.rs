//! Whether content is text at all.

use encoding_rs::Encoding;

use super::detection::{is_utf16, unmarked_utf16};
use super::transcoder::Transcoder;
use crate::bytes::{has_binary_data, is_binary_data};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Texture {
    Binary,
    /// Text in which the ASCII characters are single bytes.
    Text,
    Utf16(&'static Encoding),
}

impl Texture {
    pub(crate) fn of(head: &[u8]) -> Self {
        if is_text(head) && !matches!(head, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
            return Self::Text;
        }
        let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding).filter(|&encoding| is_utf16(encoding));
        match marked.or_else(|| unmarked_utf16(head)) {
            Some(encoding) if is_utf16_text(head, encoding) => Self::Utf16(encoding),
            _ => Self::Binary,
        }
    }
}

/// No NUL, and at most one stray control character in a hundred. DOS ends a text with `^Z`.
fn is_text(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_suffix(b"\x1A").unwrap_or(bytes);
    !has_binary_data(bytes)
        || (memchr::memchr(0, bytes).is_none()
            && bytes.iter().filter(|&&b| is_binary_data(b)).count() <= bytes.len() / 100)
}

fn is_utf16_text(head: &[u8], encoding: &'static Encoding) -> bool {
    let mut transcoder = Transcoder::new(encoding);
    let text = transcoder.decode(head);
    is_text(text) && memchr::memmem::find_iter(text, "\u{FFFD}").nth(2).is_none()
}
