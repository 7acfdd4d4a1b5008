//! Formats whose identity lies inside a container, found by reading it as its bytes pass.

mod compound;
mod walked;
mod zip;

use super::Detected;
use crate::catalog::{COMPOUND, Format, ZIP, audio, executable, image, video};
use crate::read::walk::Walk;
use crate::read::{asf::Asf, id3::Tagged, iso::Movie, matroska::Matroska, pe::Pe, png::Png, tiff::Tiff};
use walked::Named;

pub(super) type Container = Box<Walk<dyn Named>>;

/// A more specific format, where the first block is enough to tell it.
pub(super) fn refine(format: &Format, head: &[u8]) -> Option<Detected> {
    if *format == video::OGG {
        walked::by_codecs(head)
    } else if *format == video::MP4_CONTAINER {
        walked::by_brands(head)
    } else {
        None
    }
}

/// A reader for content whose first block shows `format`, if that is a container to walk.
pub(super) fn open(format: &'static Format, head: &[u8]) -> Option<Container> {
    Some(match format {
        f if *f == ZIP => walk::<zip::Zip>(),
        f if *f == COMPOUND => walk::<compound::Compound>(),
        f if *f == image::PNG => walk::<Png>(),
        f if *f == image::TIFF => walk::<Tiff>(),
        f if *f == video::MP4_CONTAINER => walk::<Movie>(),
        f if *f == video::MATROSKA_CONTAINER => walk::<Matroska>(),
        f if *f == video::ASF => walk::<Asf>(),
        f if *f == executable::DOS => walk::<Pe>(),
        f if *f == audio::MP3 && head.starts_with(b"ID3") => walk::<Tagged>(),
        _ => return None,
    })
}

fn walk<W: Named + Default + 'static>() -> Container {
    Box::new(Walk::<W>::default())
}
