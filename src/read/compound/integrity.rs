//! Whether a compound file has all the sectors that its tables and its directory call for.

use super::layout::{Layout, NotKept, Sectors};
use super::record::{Header, MINI_CUTOFF, RESERVED};
use crate::read::facts::Integrity;

/// For a file of `size` bytes. It is unchecked if one of its tables was too large to keep.
pub(super) fn check(header: &Header, layout: &Layout<'_, impl Sectors>, size: u64) -> Integrity {
    let sector_len = header.sector_len as u64;
    let has = |sector: u32, len: u64| header.offset_of(sector) + len <= size;
    if !layout.own_sectors().chain([header.directory]).all(|sector| sector >= RESERVED || has(sector, sector_len)) {
        return Integrity::CutShort;
    }
    if layout.entry(0).is_none() {
        return Integrity::Damaged;
    }
    // Chains that share no sector have no more links than the file has sectors.
    let mut links_left = 2 * layout.file_len() / sector_len;
    for (id, entry) in (0..layout.entry_count()).filter_map(|id| Some((id, layout.entry(id)?))) {
        // The root's stream holds all the short ones.
        let is_chained = id == 0 || (entry.is_stream && u64::from(entry.size) >= MINI_CUTOFF);
        let (mut sector, mut left) = (entry.start, if is_chained { u64::from(entry.size) } else { 0 });
        while left > 0 {
            if sector >= RESERVED || links_left == 0 {
                return Integrity::Damaged;
            }
            if !has(sector, left.min(sector_len)) {
                return Integrity::CutShort;
            }
            (left, links_left) = (left.saturating_sub(sector_len), links_left - 1);
            sector = match layout.next(sector) {
                Ok(next) => next.unwrap_or(RESERVED),
                Err(NotKept) => return Integrity::Unchecked,
            };
        }
    }
    Integrity::Intact
}
