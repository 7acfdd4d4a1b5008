//! Follows the chains of sectors (MS-CFB 2.3 to 2.5).

use std::ops::Range;

use super::record::{Entry, Header, MINI_CUTOFF, MINI_SECTOR, RESERVED};
use super::stream::Stream;

/// The allocation table of a file of 1 GiB, or of 64 GiB with large sectors.
const MAX_TABLE_SECTORS: usize = 16 * 1024;
/// How many sectors of the directory, of the mini stream's table and of the mini stream are followed.
const MAX_CHAIN: usize = 4096;

/// What is known of a file's sectors.
pub(super) trait Sectors {
    /// How many the file has.
    fn count(&self) -> u32;

    /// The link at `index` in a sector of some table.
    fn link(&self, sector: u32, index: usize) -> Option<u32>;

    fn entry(&self, sector: u32, slot: usize) -> Option<Entry>;

    /// The next sector that looks like directory.
    fn directory_after(&self, sector: u32) -> Option<u32>;

    /// Where a sector lies among the bytes that were read as data, if it does.
    fn position(&self, sector: u32) -> Option<u64>;
}

/// Part of the file is there, but was not kept.
pub(super) struct NotKept;

pub(super) struct Layout<'a, S> {
    header: &'a Header,
    sectors: &'a S,
    table: Vec<u32>,
    /// Whether `table` lists all that the file does.
    has_all_tables: bool,
    directory: Vec<u32>,
    mini_table: Vec<u32>,
    mini_stream: Vec<u32>,
}

impl<'a, S: Sectors> Layout<'a, S> {
    pub(super) fn new(header: &'a Header, sectors: &'a S) -> Self {
        let (table, has_all_tables) = table_sectors(header, sectors);
        let (directory, mini_table, mini_stream) = Default::default();
        let mut layout = Self { header, sectors, table, has_all_tables, directory, mini_table, mini_stream };
        // Where the table was not read, it helps that writers extend the directory towards the end.
        let next_of_directory =
            |&sector: &u32| layout.next(sector).ok().flatten().or_else(|| sectors.directory_after(sector));
        let directory = std::iter::successors(Some(header.directory), next_of_directory);
        layout.directory = directory.take_while(|&sector| sector < RESERVED).take(layout.longest_chain()).collect();
        layout.mini_table = layout.chain(header.mini_table);
        layout.mini_stream = layout.entry(0).map(|root| layout.chain(root.start)).unwrap_or_default();
        layout
    }

    /// No chain is longer than the file, so this also ends one that loops.
    fn longest_chain(&self) -> usize {
        MAX_CHAIN.min(self.sectors.count() as usize)
    }

    fn chain(&self, first: u32) -> Vec<u32> {
        let chain = std::iter::successors(Some(first), |&sector| self.next(sector).ok().flatten());
        chain.take_while(|&sector| sector < RESERVED).take(self.longest_chain()).collect()
    }

    /// The link of `item` in a table. `None` if the file itself lacks it.
    fn link_in(&self, table: &[u32], is_all: bool, item: u32) -> Result<Option<u32>, NotKept> {
        let per_sector = self.header.links_per_sector();
        match table.get(item as usize / per_sector) {
            Some(&sector) if sector >= self.sectors.count() => Ok(None),
            Some(&sector) => self.sectors.link(sector, item as usize % per_sector).map(Some).ok_or(NotKept),
            None if is_all => Ok(None),
            None => Err(NotKept),
        }
    }

    /// The sectors of the tables and of the directory.
    pub(super) fn own_sectors(&self) -> impl Iterator<Item = u32> {
        let stated = self.table.iter().take(self.header.table_len as usize);
        stated.chain(&self.directory).chain(&self.mini_table).copied()
    }

    pub(super) fn next(&self, sector: u32) -> Result<Option<u32>, NotKept> {
        self.link_in(&self.table, self.has_all_tables, sector)
    }

    /// Whether a chain that was followed has all that the file has of it.
    fn is_whole(&self, chain: &[u32]) -> bool {
        chain.len() < MAX_CHAIN && chain.last().is_none_or(|&last| self.next(last).is_ok())
    }

    pub(super) fn file_len(&self) -> u64 {
        self.header.offset_of(self.sectors.count())
    }

    pub(super) fn entry_count(&self) -> usize {
        self.directory.len() * (self.header.sector_len / Entry::LEN)
    }

    pub(super) fn entry(&self, id: usize) -> Option<Entry> {
        let per_sector = self.header.sector_len / Entry::LEN;
        self.sectors.entry(*self.directory.get(id / per_sector)?, id % per_sector)
    }

    /// Whether the directory's chain was followed, and not guessed.
    pub(super) fn knows_directory(&self) -> bool {
        self.directory.len() < MAX_CHAIN && self.directory.iter().all(|&sector| self.next(sector).is_ok())
    }

    /// Whether the file has the sector of this entry.
    pub(super) fn has_place_for(&self, id: usize) -> bool {
        let sector = self.directory.get(id / (self.header.sector_len / Entry::LEN));
        sector.is_some_and(|&sector| sector < self.sectors.count())
    }

    /// Where a stream lies, as far as the file has it.
    pub(super) fn locate(&self, entry: &Entry) -> Result<Stream, NotKept> {
        let (mut left, mut next) = (u64::from(entry.size).min(self.file_len()), Some(entry.start));
        let is_mini = u64::from(entry.size) < MINI_CUTOFF;
        let mut stream = Stream::default();
        while let Some(item) = next.filter(|&item| item < RESERVED && left > 0) {
            let Some(Range { start, end }) = (if is_mini { self.mini_sector(item) } else { self.sector(item) })? else {
                break;
            };
            let len = left.min(end - start);
            stream.push(start..start + len).ok_or(NotKept)?;
            left -= len;
            next = match left {
                0 => None,
                _ if is_mini => self.link_in(&self.mini_table, self.is_whole(&self.mini_table), item)?,
                _ => self.next(item)?,
            };
        }
        Ok(stream)
    }

    fn sector(&self, sector: u32) -> Result<Option<Range<u64>>, NotKept> {
        if sector >= self.sectors.count() {
            return Ok(None);
        }
        let start = self.sectors.position(sector).ok_or(NotKept)?;
        Ok(Some(start..start + self.header.sector_len as u64))
    }

    fn mini_sector(&self, item: u32) -> Result<Option<Range<u64>>, NotKept> {
        let (offset, sector_len) = (u64::from(item) * MINI_SECTOR, self.header.sector_len as u64);
        match usize::try_from(offset / sector_len).ok().and_then(|index| self.mini_stream.get(index)) {
            Some(&sector) => {
                let start = self.sector(sector)?.map(|range| range.start + offset % sector_len);
                Ok(start.map(|start| start..start + MINI_SECTOR))
            }
            None if self.is_whole(&self.mini_stream) => Ok(None),
            None => Err(NotKept),
        }
    }
}

/// The sectors of the allocation table, in order, and whether that is all of them.
fn table_sectors(header: &Header, sectors: &impl Sectors) -> (Vec<u32>, bool) {
    let last = header.links_per_sector() - 1;
    let needed = (sectors.count() as usize).div_ceil(header.links_per_sector());
    let (mut table, mut index) = (header.table.clone(), header.index);
    while table.len() < needed && index < sectors.count() {
        let next = sectors.link(index, last).filter(|_| table.len() + last <= MAX_TABLE_SECTORS);
        let Some(next) = next else { return (table, false) };
        table.extend((0..last).map_while(|place| sectors.link(index, place)));
        index = next;
    }
    (table, true)
}
