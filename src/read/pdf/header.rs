//! Finds where objects and trailers start (7.3.10, 7.5.5).

use arrayvec::ArrayVec;

use super::lexer::is_space;
use crate::bytes::Bytes;
use crate::read::search::{Search, words};

words! {
    OBJECT = b"obj";
    TRAILER = b"trailer";
    END = b"%EOF";
}

/// How far before the keyword an object's numbers are looked for.
const LOOK_BACK: usize = 48;

/// An object's number and generation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Id {
    pub(super) number: u32,
    pub(super) generation: u32,
}

pub(super) struct Header {
    /// Where in the block the keyword ends.
    pub(super) end: usize,
    /// `None` for a trailer, and for an object whose numbers are not plain.
    pub(super) id: Option<Id>,
}

pub(super) struct Headers {
    objects: Search,
    trailers: Search,
    ends: Search,
    /// The end of the last block.
    recent: ArrayVec<u8, LOOK_BACK>,
}

impl Default for Headers {
    fn default() -> Self {
        Self {
            objects: Search::new(&OBJECT),
            trailers: Search::new(&TRAILER),
            ends: Search::new(&END),
            recent: ArrayVec::new(),
        }
    }
}

impl Headers {
    /// Whether the marker that ends a file, or an update to it, is in the bytes that follow a block's last header.
    pub(super) fn find_end(&mut self, bytes: &[u8]) -> bool {
        self.ends.ends(bytes).last().is_some()
    }

    /// Adds the headers that end in `block` to `found`, in order.
    pub(super) fn find(&mut self, block: &[u8], found: &mut Vec<Header>) {
        let recent = &self.recent;
        let objects = self.objects.ends(block).filter_map(|end| {
            let id = match end.checked_sub(LOOK_BACK) {
                Some(start) => identify(block.upto(end).after(start)),
                None => identify(&last_bytes(recent, block.upto(end))),
            };
            id.ok().map(|id| Header { end, id })
        });
        found.extend(objects);
        let objects = found.len();
        found.extend(self.trailers.ends(block).map(|end| Header { end, id: None }));
        if found.len() > objects {
            found.sort_by_key(|header| header.end);
        }
        self.recent = last_bytes(&self.recent, block);
    }
}

fn last_bytes(earlier: &[u8], later: &[u8]) -> ArrayVec<u8, LOOK_BACK> {
    let later = later.after(later.len().saturating_sub(LOOK_BACK));
    let earlier = earlier.after((earlier.len() + later.len()).saturating_sub(LOOK_BACK));
    let mut last = ArrayVec::new();
    for part in [earlier, later] {
        last.try_extend_from_slice(part).unwrap_or_default();
    }
    last
}

struct NoHeader;

/// The numbers before the keyword with which `bytes` end.
fn identify(bytes: &[u8]) -> Result<Option<Id>, NoHeader> {
    let (before, gap) = split_end(bytes.upto(bytes.len().saturating_sub(OBJECT.needle().len())), is_space);
    let (rest, generation) = split_end(before, |b| b.is_ascii_digit());
    if generation.is_empty() {
        // A comment may stand between the numbers and the keyword, or more white space than is in sight.
        let may_follow_numbers = before.is_empty() || before.ends_with(b".") || gap.iter().any(|b| b"\r\n".contains(b));
        return if may_follow_numbers { Ok(None) } else { Err(NoHeader) };
    }
    let (rest, number) = split_end(split_end(rest, is_space).0, |b| b.is_ascii_digit());
    let parse = |digits| str::from_utf8(digits).ok()?.parse().ok();
    let id = parse(number).zip(parse(generation)).map(|(number, generation)| Id { number, generation });
    Ok(id.filter(|_| !rest.is_empty() && !rest.ends_with(b".")))
}

/// Splits off the longest end whose bytes all satisfy `keep`.
fn split_end(bytes: &[u8], keep: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    bytes.split_at(bytes.iter().rposition(|&b| !keep(b)).map_or(0, |at| at + 1))
}
