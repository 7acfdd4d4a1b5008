//! One streaming reader for each grammar. A reader tells what it passes, and knows nothing of verdicts.
//!
//! Those of media are walkers, which jump from one header to the next and keep a few facts. Those of
//! archives and documents tell a [`Listener`] of each [`Event`], and giving up is an event too.

pub(crate) mod asf;
mod backlog;
mod carried;
pub(crate) mod compound;
mod cursor;
mod event;
pub(crate) mod gzip;
pub(crate) mod id3;
mod inflate;
pub(crate) mod iso;
pub(crate) mod matroska;
pub(crate) mod office;
pub(crate) mod ogg;
pub(crate) mod package;
pub(crate) mod pdf;
pub(crate) mod pe;
pub(crate) mod png;
mod search;
pub(crate) mod tiff;
mod tracks;
pub(crate) mod walk;
pub(crate) mod xml;
pub(crate) mod zip;

pub(crate) use event::{Allowance, Event, Listener, Listing, Member, Place, Sign, Typing, Unread};
pub(crate) use tracks::Tracks;
