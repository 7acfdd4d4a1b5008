//! One streaming reader for each grammar. A reader tells what it passes, and knows nothing of verdicts.

pub(crate) mod asf;
pub(crate) mod id3;
pub(crate) mod iso;
pub(crate) mod matroska;
pub(crate) mod ogg;
pub(crate) mod pe;
pub(crate) mod png;
pub(crate) mod tiff;
mod tracks;
pub(crate) mod walk;
pub(crate) mod xml;

pub(crate) use tracks::Tracks;
