//! What a file's structure says of its size, its length and its wholeness.

use std::time::Duration;

/// What the headers of a picture, a recording or a document state. A value that is not known is absent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// In pixels, as stored: before any rotation that the file asks for.
    pub width: Option<u32>,
    /// Likewise.
    pub height: Option<u32>,
    /// Of an animation.
    pub frames: Option<u32>,
    /// Of a PDF.
    pub pages: Option<u32>,
    /// Of sound or video.
    pub duration: Option<Duration>,
    /// Its metadata tells where it was made.
    pub has_location: bool,
}

/// Whether a file's structure is whole. Pixels and samples are not decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrity {
    /// The format has no check, or not all of the file was read.
    #[default]
    Unchecked,
    /// Its real readers would find nothing missing.
    Intact,
    /// It ends before its structure does.
    CutShort,
    /// Its structure is broken in some other way.
    Damaged,
}

/// [`Properties`] and [`Integrity`], with what rules need besides.
#[derive(Clone, Copy, Default)]
pub(crate) struct Facts {
    pub(crate) properties: Properties,
    pub(crate) integrity: Integrity,
    /// Width times height of the largest picture.
    pub(crate) pixels: Option<u64>,
    /// There may be pictures that were not measured.
    pub(crate) has_unseen_pictures: bool,
    /// There may be frames that were not counted.
    pub(crate) has_unseen_frames: bool,
}

impl Facts {
    /// The first picture gives the file its width and height.
    pub(crate) fn add_picture(&mut self, size: Option<(u32, u32)>) {
        let Some((width @ 1.., height @ 1..)) = size else { return };
        self.properties.width.get_or_insert(width);
        self.properties.height.get_or_insert(height);
        self.pixels = self.pixels.max(Some(u64::from(width) * u64::from(height)));
    }

    /// For formats that hold one picture in several sizes, of which the largest counts.
    pub(super) fn add_rendition(&mut self, size: Option<(u32, u32)>) {
        if size.map(|(width, height)| u64::from(width) * u64::from(height)) > self.pixels {
            (self.properties.width, self.properties.height) = (None, None);
        }
        self.add_picture(size);
    }

    /// A track that is `ticks` long, at `rate` ticks a second. The longest gives the file its duration.
    #[expect(clippy::cast_precision_loss, reason = "no recording has 2^53 ticks")]
    pub(super) fn add_track(&mut self, ticks: u64, rate: impl Into<f64>) {
        self.add_seconds(ticks as f64 / rate.into());
    }

    pub(super) fn add_seconds(&mut self, seconds: f64) {
        let duration = Duration::try_from_secs_f64(seconds).ok().filter(|duration| !duration.is_zero());
        self.properties.duration = self.properties.duration.max(duration);
    }

    /// `size` is the file's if all of it was offered. Otherwise the integrity stays unchecked.
    pub(super) fn with_integrity(self, size: Option<u64>, judge: impl FnOnce(u64) -> Integrity) -> Self {
        Self { integrity: size.map(judge).unwrap_or_default(), ..self }
    }
}
