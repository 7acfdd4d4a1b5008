//! ISO base media files (ISO/IEC 14496-12): the brands, and where they leave it open, the tracks.

use super::Tracks;
use super::walk::{Walker, Want, want};
use crate::bytes::Bytes;

/// A box's header, and enough of a handler box to reach its type.
const BOX: usize = 20;

/// What the `ftyp` box says the file conforms to (4.3).
pub(crate) struct Brands<'a> {
    pub(crate) major: [u8; 4],
    pub(crate) compatible: &'a [[u8; 4]],
}

impl<'a> Brands<'a> {
    pub(crate) fn parse(head: &'a [u8]) -> Option<Self> {
        let major = head.array(8).filter(|_| head.has(4, b"ftyp"))?;
        Some(Self { major, compatible: head.upto(head.be32(0)? as usize).after(16).as_chunks().0 })
    }
}

/// Finds the handler of each track, wherever in the file `moov` is.
#[derive(Default)]
pub(crate) struct Movie {
    pub(crate) tracks: Tracks,
    pub(crate) major_brand: Option<[u8; 4]>,
    moov_end: Option<u64>,
}

impl Walker for Movie {
    fn first_len(&self) -> usize {
        BOX
    }

    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        let (header, size) = match bytes.be32(0)? {
            0 => (8, u64::MAX - offset),
            1 => (16, bytes.be64(8).filter(|&size| size >= 16)?),
            2..8 => return None,
            size => (8, size.into()),
        };
        let kind = &bytes.array::<4>(4)?;
        match (kind, bytes.after(16)) {
            (b"ftyp", _) if offset == 0 => self.major_brand = bytes.array(8),
            (b"moov", _) => self.moov_end = offset.checked_add(size),
            (b"hdlr", b"vide") => self.tracks.video = true,
            (b"hdlr", b"soun") => self.tracks.audio = true,
            _ => {}
        }
        let next = want(offset, if matches!(kind, b"moov" | b"trak" | b"mdia") { header } else { size }, BOX)?;
        self.tracks.all_read = self.moov_end.is_some_and(|end| next.offset >= end);
        (!self.tracks.video && !self.tracks.all_read).then_some(next)
    }
}
