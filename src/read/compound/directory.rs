//! The tree of storages and streams (MS-CFB 2.6).

use super::layout::{Layout, Sectors};
use super::record::{Entry, RESERVED};

const ROOT: usize = 0;
/// How many storages of a path are named.
const MAX_PATH: usize = 8;
const MAX_ENTRIES: usize = 16 * 1024;

pub(super) struct Directory<'a, S> {
    pub(super) layout: Layout<'a, S>,
    /// The storage that holds each entry, for those that the tree reaches.
    parents: Vec<Option<u16>>,
    /// The tree leads to an entry that the file has, and that is not known.
    pub(super) has_gaps: bool,
}

impl<'a, S: Sectors> Directory<'a, S> {
    pub(super) fn new(layout: Layout<'a, S>) -> Self {
        let mut parents = vec![None; layout.entry_count().min(MAX_ENTRIES)];
        let root = layout.entry(ROOT);
        let mut has_gaps = !layout.knows_directory() || (root.is_none() && layout.has_place_for(ROOT));
        let mut pending: Vec<(u32, u16)> = root.map(|root| (root.child, 0)).into_iter().collect();
        while let Some((id, parent)) = pending.pop() {
            let index = id as usize;
            match (parents.get_mut(index), layout.entry(index), u16::try_from(id)) {
                // An entry is visited once, which ends the walk of a tree that loops.
                (Some(Some(_)), ..) | (_, _, Ok(0)) => {}
                (Some(slot), Some(entry), Ok(id)) => {
                    *slot = Some(parent);
                    let [left, right] = entry.siblings;
                    let child = if entry.is_stream { RESERVED } else { entry.child };
                    pending.extend(
                        [(left, parent), (right, parent), (child, id)].into_iter().filter(|&(id, _)| id < RESERVED),
                    );
                }
                _ => has_gaps |= layout.has_place_for(index),
            }
        }
        Self { layout, parents, has_gaps }
    }

    pub(super) fn root(&self) -> Option<Entry> {
        self.layout.entry(ROOT)
    }

    /// Every entry with its number, whether or not the tree reaches it: some readers list them all.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, Entry)> {
        (1..self.parents.len()).filter_map(|id| Some((id, self.layout.entry(id)?)))
    }

    pub(super) fn parent(&self, id: usize) -> Option<usize> {
        self.parents.get(id).copied().flatten().map(usize::from)
    }

    /// The entries in the same storage as this one.
    pub(super) fn siblings(&self, id: usize) -> impl Iterator<Item = Entry> {
        let parent = self.parent(id);
        (1..self.parents.len())
            .filter(move |&other| self.parent(other) == parent)
            .filter_map(|id| self.layout.entry(id))
    }

    pub(super) fn is_in_root(&self, id: usize) -> bool {
        self.parent(id) == Some(ROOT)
    }

    /// The storages that lead to an entry, outermost first.
    pub(super) fn storages(&self, id: usize) -> Vec<Entry> {
        let ids = std::iter::successors(self.parent(id), |&id| self.parent(id)).take_while(|&id| id != ROOT);
        let mut storages: Vec<Entry> = ids.take(MAX_PATH).filter_map(|id| self.layout.entry(id)).collect();
        storages.reverse();
        storages
    }
}
