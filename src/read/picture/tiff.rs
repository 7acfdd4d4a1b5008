//! TIFF and the formats built on it: each directory that lies further on in the file.

use std::collections::BTreeMap;

use super::directory::{Directory, GPS_DIRECTORY, Layout};
use super::location;
use crate::bytes::Bytes;
use crate::read::facts::Facts;
use crate::read::walk::{Walker, Want, record_len, want};

const SUBFILE_TYPE: u16 = 0xFE;
const WIDTH: u16 = 0x100;
const COMPRESSION: u16 = 0x103;
const PHOTOMETRIC: u16 = 0x106;
const MAKE: u16 = 0x10F;
const SUB_DIRECTORIES: u16 = 0x14A;
const XMP: u16 = 0x2BC;
const DNG_VERSION: u16 = 0xC612;
const DNG_PRIVATE_DATA: u16 = 0xC634;

/// The tags of a width and a height: TIFF's own, those of JPEG XR, and those of a Panasonic sensor.
const SIZES: [(u16, u16); 3] = [(WIDTH, 0x101), (0xBC80, 0xBC81), (2, 3)];
const MAX_AWAITED: usize = 64;

/// What the first directory says of where the picture comes from.
#[derive(Default)]
pub(crate) enum Origin {
    #[default]
    Unstated,
    DigitalNegative,
    /// It holds a camera's sensor data. This is the start of the maker's name.
    Sensor(Vec<u8>),
}

/// What lies at an offset.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    First,
    Picture,
    Gps,
    /// This many offsets of directories.
    List(u64),
    Make,
    Xmp(u64),
}

#[derive(Default)]
pub(crate) struct Tiff {
    layout: Layout,
    awaited: BTreeMap<u64, Part>,
    /// Where the last part ended. Parts that overlap are not read.
    end: u64,
    facts: Facts,
    pub(crate) origin: Origin,
}

impl Tiff {
    /// Whether nothing that is still to come bears on its [`Origin`].
    pub(crate) fn knows_origin(&self) -> bool {
        self.end > 0 && self.awaited.values().all(|part| !matches!(part, Part::First | Part::Make))
    }

    fn expect(&mut self, offset: Option<u64>, part: Part) {
        let Some(offset @ 1..) = offset else { return };
        if offset >= self.end && self.awaited.len() < MAX_AWAITED {
            self.awaited.entry(offset).or_insert(part);
        } else {
            self.pass_over(part);
        }
    }

    /// Input only goes forward, so what lies behind is lost.
    fn pass_over(&mut self, part: Part) {
        match part {
            Part::First | Part::Picture | Part::List(_) => self.facts.has_unseen_pictures = true,
            Part::Gps => self.facts.properties.has_location = true,
            Part::Make | Part::Xmp(_) => {}
        }
    }

    fn read_picture(&mut self, directory: Directory<'_>) {
        let side = |tag| directory.number(tag).map(|side| side.try_into().unwrap_or(u32::MAX));
        let found = SIZES.iter().find_map(|&(width, height)| side(width).zip(side(height)));
        // A camera's raw file opens with a preview.
        if matches!(self.origin, Origin::Unstated) && !self.awaited.values().any(|&part| part == Part::Make) {
            self.facts.add_picture(found);
        } else {
            self.facts.add_rendition(found);
        }
        self.expect(directory.next(), Part::Picture);
        self.expect(directory.number(GPS_DIRECTORY), Part::Gps);
        if let Some(entry) = directory.entry(SUB_DIRECTORIES) {
            self.expect(Some(entry.value), if entry.is_inline { Part::Picture } else { Part::List(entry.count) });
        }
        if let Some(entry) = directory.entry(XMP).filter(|entry| !entry.is_inline) {
            self.expect(Some(entry.value), Part::Xmp(entry.count));
        }
    }

    /// Asks for the maker's name if there is sensor data: a picture that an editor exported keeps
    /// the camera's tags, but comes first itself, where a raw file has a preview or a private compression.
    fn read_origin(&mut self, directory: Directory<'_>) {
        let has = |tag| directory.entry(tag).is_some();
        let is_preview = directory.number(SUBFILE_TYPE).is_some_and(|kind| kind & 1 == 1);
        let is_picture = has(WIDTH) && !is_preview && matches!(directory.number(PHOTOMETRIC), Some(0..=6));
        let has_sensor_data = matches!(directory.number(COMPRESSION), Some(32767..=32772 | 34713 | 65535))
            || (!is_picture && (has(SUB_DIRECTORIES) || has(DNG_PRIVATE_DATA)));
        if has(DNG_VERSION) && !is_picture {
            self.origin = Origin::DigitalNegative;
        } else if has_sensor_data {
            self.expect(directory.entry(MAKE).map(|make| make.value), Part::Make);
        }
    }

    fn read_part(&mut self, part: Part, bytes: &[u8]) {
        let (directory, step) = (Directory { layout: self.layout, bytes }, self.layout.offset_len());
        match part {
            Part::First => {
                self.read_origin(directory);
                self.read_picture(directory);
            }
            Part::Picture => self.read_picture(directory),
            Part::Gps => self.facts.properties.has_location |= directory.latitude().is_some(),
            Part::List(_) => {
                for offset in bytes.chunks_exact(step) {
                    self.expect(self.layout.number(offset, 0, step), Part::Picture);
                }
            }
            Part::Make => self.origin = Origin::Sensor(bytes.to_vec()),
            Part::Xmp(_) => self.facts.properties.has_location |= location::in_xmp(bytes),
        }
    }

    fn ask(&mut self) -> Option<Want> {
        while let Some(overlapped) = self.awaited.first_entry().filter(|next| *next.key() < self.end) {
            let part = overlapped.remove();
            self.pass_over(part);
        }
        let (&offset, part) = self.awaited.first_key_value()?;
        let len = match *part {
            Part::List(count) => count.saturating_mul(self.layout.offset_len() as u64),
            Part::Xmp(len) => len,
            Part::Make => 8,
            // First a directory's count.
            Part::First | Part::Picture | Part::Gps => 2 * self.layout.offset_len() as u64 - 2,
        };
        want(offset, 0, record_len(len))
    }
}

impl Walker for Tiff {
    fn first_len(&self) -> usize {
        16
    }

    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        let Some(&part) = self.awaited.get(&offset) else {
            let first;
            ((self.layout, first), self.end) = (Layout::parse(bytes)?, 8);
            self.expect(Some(first), Part::First);
            return self.ask();
        };
        if matches!(part, Part::First | Part::Picture | Part::Gps) && self.end <= offset {
            self.end = offset + 1;
            return want(offset, 0, record_len(self.layout.directory_len(bytes)?));
        }
        self.awaited.remove(&offset);
        // The maker's name is asked for by its start alone.
        self.end = offset + bytes.upto(if part == Part::Make { 1 } else { usize::MAX }).len() as u64;
        self.read_part(part, bytes);
        self.ask()
    }

    fn facts(&self, size: Option<u64>) -> Facts {
        let is_unfinished = size.is_none() && !self.awaited.is_empty();
        Facts { has_unseen_pictures: self.facts.has_unseen_pictures || is_unfinished, ..self.facts }
    }
}
