//! A compound file's directory, put together from sectors that arrive in any order.

use super::formats::Stream;
use crate::bytes::Bytes;

const ENTRY: usize = 128;
/// Bounds on what is kept: 128 KiB of entries, and 64 KiB of the allocation table.
const MAX_ENTRIES: usize = 8192;
const MAX_JUMPS: usize = 8192;
/// Values from here up end a chain, or stand for no sector or entry.
const RESERVED: u32 = 0xFFFF_FFFA;

#[derive(Clone, Copy)]
struct Entry {
    stream: Option<Stream>,
    /// The left and right sibling.
    siblings: [u32; 2],
    child: u32,
}

#[derive(Default)]
pub(super) struct Directory {
    first_sector: u32,
    entries_per_sector: usize,
    class: [u8; 16],
    /// The numbers of the sectors that look like directory, ascending, and their entries.
    sectors: Vec<u32>,
    entries: Vec<Entry>,
    /// The links of the allocation table that do not simply lead to the next sector.
    jumps: Vec<(u32, u32)>,
    /// A VBA project was in a sector that there was no room to keep.
    overflowed_project: bool,
}

/// The root storage.
pub(super) struct Root {
    pub(super) class: [u8; 16],
    children: u64,
    descendants: u64,
}

impl Root {
    pub(super) fn has(&self, stream: Stream) -> bool {
        self.children & 1 << stream as u8 != 0
    }

    /// Whether the file, or any object embedded in it, has the stream.
    pub(super) fn has_anywhere(&self, stream: Stream) -> bool {
        self.descendants & 1 << stream as u8 != 0
    }
}

impl Entry {
    /// A storage, stream or root with a terminated name.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let name_len = usize::from(bytes.le16(64)?);
        let is_entry = matches!(bytes.array(66)?, [1 | 2 | 5, 0 | 1]) && name_len <= 64 && name_len % 2 == 0;
        is_entry.then_some(())?;
        Some(Self {
            stream: Stream::named(bytes.upto(name_len.saturating_sub(2))),
            siblings: [bytes.le32(68)?, bytes.le32(72)?],
            child: bytes.le32(76)?,
        })
    }

    const UNUSED: Self = Self { stream: None, siblings: [u32::MAX; 2], child: u32::MAX };
}

impl Directory {
    pub(super) fn new(first_sector: u32, sector_len: usize) -> Self {
        Self { first_sector, entries_per_sector: sector_len / ENTRY, ..Self::default() }
    }

    /// Reads the sector that is at `place` in the allocation table.
    pub(super) fn read_table(&mut self, place: u32, sector: &[u8]) {
        let per_sector = u32::try_from(self.entries_per_sector * ENTRY / 4).unwrap_or_default();
        let links = (place * per_sector..).zip(sector.as_chunks().0.iter().map(|&next| u32::from_le_bytes(next)));
        let room = MAX_JUMPS - self.jumps.len();
        self.jumps.extend(links.filter(|&(from, next)| next != from + 1 && next != u32::MAX).take(room));
    }

    pub(super) fn read_sector(&mut self, number: u32, sector: &[u8]) {
        let slots = sector.chunks_exact(ENTRY);
        let is_named =
            |slot: &[u8]| matches!(slot.array(64), Some([4..=64, 0, 1 | 2 | 5, 0 | 1])) && slot.has(1, b"\0");
        let is_first = number == self.first_sector;
        if !is_first && !slots.clone().any(is_named) {
            return;
        }
        let mut entries = slots.map(|slot| Entry::parse(slot).unwrap_or(Entry::UNUSED));
        if is_first {
            self.class = sector.array(80).unwrap_or_default();
        } else if self.entries.len() >= MAX_ENTRIES {
            self.overflowed_project |= entries.any(|entry| entry.stream == Some(Stream::VbaProject));
            return;
        }
        self.sectors.push(number);
        self.entries.extend(entries.chain(std::iter::repeat(Entry::UNUSED)).take(self.entries_per_sector));
    }

    /// The root, if its sector was read.
    pub(super) fn root(&self) -> Option<Root> {
        let chain = self.chain();
        let entry = |id: u32| {
            let id = id as usize;
            self.entries.get(chain.get(id / self.entries_per_sector)?.as_ref()? + id % self.entries_per_sector)
        };
        chain.first()?.as_ref()?;
        let bit = |entry: &Entry| entry.stream.map_or(0, |stream| 1 << stream as u8);
        // Counting the visits ends the walk of a tree that loops.
        let (mut children, mut pending) = (0, vec![entry(0)?.child]);
        for _ in 0..=2 * self.entries.len() {
            let Some(id) = pending.pop() else { break };
            if let Some(entry) = entry(id) {
                children |= bit(entry);
                pending.extend(entry.siblings.into_iter().filter(|&sibling| sibling < RESERVED));
            }
        }
        let overflow = u64::from(self.overflowed_project) << Stream::VbaProject as u8;
        let descendants = self.entries.iter().fold(overflow, |all, entry| all | bit(entry));
        Some(Root { class: self.class, children, descendants })
    }

    /// For each sector of the directory, in order, where its entries start in `entries`.
    fn chain(&self) -> Vec<Option<usize>> {
        let mut jumps = self.jumps.clone();
        jumps.sort_unstable();
        let last_known = jumps.last().map(|&(from, _)| from);
        let next = |&sector: &u32| match jumps.binary_search_by_key(&sector, |&(from, _)| from) {
            Ok(found) => jumps.get(found).map(|&(_, next)| next).filter(|&next| next < RESERVED),
            Err(_) if Some(sector) < last_known => Some(sector + 1),
            // That part of the table was not read. Writers extend the directory towards the end.
            Err(_) => self.sectors.get(self.sectors.partition_point(|&other| other <= sector)).copied(),
        };
        std::iter::successors(Some(self.first_sector), next)
            .take(2 * self.sectors.len())
            .map(|sector| Some(self.sectors.binary_search(&sector).ok()? * self.entries_per_sector))
            .collect()
    }
}
