//! Chooses a container's reader, and runs it.

use super::compound::Root;
use super::naming::{Namer, Tee};
use super::walked::{self, Named};
use super::zip::Package;
use crate::catalog::{COMPOUND, Format, ZIP, audio, executable, image, video};
use crate::detect::detected::{Contents, Detected};
use crate::detect::extent::Extent;
use crate::heap::Heap;
use crate::read::compound::Compound;
use crate::read::package::Parts;
use crate::read::walk::Walk;
use crate::read::zip::Zip;
use crate::read::{Listener, asf::Asf, id3::Tagged, iso::Movie, matroska::Matroska, pe::Pe, png::Png, tiff::Tiff};

/// A container that is being read.
pub(in crate::detect) struct Container(Reader);

enum Reader {
    Walked(Box<Walk<dyn Named>>),
    Archive(Box<(Zip<Parts>, Package)>),
    Compound(Compound, Root),
}

/// A more specific format, where the first block is enough to tell it.
pub(in crate::detect) fn refine(format: &Format, head: &[u8]) -> Option<Detected> {
    if *format == video::OGG {
        walked::by_codecs(head)
    } else if *format == video::MP4_CONTAINER {
        walked::by_brands(head)
    } else {
        None
    }
}

impl Container {
    /// For content whose first block shows `format`, if that is a container.
    pub(in crate::detect) fn open(format: &'static Format, head: &[u8]) -> Option<Self> {
        Some(Self(match format {
            f if *f == ZIP => Reader::Archive(Box::default()),
            f if *f == COMPOUND => Reader::Compound(Compound::default(), Root::default()),
            f if *f == image::PNG => walk::<Png>(),
            f if *f == image::TIFF => walk::<Tiff>(),
            f if *f == video::MP4_CONTAINER => walk::<Movie>(),
            f if *f == video::MATROSKA_CONTAINER => walk::<Matroska>(),
            f if *f == video::ASF => walk::<Asf>(),
            f if *f == executable::DOS => walk::<Pe>(),
            f if *f == audio::MP3 && head.starts_with(b"ID3") => walk::<Tagged>(),
            _ => return None,
        }))
    }

    /// For bytes of no known format, which may stand in front of a ZIP archive.
    pub(in crate::detect) fn late_archive() -> Self {
        Self(Reader::Archive(Box::new((Zip::default(), Package::after_other_bytes()))))
    }

    pub(in crate::detect) fn feed(&mut self, block: &[u8], listener: &mut dyn Listener) {
        match &mut self.0 {
            Reader::Walked(walk) => walk.feed(block),
            Reader::Archive(archive) => archive.0.feed(block, &mut Tee { namer: &mut archive.1, listener }),
            Reader::Compound(file, namer) => file.feed(block, &mut Tee { namer, listener }),
        }
    }

    pub(in crate::detect) fn skip_to(&mut self, offset: u64, listener: &mut dyn Listener) {
        match &mut self.0 {
            Reader::Walked(walk) => walk.skip_to(offset),
            Reader::Archive(archive) => archive.0.skip_to(offset, &mut Tee { namer: &mut archive.1, listener }),
            Reader::Compound(file, namer) => file.skip_to(offset, &mut Tee { namer, listener }),
        }
    }

    /// The format, if no further bytes can change it.
    pub(in crate::detect) fn settled(&self) -> Option<&'static Format> {
        let Reader::Walked(walk) = &self.0 else { return None };
        walk.is_done().then(|| walk.walker.name().format)
    }

    pub(in crate::detect) fn finish(
        self,
        extent: Extent<'_>,
        listener: &mut dyn Listener,
    ) -> (Option<Detected>, Contents) {
        match self.0 {
            Reader::Walked(mut walk) => {
                walk.finish();
                (Some(walk.walker.name()), Contents::default())
            }
            Reader::Archive(archive) => {
                let (archive, mut package) = *archive;
                archive.finish(extent.complete, &mut Tee { namer: &mut package, listener });
                package.conclude(extent)
            }
            Reader::Compound(file, mut root) => {
                file.finish(extent.complete, &mut Tee { namer: &mut root, listener });
                root.conclude(extent)
            }
        }
    }
}

fn walk<W: Named + Default + 'static>() -> Reader {
    Reader::Walked(Box::new(Walk::<W>::default()))
}

impl Heap for Container {
    fn heap(&self) -> usize {
        match &self.0 {
            Reader::Walked(walk) => walk.heap(),
            Reader::Archive(archive) => size_of_val(&**archive) + archive.0.heap(),
            Reader::Compound(file, _) => file.heap(),
        }
    }
}
