//! The files that a document embeds (7.11.4). Their names stand in other objects, before them or after.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::heap::{Heap, flat};
use crate::read::event::Listener;
use crate::read::item::{Item, Obstacle};

/// How many names are kept. No answer lists more files.
pub(super) const MAX_NAMES: usize = 100;
const MAX_OPENED: usize = 4096;

#[derive(Default)]
pub(super) struct Attachments {
    names: Vec<(u32, Vec<u8>)>,
    /// The streams that were told as members, to their end.
    opened: Vec<u32>,
}

impl Attachments {
    pub(super) fn add_names(&mut self, names: &mut Vec<(u32, Vec<u8>)>) {
        self.names.extend(names.drain(..).take(MAX_NAMES - self.names.len()));
    }

    pub(super) fn add_opened(&mut self, stream: u32) {
        if self.opened.len() < MAX_OPENED {
            self.opened.push(stream);
        }
    }

    /// `referenced` are the streams that the document uses as attachments. Strings are not decrypted.
    pub(super) fn finish(&mut self, referenced: &[u32], is_encrypted: bool, listener: &mut dyn Listener) {
        self.opened.sort_unstable();
        if referenced.iter().any(|stream| self.opened.binary_search(stream).is_err()) {
            listener.unopened(Obstacle::Method);
        }
        for (number, name) in self.names.iter().filter(|_| !is_encrypted) {
            let unmarked = if str::from_utf8(name).is_ok() { UTF_8 } else { WINDOWS_1252 };
            let encoding = Encoding::for_bom(name).map_or(unmarked, |(encoding, _)| encoding);
            listener.item(Item::Named { number: *number, path: encoding.decode_with_bom_removal(name).0.as_bytes() });
        }
    }
}

impl Heap for Attachments {
    fn heap(&self) -> usize {
        flat(&self.names) + self.names.iter().map(|(_, name)| name.heap()).sum::<usize>() + self.opened.heap()
    }
}
