//! The number of pages: from the last trailer to its catalog, and on to the root of the page tree (7.7).
//!
//! An update appends new versions of objects, so the last version of each counts.

use super::dictionary::Dictionary;
use super::word::Word;
use crate::heap::{Heap, flat};

/// How many catalogs, and how many nodes with no parent, are kept.
const MAX_OBJECTS: usize = 256;

#[derive(Default)]
pub(super) struct Pages {
    catalog: Option<u32>,
    /// The catalogs with the trees that they name, and the nodes with the pages that they count.
    trees: Vec<Version>,
    counts: Vec<Version>,
}

#[derive(Clone, Copy)]
struct Version {
    number: u32,
    offset: u64,
    value: u32,
}

impl Pages {
    /// Looks at the dictionary of the object or trailer at `offset`. Encrypted objects pass out of their order.
    pub(super) fn pass(&mut self, number: Option<u32>, offset: u64, dictionary: &Dictionary) {
        self.catalog = dictionary.catalog.or(self.catalog);
        let version = |value: Option<u32>| Some(Version { number: number?, offset, value: value? });
        set(&mut self.trees, version(dictionary.page_tree));
        set(&mut self.counts, version(dictionary.pages).filter(|_| !dictionary.words.has(Word::Parent)));
    }

    pub(super) fn count(&self) -> Option<u32> {
        let get = |list: &[Version], wanted| list.iter().find(|it| it.number == wanted).map(|it| it.value);
        get(&self.counts, get(&self.trees, self.catalog?)?)
    }
}

fn set(list: &mut Vec<Version>, version: Option<Version>) {
    let Some(version) = version else { return };
    let earlier = list.extract_if(.., |it| it.number == version.number);
    let latest = earlier.chain([version]).max_by_key(|it| it.offset);
    list.drain(..list.len().saturating_sub(MAX_OBJECTS - 1));
    list.extend(latest);
}

impl Heap for Pages {
    fn heap(&self) -> usize {
        flat(&self.trees) + flat(&self.counts)
    }
}
