//! The number of pages: from the last trailer to its catalog, and on to the root of the page tree (7.7).
//!
//! An update appends new versions of objects, so the last version of each counts.

use super::dictionary::Dictionary;
use super::word::Word;
use crate::heap::holds;

/// How many catalogs, and how many nodes with no parent, are kept.
const MAX_OBJECTS: usize = 256;

#[derive(Default)]
pub(super) struct Pages {
    catalog: Option<u32>,
    /// The numbers of objects, each with the tree that it names or the pages that it counts.
    trees: Vec<(u32, u32)>,
    counts: Vec<(u32, u32)>,
}

impl Pages {
    /// Looks at an object's or a trailer's dictionary.
    pub(super) fn pass(&mut self, number: Option<u32>, dictionary: &Dictionary) {
        self.catalog = dictionary.catalog.or(self.catalog);
        set(&mut self.trees, number.zip(dictionary.page_tree));
        set(&mut self.counts, number.zip(dictionary.pages).filter(|_| !dictionary.words.has(Word::Parent)));
    }

    pub(super) fn count(&self) -> Option<u32> {
        let get =
            |list: &[(u32, u32)], wanted| list.iter().find(|&&(number, _)| number == wanted).map(|&(_, value)| value);
        get(&self.counts, get(&self.trees, self.catalog?)?)
    }
}

fn set(list: &mut Vec<(u32, u32)>, entry: Option<(u32, u32)>) {
    let Some(entry) = entry else { return };
    list.retain(|&(number, _)| number != entry.0);
    list.drain(..list.len().saturating_sub(MAX_OBJECTS - 1));
    list.push(entry);
}

holds!(Pages: trees, counts);
