//! Keeps the sectors of a large file that could be its tables or its directory.

use std::collections::BTreeMap;

use super::layout::Sectors;
use super::record::{Entry, Header, RESERVED, links};
use crate::heap::holds;

/// About 150 KiB of entries, 100 KiB of tables, and 32 KiB of sectors passed over.
const MAX_ENTRIES: usize = 2304;
const MAX_BREAKS: usize = 12 * 1024;
const MAX_ASIDE: usize = 8 * 1024;
/// What keeping a table's sector costs, counted in breaks.
const SECTOR_COST: usize = 5;

/// Where a table's links stop counting up by one, or stop being the same reserved number.
#[derive(Clone, Copy)]
struct Break {
    index: u16,
    link: u32,
}

pub(super) struct Sieve {
    sector_len: u64,
    count: u32,
    /// The sectors that are said to be tables and have not come yet, in descending order.
    awaited: Vec<u32>,
    index: u32,
    first_of_directory: u32,
    tables: BTreeMap<u32, Box<[Break]>>,
    breaks: usize,
    directory: BTreeMap<u32, Box<[Option<Entry>]>>,
    /// The sectors that were taken for no stream's, so that a stream runs on across them.
    aside: Vec<u32>,
}

impl Sieve {
    pub(super) fn new(header: &Header) -> Self {
        let mut sieve = Self {
            sector_len: header.sector_len as u64,
            count: 0,
            awaited: Vec::new(),
            index: header.index,
            first_of_directory: header.directory,
            tables: BTreeMap::new(),
            breaks: 0,
            directory: BTreeMap::new(),
            aside: Vec::new(),
        };
        sieve.expect(header.table.iter().copied().chain([header.mini_table]));
        sieve
    }

    fn expect(&mut self, tables: impl Iterator<Item = u32>) {
        self.awaited
            .extend(tables.filter(|&sector| sector < RESERVED).take(2048usize.saturating_sub(self.awaited.len())));
        self.awaited.sort_unstable_by(|a, b| b.cmp(a));
    }

    /// Looks at a sector, and returns whether it could be a stream's.
    pub(super) fn sift(&mut self, number: u32, sector: &[u8]) -> bool {
        self.count = number.saturating_add(1);
        let mut is_table = number == self.index;
        while let Some(awaited) = self.awaited.pop_if(|awaited| *awaited <= number) {
            is_table |= awaited == number;
        }
        if number == self.index {
            self.index = links(sector).last().unwrap_or(RESERVED);
            self.expect(links(sector).take((sector.len() / 4).saturating_sub(1)));
        }
        let likeness = if is_table { Likeness::Sure } else { Likeness::to_table(sector) };
        if likeness != Likeness::None {
            self.keep_table(number, sector, is_table);
        }
        let mut slots = sector.chunks_exact(Entry::LEN);
        let is_directory = number == self.first_of_directory || Entry::fill(sector);
        if (is_directory || slots.any(Entry::is_typical))
            && self.directory.len() * (sector.len() / Entry::LEN) < MAX_ENTRIES
        {
            self.directory.insert(number, sector.chunks_exact(Entry::LEN).map(Entry::parse).collect());
        }
        let is_aside = (likeness == Likeness::Sure || is_directory) && self.aside.len() < MAX_ASIDE;
        if is_aside {
            self.aside.push(number);
        }
        !is_aside
    }

    /// Sectors that only look like tables get no more than two thirds of the room.
    fn keep_table(&mut self, number: u32, sector: &[u8], is_listed: bool) {
        let mut expected = None;
        let is_break =
            |&(_, link): &(u16, u32)| expected.replace(if link < RESERVED { link + 1 } else { link }) != Some(link);
        let breaks: Box<[Break]> =
            (0..).zip(links(sector)).filter(is_break).map(|(index, link)| Break { index, link }).collect();
        let total = self.breaks + breaks.len() + SECTOR_COST;
        if total <= if is_listed { MAX_BREAKS } else { MAX_BREAKS * 2 / 3 } {
            self.breaks = total;
            self.tables.insert(number, breaks);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    None,
    Possible,
    Sure,
}

impl Likeness {
    /// In a table nearly every link leads to the next sector, ends a chain or is free.
    fn to_table(sector: &[u8]) -> Self {
        const LARGEST: u32 = 1 << 24;
        let per_sector = sector.len() / 4;
        let (mut steps, mut ends, mut free) = (0, 0, 0);
        for (index, link) in links(sector).enumerate() {
            match link {
                u32::MAX => free += 1,
                RESERVED.. => ends += 1,
                LARGEST.. => return Self::None,
                _ if link as usize % per_sector == (index + 1) % per_sector => steps += 1,
                _ if index - (steps + ends + free) > per_sector / 2 => return Self::None,
                _ => {}
            }
        }
        if 2 * steps > per_sector {
            Self::Sure
        } else if ends + steps > 0 {
            Self::Possible
        } else {
            Self::None
        }
    }
}

impl Sectors for Sieve {
    fn count(&self) -> u32 {
        self.count
    }

    fn link(&self, sector: u32, index: usize) -> Option<u32> {
        let (breaks, index) = (self.tables.get(&sector)?, u16::try_from(index).ok()?);
        let last = breaks.get(breaks.partition_point(|next| next.index <= index).checked_sub(1)?)?;
        Some(if last.link < RESERVED { last.link.saturating_add((index - last.index).into()) } else { last.link })
    }

    fn entry(&self, sector: u32, slot: usize) -> Option<Entry> {
        self.directory.get(&sector)?.get(slot)?.clone()
    }

    fn directory_after(&self, sector: u32) -> Option<u32> {
        self.directory.range(sector.checked_add(1)?..).next().map(|(&sector, _)| sector)
    }

    fn position(&self, sector: u32) -> Option<u64> {
        let aside = self.aside.binary_search(&sector).err()?;
        Some((u64::from(sector) - aside as u64) * self.sector_len)
    }
}

holds!(Sieve: awaited, tables, directory, aside);
