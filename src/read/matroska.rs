//! Matroska and WebM (RFC 8794 and 9559): the document type, then the types of the tracks.

use super::Tracks;
use super::walk::{Walker, Want, want};
use crate::bytes::Bytes;

/// The longest ID and size, and the start of a value.
const ELEMENT: usize = 20;

const EBML: u64 = 0x1A45_DFA3;
const DOC_TYPE: u64 = 0x4282;
const SEGMENT: u64 = 0x1853_8067;
const TRACKS: u64 = 0x1654_AE6B;
const TRACK_ENTRY: u64 = 0xAE;
const TRACK_TYPE: u64 = 0x83;

#[derive(Default)]
pub(crate) struct Matroska {
    pub(crate) webm: bool,
    pub(crate) tracks: Tracks,
    tracks_end: Option<u64>,
}

/// A variable-length integer with its marker bit, and its length.
fn vint(bytes: &[u8]) -> Option<(u64, usize)> {
    let len = bytes.first()?.checked_ilog2().map(|bit| 8 - bit as usize)?;
    Some((bytes.get(..len)?.iter().fold(0, |value, &b| value << 8 | u64::from(b)), len))
}

impl Walker for Matroska {
    fn first_len(&self) -> usize {
        ELEMENT
    }

    fn read(&mut self, offset: u64, element: &[u8]) -> Option<Want> {
        let (id, id_len) = vint(element)?;
        let (marked_size, size_len) = vint(element.after(id_len))?;
        let size = marked_size ^ 1 << (7 * size_len);
        let value = element.after(id_len + size_len);
        let start = offset.checked_add((id_len + size_len) as u64)?;
        match id {
            DOC_TYPE => self.webm = value.starts_with(b"webm"),
            TRACKS => self.tracks_end = start.checked_add(size),
            TRACK_TYPE => match value.byte(usize::try_from(size).ok()?.checked_sub(1)?)? {
                1 => self.tracks.video = true,
                2 => self.tracks.audio = true,
                _ => {}
            },
            _ => {}
        }
        let is_entered = matches!(id, EBML | SEGMENT | TRACKS | TRACK_ENTRY);
        let next = want(start, if is_entered { 0 } else { size }, ELEMENT)?;
        self.tracks.all_read = self.tracks_end.is_some_and(|end| next.offset >= end);
        (!self.tracks.video && !self.tracks.all_read).then_some(next)
    }
}
