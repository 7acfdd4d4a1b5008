//! What the bytes say about their encoding when nothing declares it.

use arrayvec::ArrayVec;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::bytes::Bytes;

/// How much text around the non-ASCII bytes the detector of legacy encodings is shown.
const SAMPLE: usize = 2048;
/// How many ASCII bytes are kept on either side of a run of other bytes.
const CONTEXT: usize = 8;

/// Watches a whole text pass, and keeps what is needed to guess its encoding.
#[derive(Debug, Default)]
pub(crate) struct Evidence {
    non_ascii: bool,
    invalid_utf8: bool,
    iso_2022_jp: bool,
    /// The start of a UTF-8 sequence that the last piece cut off.
    partial: ArrayVec<u8, 4>,
    sample: Vec<u8>,
    /// A country's domain, whose encodings are the likelier ones.
    country: Option<&'static str>,
}

impl Evidence {
    /// The evidence of a whole text.
    pub(crate) fn of(text: &[u8], country: Option<&'static str>) -> Self {
        let mut evidence = Self { country, ..Self::default() };
        evidence.feed(text);
        evidence.end();
        evidence
    }

    pub(crate) fn feed(&mut self, bytes: &[u8]) {
        if self.partial.is_empty() && Encoding::ascii_valid_up_to(bytes) == bytes.len() {
            let designates_kanji = |at| matches!(bytes.after(at), [_, b'$', b'@' | b'B', ..]);
            self.iso_2022_jp = self.iso_2022_jp || memchr::memchr_iter(0x1B, bytes).any(designates_kanji);
            return;
        }
        self.non_ascii = true;
        self.invalid_utf8 = self.invalid_utf8 || !self.continues_utf8(bytes);
        if self.invalid_utf8 {
            self.extend_sample(bytes);
        }
    }

    /// Notes that the text ends here, and not merely the part that was read.
    pub(crate) fn end(&mut self) {
        if !self.partial.is_empty() {
            self.invalid_utf8 = true;
            self.sample.extend(self.partial.take());
        }
    }

    /// The likeliest encoding, or `None` for plain ASCII.
    pub(crate) fn guess(&self) -> Option<&'static Encoding> {
        if !self.non_ascii {
            return self.iso_2022_jp.then_some(ISO_2022_JP);
        }
        if !self.invalid_utf8 {
            return Some(UTF_8);
        }
        if self.has_only_western_symbols() {
            return Some(WINDOWS_1252);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&self.sample, false);
        Some(detector.guess(self.country.map(str::as_bytes), Utf8Detection::Deny))
    }

    /// chardetng weighs letters, and takes the pound sign of English text for a Polish one.
    fn has_only_western_symbols(&self) -> bool {
        self.sample.iter().enumerate().all(|(at, byte)| match (byte, self.sample.byte(at + 1).unwrap_or(b' ')) {
            (..0x80, _) | (0x91..=0x94, ..0x80) => true,
            (0x80 | 0x96 | 0x97 | 0xA3 | 0xA9 | 0xAE, next @ ..0x80) => !next.is_ascii_alphabetic(),
            _ => false,
        }) && self.sample.contains(&0xA3)
    }

    pub(crate) fn is_utf8(&self) -> bool {
        !self.invalid_utf8
    }

    /// A legacy encoding cannot be told from a few bytes, as UTF-8 can.
    pub(crate) fn is_conclusive(&self) -> bool {
        !self.invalid_utf8 || self.sample.iter().filter(|b| !b.is_ascii()).count() >= 16
    }

    /// Whether the text is plainly not in `encoding`. Valid multi-byte UTF-8 is never an accident.
    pub(super) fn contradicts(&self, encoding: &'static Encoding) -> bool {
        self.non_ascii && encoding.is_ascii_compatible() && self.invalid_utf8 == (encoding == UTF_8)
    }

    fn continues_utf8(&mut self, mut bytes: &[u8]) -> bool {
        while !self.partial.is_empty() {
            let Some((&next, rest)) = bytes.split_first() else { return true };
            bytes = rest;
            self.partial.push(next);
            match str::from_utf8(&self.partial) {
                Ok(_) => self.partial.clear(),
                Err(error) if error.error_len().is_some() => return false,
                Err(_) => {}
            }
        }
        let rest = bytes.after(Encoding::utf8_valid_up_to(bytes));
        let cut_off = str::from_utf8(rest).err().is_none_or(|error| error.error_len().is_none());
        cut_off && self.partial.try_extend_from_slice(rest).is_ok()
    }

    fn extend_sample(&mut self, mut bytes: &[u8]) {
        self.sample.extend(self.partial.take());
        while !bytes.is_empty() && self.sample.len() < SAMPLE {
            let (ascii, rest) = bytes.span(|b| b.is_ascii());
            let (other, rest) = rest.span(|b| !b.is_ascii());
            if ascii.len() > 2 * CONTEXT {
                self.sample.extend_from_slice(ascii.upto(CONTEXT));
                self.sample.extend_from_slice(ascii.after(ascii.len() - CONTEXT));
            } else {
                self.sample.extend_from_slice(ascii);
            }
            self.sample.extend_from_slice(other.upto(SAMPLE));
            bytes = rest;
        }
    }
}

/// UTF-16 with no byte order mark, recognized by the zero high bytes of its ASCII characters.
pub(crate) fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let start = start.upto(512);
    memchr::memchr(0, start)?;
    let units = start.as_chunks::<2>().0;
    let reads_as_text = |decode: fn([u8; 2]) -> u16| {
        let (mut ascii, mut alphabetic, mut spaces) = (0, 0, 0);
        for unit in units.iter().copied().map(decode) {
            match unit {
                0x09 | 0x0A | 0x0D | 0x20..=0x7E => ascii += 1,
                ..0x20 | 0xFFFE.. => return false,
                0xC0..0x0E80 => alphabetic += 1,
                _ => {}
            }
            spaces += usize::from(matches!(unit, 0x0A | 0x20));
        }
        // From Latin to Thai, scripts put spaces between their words.
        ascii >= 4 && (ascii + if spaces >= 2 { alphabetic } else { 0 }) * 2 > units.len()
    };
    if reads_as_text(u16::from_le_bytes) {
        Some(UTF_16LE)
    } else {
        reads_as_text(u16::from_be_bytes).then_some(UTF_16BE)
    }
}

pub(crate) fn is_utf16(encoding: &'static Encoding) -> bool {
    encoding == encoding_rs::UTF_16LE || encoding == encoding_rs::UTF_16BE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf8_may_be_cut_inside_any_character() {
        let text = "a\u{e9}\u{20ac}\u{1f600}z".as_bytes();
        for size in 1..text.len() {
            let mut evidence = Evidence::default();
            text.chunks(size).for_each(|piece| evidence.feed(piece));
            evidence.end();
            assert_eq!(evidence.guess(), Some(UTF_8));
        }
    }

    #[test]
    fn text_that_ends_inside_a_sequence_is_not_utf8() {
        let mut evidence = Evidence::default();
        evidence.feed(b"caf\xe9");
        evidence.end();
        assert_eq!(evidence.guess(), Some(WINDOWS_1252));
    }
}
