//! Tells by its first bytes a file that a document carries from the document's own data.

use crate::bytes::Bytes;

/// A kind of file that is a member wherever a document holds it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Carried {
    Zip,
    Pdf,
    /// A compound file, RTF or a program.
    Other,
}

impl Carried {
    #[inline]
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        Some(match head {
            [b'P', b'K', 3, 4, ..] => Self::Zip,
            [b'%', b'P', b'D', b'F', ..] => Self::Pdf,
            [0xD0, 0xCF, 0x11, 0xE0, ..]
            | [b'{', b'\\', b'r', b't', ..]
            | [b'M', b'Z', ..]
            | [0x7F, b'E', b'L', b'F', ..]
            | [0xCE | 0xCF, 0xFA, 0xED, 0xFE, ..]
            | [0xCA, 0xFE, 0xBA, 0xBE, ..]
            | [b'L', 0, 0, 0, 1, 0x14, 2, 0, ..] => Self::Other,
            _ => return None,
        })
    }

    /// Whether one starts in `head`, behind whatever its readers skip.
    pub(super) fn is_in(head: &[u8]) -> bool {
        let is_pdf_or_zip =
            |at| (head.has(at, b"PDF-") && head.upto(at).ends_with(b"%")) || head.has(at, b"PK\x03\x04");
        Self::of(head.without_bom().trim_ascii_start()).is_some() || memchr::memchr_iter(b'P', head).any(is_pdf_or_zip)
    }
}
