//! The readers of documents that are named by their first bytes, so that only findings need them.

use super::guises::Guises;
use crate::bytes::Bytes;
use crate::catalog::archive::GZIP;
use crate::catalog::office::XLS;
use crate::catalog::{Format, PDF, Trait};
use crate::heap::Heap;
use crate::read::compound::BareWorkbook;
use crate::read::gzip::Gzip;
use crate::read::office::flat::Flat;
use crate::read::office::rtf::{Rtf, is_rtf};
use crate::read::pdf::Pdf;
use crate::read::xml::opens_with_markup;
use crate::read::{Listener, Member};

pub(super) enum Document {
    Pdf(Box<Pdf>),
    Workbook(Box<BareWorkbook>),
    Rtf(Box<Rtf>),
    Flat(Box<Flat>),
    /// A drawing that is compressed as a whole, and whether it has been opened as a member.
    Svgz(Box<Gzip>, bool),
    /// Only PDF can be picked up again after a gap.
    Ended,
}

impl Document {
    /// `signature` is the binary format that `head` shows.
    pub(super) fn open(head: &[u8], signature: Option<&Format>, guises: Guises) -> Option<Self> {
        match signature {
            Some(format) if format.is_a(&PDF) => Some(Self::Pdf(Box::default())),
            Some(format) if *format == XLS => Some(Self::Workbook(Box::default())),
            Some(format) if *format == GZIP && guises.svgz => Some(Self::Svgz(Box::default(), false)),
            // Readers of PDF skip what stands before the header.
            Some(format) if format.has(Trait::Envelope) && head.holds(b"%PDF-") => Some(Self::Pdf(Box::default())),
            None if is_rtf(head) => Some(Self::Rtf(Box::default())),
            None if opens_with_markup(head) => Some(Self::Flat(Box::new(Flat::new(head)?))),
            _ => None,
        }
    }

    /// Whether it is inside a format that carries nothing of its own.
    pub(super) fn is_wrapped(&self) -> bool {
        matches!(self, Self::Svgz(..))
    }

    pub(super) fn feed(&mut self, block: &[u8], listener: &mut dyn Listener) {
        match self {
            Self::Pdf(reader) => reader.feed(block, listener),
            Self::Workbook(reader) => reader.feed(block, listener),
            Self::Rtf(reader) => reader.feed(block, listener),
            Self::Flat(reader) => reader.feed(block, listener),
            Self::Svgz(reader, is_open) => {
                if !std::mem::replace(is_open, true) {
                    listener.member(Member::Open(b""));
                    listener.member(Member::LaunchedAs(b".svg"));
                }
                reader.feed(block, listener);
            }
            Self::Ended => {}
        }
    }

    pub(super) fn skip_to(&mut self, offset: u64, listener: &mut dyn Listener) {
        match self {
            Self::Pdf(reader) => reader.skip_to(offset, listener),
            _ => self.finish(false, listener),
        }
    }

    /// `is_whole` if every byte was offered.
    pub(super) fn finish(&mut self, is_whole: bool, listener: &mut dyn Listener) {
        match std::mem::replace(self, Self::Ended) {
            Self::Pdf(reader) => reader.finish(is_whole, listener),
            Self::Workbook(reader) => reader.finish(listener),
            Self::Rtf(reader) => reader.finish(is_whole, listener),
            Self::Flat(reader) => reader.finish(listener),
            Self::Svgz(..) => listener.member(Member::Close),
            Self::Ended => {}
        }
    }
}

impl Heap for Document {
    fn heap(&self) -> usize {
        match self {
            Self::Pdf(reader) => reader.heap(),
            Self::Workbook(reader) => reader.heap(),
            Self::Rtf(reader) => reader.heap(),
            Self::Flat(reader) => reader.heap(),
            Self::Svgz(reader, _) => reader.heap(),
            Self::Ended => 0,
        }
    }
}
