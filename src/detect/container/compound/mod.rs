//! Compound files (MS-CFB), whose directory may lie anywhere.
//!
//! The allocation table that chains the directory may come after it, so every sector that looks
//! like a piece of directory is noted as it passes, and the chain is followed at the end.

mod directory;
mod formats;

use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::walked::Named;
use crate::bytes::{BLOCK, Bytes};
use crate::catalog::{COMPOUND, office};
use crate::detect::detected::{Contents, Detected};
use crate::read::walk::{Walker, Want, want};
use directory::Directory;

pub(super) const HEADER: usize = 512;

/// The start of PowerPoint's `VBAInfoContainer`, which lies inside its main stream.
static VBA_INFO: LazyLock<Finder> = LazyLock::new(|| Finder::new(b"\xFF\x03\x14\0\0\0\x02\0\0\x04\x0C\0\0\0"));

#[derive(Default)]
pub(super) struct Compound {
    sector_len: usize,
    /// The sectors of the allocation table that the header lists, each with its place in the table.
    table_sectors: Vec<(u32, u32)>,
    directory: Directory,
    signs: Signs,
}

/// What the streams showed, without our knowing whose streams they are.
#[derive(Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is found apart from the others")]
struct Signs {
    slide_macros: bool,
    macro_sheet: bool,
    locked_document: bool,
    locked_workbook: bool,
}

impl Compound {
    fn read_header(&mut self, header: &[u8]) -> Option<Want> {
        self.sector_len = 1 << header.le16(30).filter(|shift| matches!(shift, 9 | 12))?;
        self.directory = Directory::new(header.le32(48)?, self.sector_len);
        let listed = header.after(76).as_chunks().0.iter().map(|&sector| u32::from_le_bytes(sector));
        self.table_sectors = listed.zip(0..).filter(|&(sector, _)| sector != u32::MAX).collect();
        self.table_sectors.sort_unstable();
        self.resume(self.sector_len as u64)
    }

    fn read_sector(&mut self, number: u32, sector: &[u8]) {
        match self.table_sectors.binary_search_by_key(&number, |&(sector, _)| sector) {
            Ok(found) => {
                let place = self.table_sectors.get(found).map_or(0, |&(_, place)| place);
                self.directory.read_table(place, sector);
            }
            Err(_) => self.directory.read_sector(number, sector),
        }
        match sector {
            // Word's file information block, with its `fEncrypted` bit.
            [0xEC, 0xA5, _, 0, _, _, _, _, _, _, _, flags, ..] => self.signs.locked_document |= flags & 1 != 0,
            // Excel's first record, which a `FilePass` record follows in a locked workbook.
            [0x09, 0x08, len @ (8 | 16), 0, 0, 5 | 6, kind, 0, ..] => {
                let next = sector.after(4 + usize::from(*len));
                self.signs.locked_workbook |= next.starts_with(b"\x2F\0") || next.starts_with(b"\x86\0\0\0\x2F\0");
                self.signs.macro_sheet |= *kind == 0x40;
            }
            _ => {}
        }
    }
}

impl Walker for Compound {
    fn first_len(&self) -> usize {
        HEADER
    }

    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        if offset == 0 {
            return self.read_header(bytes);
        }
        let first = u32::try_from(offset / self.sector_len as u64 - 1).ok()?;
        for (sector, number) in bytes.chunks(self.sector_len).zip(first..u32::MAX) {
            self.read_sector(number, sector);
        }
        self.signs.slide_macros |= VBA_INFO.find_iter(bytes).any(|at| bytes.le32(at + 18) == Some(1));
        self.resume(offset + bytes.len() as u64)
    }

    /// Asks for whole sectors up to the end of a block, so that nothing has to be copied.
    fn resume(&mut self, offset: u64) -> Option<Want> {
        let start = offset.checked_next_multiple_of(self.sector_len as u64)?;
        want(start, 0, BLOCK - usize::try_from(start % BLOCK as u64).ok()?)
    }
}

impl Named for Compound {
    fn name(&self, complete: bool) -> Detected {
        let root = self.directory.root();
        match root.as_ref().and_then(formats::identify) {
            Some(format) => Detected::certain(format, "streams of the compound file"),
            None if complete && root.is_some() => Detected::certain(&COMPOUND, "signature and directory"),
            None => Detected::likely(&COMPOUND, "signature"),
        }
    }

    fn contents(&self) -> Contents {
        let Some(root) = self.directory.root() else { return Contents::default() };
        let format = formats::identify(&root);
        let is = |other| format == Some(other);
        let has_project =
            root.has_anywhere(formats::Stream::VbaProject) || (self.signs.slide_macros && is(&office::PPT));
        let is_locked = (self.signs.locked_document && is(&office::DOC))
            || (self.signs.locked_workbook && is(&office::XLS))
            || root.has(formats::Stream::Encrypted);
        let macro_sheet = (self.signs.macro_sheet && is(&office::XLS)).then_some("Excel 4 macro sheet");
        Contents {
            macros: has_project.then_some("VBA project").or(macro_sheet),
            encryption: is_locked.then_some("password-protected Office document"),
        }
    }
}
