//! The structure that must come with a signature too short to stand alone.
//!
//! Each check is given the first block of the file.

pub(super) mod archive;
pub(super) mod crypto;
pub(super) mod data;
pub(super) mod image;
pub(super) mod media;
pub(super) mod program;
pub(super) mod text;
