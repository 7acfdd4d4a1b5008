//! Gzip (RFC 1952): what its members hold, one after the other, is one file.

use super::event::{Listener, Member, Unread};
use super::inflate::{Inflater, Stop};
use crate::bytes::{BLOCK, Bytes};
use crate::heap::holds;

pub(crate) struct Gzip {
    /// `None` once the rest cannot be read, or is no member.
    inflater: Option<Inflater>,
    is_first: bool,
}

impl Default for Gzip {
    fn default() -> Self {
        Self { inflater: Some(Inflater::gzip()), is_first: true }
    }
}

impl Gzip {
    /// Tells the data of a file that is already open.
    pub(crate) fn feed(&mut self, mut bytes: &[u8], listener: &mut dyn Listener) {
        while let (Some(inflater), [_, ..]) = (&mut self.inflater, bytes) {
            let (before, _) = inflater.totals();
            let outcome = inflater.feed(bytes, |data| {
                listener.allows(data.len()).then(|| listener.member(Member::Data(data))).ok_or(Stop::TooLarge)
            });
            let (read, written) = inflater.totals();
            bytes = bytes.after(read.wrapping_sub(before));
            match outcome {
                Ok(()) => return,
                Err(Stop::Ended) => *self = Self { is_first: false, ..Self::default() },
                // Readers ignore what follows the last member.
                Err(Stop::Damaged) if !self.is_first && written == 0 => self.inflater = None,
                Err(_) => {
                    self.inflater = None;
                    listener.unread(Unread::Compressed);
                }
            }
        }
    }
}

/// The start of what a gzip file holds, from its first block.
pub(crate) fn start_of(head: &[u8]) -> Vec<u8> {
    let mut start = Vec::new();
    // Whatever stops it, the start is all that came before.
    let _ = Inflater::gzip().feed(head, |data| {
        start.extend_from_slice(data);
        if start.len() < 4 * BLOCK { Ok(()) } else { Err(Stop::Enough) }
    });
    start
}

holds!(Gzip: inflater);
