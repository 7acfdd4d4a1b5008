//! ISO base media files (ISO/IEC 14496-12): the brands, and where they leave it open, the tracks.

use super::{Tracks, Walker, Want, want};
use crate::bytes::Bytes;
use crate::detect::catalog::audio::M4A;
use crate::detect::catalog::image::{AVIF, CR3, HEIC, HEIC_SEQUENCE, HEIF, HEIF_SEQUENCE};
use crate::detect::catalog::video::{MP4, QUICKTIME, THREE_G2, THREE_GP};
use crate::detect::{Detected, Format};

/// A box's header, and enough of a handler box to reach its type.
pub(super) const BOX: usize = 20;

/// The format that the brands settle. Those of plain MPEG-4, such as `isom` and `mp42`, do not.
pub(super) fn by_brands(head: &[u8]) -> Option<Detected> {
    let major = head.array::<4>(8).filter(|_| head.has(4, b"ftyp"))?;
    let compatible = head.upto(head.be32(0)? as usize).after(16).as_chunks::<4>().0;
    let format = match &major {
        [b'q', b't', ..] => &QUICKTIME,
        [b'M' | b'F', b'4', b'A' | b'B', _] | b"M4P " => &M4A,
        [b'3', b'g', b'2', _] | b"KDDI" => &THREE_G2,
        [b'3', b'g', ..] => &THREE_GP,
        b"crx " => &CR3,
        // The general brands of HEIF leave the codec to the compatible brands.
        b"mif1" | b"mif2" | b"miaf" => compatible.iter().copied().find_map(coded_image).unwrap_or(&HEIF),
        b"msf1" => {
            compatible.iter().copied().find_map(coded_image).filter(|&format| *format == AVIF).unwrap_or(&HEIF_SEQUENCE)
        }
        brand => coded_image(*brand)?,
    };
    Some(Detected::certain(format, "brand"))
}

fn coded_image(brand: [u8; 4]) -> Option<&'static Format> {
    match &brand {
        b"avif" | b"avis" | b"avio" => Some(&AVIF),
        b"heic" | b"heix" | b"heim" | b"heis" => Some(&HEIC),
        b"hevc" | b"hevx" | b"hevm" | b"hevs" => Some(&HEIC_SEQUENCE),
        _ => None,
    }
}

/// Finds the handler of each track, wherever in the file `moov` is.
#[derive(Default)]
pub(super) struct Movie {
    tracks: Tracks,
    moov_end: Option<u64>,
}

impl Walker for Movie {
    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        let (header, size) = match bytes.be32(0)? {
            0 => (8, u64::MAX - offset),
            1 => (16, bytes.be64(8).filter(|&size| size >= 16)?),
            2..8 => return None,
            size => (8, size.into()),
        };
        let kind = &bytes.array::<4>(4)?;
        match (kind, bytes.after(16)) {
            (b"moov", _) => self.moov_end = offset.checked_add(size),
            (b"hdlr", b"vide") => self.tracks.video = true,
            (b"hdlr", b"soun") => self.tracks.audio = true,
            _ => {}
        }
        let next = want(offset, if matches!(kind, b"moov" | b"trak" | b"mdia") { header } else { size }, BOX)?;
        self.tracks.all_read = self.moov_end.is_some_and(|end| next.offset >= end);
        (!self.tracks.video && !self.tracks.all_read).then_some(next)
    }

    fn conclude(&self, _: bool) -> Detected {
        self.tracks.choose(&MP4, &M4A, &MP4)
    }
}
