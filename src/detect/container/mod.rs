//! Formats whose identity lies inside a container, found by walking it as its bytes pass.

mod asf;
mod compound;
mod id3;
mod iso;
mod matroska;
mod ogg;
mod pe;
mod png;
mod reader;
mod tiff;
mod zip;

pub(super) use reader::Reader;

use super::catalog::{COMPOUND, ZIP, audio, executable, image, video};
use super::{Contents, Detected, Format};

/// A range of the content that a walker asks to read.
#[derive(Clone, Copy, Debug)]
struct Want {
    offset: u64,
    len: usize,
}

/// The range at `base + distance`, unless a corrupt length makes that overflow.
fn want(base: u64, distance: u64, len: usize) -> Option<Want> {
    Some(Want { offset: base.checked_add(distance)?, len })
}

/// A parser that jumps through a container as if it could seek, but only ever forward.
trait Walker: Send {
    /// Reads the range that was asked for, and asks for the next. At first that is the start of
    /// the content. `bytes` is short only where the content ends or has a gap.
    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want>;

    /// Where to go on when the range that was asked for fell into a gap that ends at `offset`.
    fn resume(&mut self, _offset: u64) -> Option<Want> {
        None
    }

    /// The most specific format that what was read supports. `complete` if every byte was offered.
    fn conclude(&self, complete: bool) -> Detected;

    fn contents(&self) -> Contents {
        Contents::default()
    }
}

/// A more specific format, where the first block is enough to tell it.
pub(super) fn refine(format: &Format, head: &[u8]) -> Option<Detected> {
    if *format == video::OGG {
        ogg::by_codecs(head)
    } else if *format == video::MP4_CONTAINER {
        iso::by_brands(head)
    } else {
        None
    }
}

/// A reader for content whose first block shows `format`, if that is a container to walk.
pub(super) fn open(format: &'static Format, head: &[u8]) -> Option<Reader> {
    Some(match format {
        f if *f == ZIP => Reader::new(zip::Zip::default(), zip::RECORD),
        f if *f == COMPOUND => Reader::new(compound::Compound::default(), compound::HEADER),
        f if *f == image::PNG => Reader::new(png::Png::default(), 8),
        f if *f == image::TIFF => Reader::new(tiff::Tiff::default(), 8),
        f if *f == video::MP4_CONTAINER => Reader::new(iso::Movie::default(), iso::BOX),
        f if *f == video::MATROSKA_CONTAINER => Reader::new(matroska::Matroska::default(), matroska::ELEMENT),
        f if *f == video::ASF => Reader::new(asf::Asf::default(), asf::OBJECT),
        f if *f == executable::DOS => Reader::new(pe::Pe::default(), 64),
        f if *f == audio::MP3 && head.starts_with(b"ID3") => Reader::new(id3::Tagged::default(), 10),
        _ => return None,
    })
}

/// The kinds of track that a media container has shown.
#[derive(Clone, Copy, Default)]
struct Tracks {
    audio: bool,
    video: bool,
    /// The list of tracks was read to its end.
    all_read: bool,
}

impl Tracks {
    /// `audio` needs the whole list, since video may come last. `otherwise` is for want of any track.
    fn choose(self, video: &'static Format, audio: &'static Format, otherwise: &'static Format) -> Detected {
        match self {
            Self { video: true, .. } => Detected::certain(video, "video track"),
            Self { audio: true, all_read: true, .. } => Detected::certain(audio, "only audio tracks"),
            Self { audio: true, .. } => Detected::likely(audio, "audio track"),
            _ => Detected::likely(otherwise, "container with no track read"),
        }
    }
}
