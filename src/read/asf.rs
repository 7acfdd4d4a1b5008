//! Advanced Systems Format: the header has an object for each stream.

use super::Tracks;
use super::walk::{Walker, Want, want};
use crate::bytes::Bytes;

/// An object's GUID and size, and the GUID that may follow them.
const OBJECT: usize = 40;

// The first fields of the GUIDs.
const STREAM_PROPERTIES: u32 = 0xB7DC_0791;
const DATA: u32 = 0x75B2_2636;
const AUDIO_MEDIA: u32 = 0xF869_9E40;
const VIDEO_MEDIA: u32 = 0xBC19_EFC0;

#[derive(Default)]
pub(crate) struct Asf {
    pub(crate) tracks: Tracks,
}

impl Walker for Asf {
    fn first_len(&self) -> usize {
        OBJECT
    }

    fn read(&mut self, offset: u64, object: &[u8]) -> Option<Want> {
        if offset == 0 {
            return want(0, 30, OBJECT);
        }
        match (object.le32(0)?, object.le32(24)) {
            (STREAM_PROPERTIES, Some(AUDIO_MEDIA)) => self.tracks.audio = true,
            (STREAM_PROPERTIES, Some(VIDEO_MEDIA)) => self.tracks.video = true,
            (DATA, _) => self.tracks.all_read = true,
            _ => {}
        }
        let size = object.le64(16).filter(|&size| size >= 24 && !self.tracks.video && !self.tracks.all_read)?;
        want(offset, size, OBJECT)
    }
}
