//! Serves a [`Walker`] the ranges that it asks for, out of a stream.

use super::{Walker, Want};
use crate::bytes::Bytes;
use crate::detect::{Contents, Detected, Format};

/// How often a walker may ask for one offset again. It never goes back, so no content makes it loop.
const REREADS: u8 = 2;

pub(in crate::detect) struct Reader {
    walker: Box<dyn Walker>,
    /// `None` once the walker is done.
    want: Option<Want>,
    /// The offset of the next byte to be fed.
    position: u64,
    /// The bytes before `position` that the wanted range starts in. Ranges that lie within one
    /// block are served from that block, with no copy.
    held: Vec<u8>,
    rereads: u8,
}

impl Reader {
    pub(super) fn new(walker: impl Walker + 'static, first_len: usize) -> Self {
        Self {
            walker: Box::new(walker),
            want: Some(Want { offset: 0, len: first_len }),
            position: 0,
            held: Vec::new(),
            rereads: 0,
        }
    }

    pub(in crate::detect) fn feed(&mut self, block: &[u8]) {
        let start = self.position;
        self.position += block.len() as u64;
        if !self.held.is_empty() {
            self.held.extend_from_slice(block);
            self.serve_held(false);
        } else if let Some(unread) = self.serve(start, block, false) {
            self.held.extend_from_slice(block.after(unread));
        }
    }

    pub(in crate::detect) fn skip_to(&mut self, offset: u64) {
        self.serve_held(true);
        self.position = offset;
        if self.want.is_none_or(|want| want.offset < offset) {
            self.want = self.walker.resume(offset);
        }
    }

    pub(in crate::detect) fn settled(&self) -> Option<&'static Format> {
        self.want.is_none().then(|| self.walker.conclude(false).format)
    }

    pub(in crate::detect) fn finish(mut self, complete: bool) -> (Detected, Contents) {
        self.serve_held(true);
        (self.walker.conclude(complete), self.walker.contents())
    }

    fn serve_held(&mut self, last: bool) {
        let mut held = std::mem::take(&mut self.held);
        let unread = self.serve(self.position - held.len() as u64, &held, last);
        held.drain(..unread.unwrap_or(held.len()));
        self.held = held;
    }

    /// Serves each range that lies in `bytes`, or if these are the `last`, that starts in them.
    /// Returns where in `bytes` the first range that is left starts.
    fn serve(&mut self, start: u64, bytes: &[u8], last: bool) -> Option<usize> {
        loop {
            let want = self.want?;
            let at = usize::try_from(want.offset.checked_sub(start)?).ok().filter(|&at| at < bytes.len())?;
            let range = bytes.after(at).upto(want.len);
            if range.len() < want.len && !last {
                return Some(at);
            }
            let next = self.walker.read(want.offset, range);
            self.rereads = if next.is_some_and(|next| next.offset == want.offset) { self.rereads + 1 } else { 0 };
            self.want = next.filter(|next| next.offset >= want.offset && self.rereads <= REREADS);
        }
    }
}
