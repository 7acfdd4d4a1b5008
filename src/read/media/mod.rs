//! Sound and video, apart from ISO media and RIFF, which hold pictures too.

mod asf;
mod matroska;
mod ogg;
mod sound;

pub(crate) use asf::Asf;
pub(crate) use matroska::Matroska;
pub(crate) use ogg::{Ogg, ogg_tracks};
pub(crate) use sound::Sound;
