//! What the bytes really are, whatever their label says.
//!
//! The first block picks one of three ways on: a signature settles the format, a [`container`] is
//! walked as its bytes pass, or the content is read as [`text`].

mod container;
mod detected;
mod detector;
mod extent;
mod fallback;
mod language;
pub(crate) mod text;

pub(crate) use detected::Contents;
pub use detected::{Confidence, Detected};
pub(crate) use detector::{Detection, Detector};
pub(crate) use extent::{Extent, TAIL};
