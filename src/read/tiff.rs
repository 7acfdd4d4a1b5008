//! TIFF: the first directory tells a camera's raw file from a picture.

use super::walk::{Walker, Want, want};
use crate::bytes::Bytes;

const SUBFILE_TYPE: u16 = 0xFE;
const WIDTH: u16 = 0x100;
const COMPRESSION: u16 = 0x103;
const PHOTOMETRIC: u16 = 0x106;
const MAKE: u16 = 0x10F;
const SUB_DIRECTORIES: u16 = 0x14A;
const DNG_VERSION: u16 = 0xC612;
const DNG_PRIVATE_DATA: u16 = 0xC634;

/// Room for a hundred entries, which is several times what a camera writes.
const DIRECTORY: usize = 2 + 100 * 12;

/// What the first directory says of where the picture comes from.
#[derive(Default)]
pub(crate) enum Origin {
    #[default]
    Unstated,
    DigitalNegative,
    /// It holds a camera's sensor data. This is the start of the maker's name.
    Sensor(Vec<u8>),
}

#[derive(Default)]
pub(crate) struct Tiff {
    big_endian: bool,
    awaits_make: bool,
    pub(crate) origin: Origin,
}

impl Tiff {
    fn u16(&self, bytes: &[u8], at: usize) -> Option<u16> {
        if self.big_endian { bytes.be16(at) } else { bytes.le16(at) }
    }

    fn u32(&self, bytes: &[u8], at: usize) -> Option<u32> {
        if self.big_endian { bytes.be32(at) } else { bytes.le32(at) }
    }

    /// Asks for the maker's name if there is sensor data: a picture that an editor exported keeps
    /// the camera's tags, but comes first itself, where a raw file has a preview or a private compression.
    fn read_directory(&mut self, directory: &[u8]) -> Option<Want> {
        let entries = directory.after(2).chunks_exact(12).take(self.u16(directory, 0)?.into());
        let entry = |tag| entries.clone().find(|entry| self.u16(entry, 0) == Some(tag));
        let number = |tag| entry(tag).and_then(|entry| self.u16(entry, 8));
        let is_preview = entry(SUBFILE_TYPE).and_then(|entry| self.u32(entry, 8)).is_some_and(|kind| kind & 1 == 1);
        let is_picture = entry(WIDTH).is_some() && !is_preview && matches!(number(PHOTOMETRIC), Some(0..=6));
        if entry(DNG_VERSION).is_some() && !is_picture {
            self.origin = Origin::DigitalNegative;
            return None;
        }
        let has_sensor_data = matches!(number(COMPRESSION), Some(32767..=32772 | 34713 | 65535))
            || (!is_picture && entry(SUB_DIRECTORIES).or_else(|| entry(DNG_PRIVATE_DATA)).is_some());
        let make = self.u32(entry(MAKE).filter(|_| has_sensor_data)?, 8)?;
        self.awaits_make = true;
        want(0, make.into(), 8)
    }
}

impl Walker for Tiff {
    fn first_len(&self) -> usize {
        8
    }

    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        if offset == 0 {
            self.big_endian = bytes.starts_with(b"MM");
            // No camera writes BigTIFF, whose version is 43.
            self.u16(bytes, 2).filter(|&version| version == 42)?;
            return want(0, self.u32(bytes, 4).filter(|&first| first >= 8)?.into(), DIRECTORY);
        }
        if !self.awaits_make {
            return self.read_directory(bytes);
        }
        self.origin = Origin::Sensor(bytes.to_vec());
        None
    }
}
