//! ZIP archives (PKWARE's APPNOTE): local headers as they pass, then the central directory.

mod names;
mod package;

use memchr::memmem;
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use super::walked::Named;
use crate::bytes::{BLOCK, Bytes};
use crate::catalog::ZIP;
use crate::detect::detected::{Contents, Detected};
use crate::read::walk::{Walker, Want, want};
use names::Names;
use package::{Package, Part};

/// A header with its name and extra field; no name that matters is longer.
pub(super) const RECORD: usize = 512;
/// How much of a deciding entry is read, before inflation.
const PACKED_CAP: usize = 32 * 1024;

const LOCAL: &[u8] = b"PK\x03\x04";
const CENTRAL: &[u8] = b"PK\x01\x02";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";

/// iWork '09 marks an encrypted entry by its compression method, and not by the flag.
const IWORK_CIPHERS: [u16; 2] = [0x636B, 0x636C];

/// Windows overlap by more than a descriptor and the signature after it.
const OVERLAP: usize = 32;

#[derive(Default)]
#[expect(clippy::struct_excessive_bools, reason = "any of them can hold together")]
pub(super) struct Zip {
    state: State,
    /// The names in local headers that followed each other from the start of the file.
    local: Names,
    /// The names in the latest run of central headers. An archive stored inside has its own, earlier.
    central: Names,
    in_directory: bool,
    /// The chain of local headers broke, so one that is found may belong to an archive inside.
    lost: bool,
    ended: bool,
    encrypted: bool,
    package: Package,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Record,
    /// At the data of an entry that decides the format.
    Part { part: Part, deflated: bool, size: Option<u64> },
    /// Looking for the next record: any, or the one that ends an entry whose data starts here.
    Search { entry_start: Option<u64> },
}

impl Zip {
    fn read_record(&mut self, offset: u64, record: &[u8]) -> Option<Want> {
        let was_in_directory = std::mem::replace(&mut self.in_directory, record.starts_with(CENTRAL));
        match record.upto(4) {
            LOCAL => self.read_local(offset, record),
            CENTRAL => {
                if self.lost && !was_in_directory {
                    self.central = Names::default();
                }
                let [name, extra, comment] = [28, 30, 32].map(|at| record.le16(at).unwrap_or_default());
                self.central.add(record.after(46).upto(name.into()));
                self.encrypted |= record.le16(8)? & 1 != 0;
                want(offset, 46 + u64::from(name) + u64::from(extra) + u64::from(comment), RECORD)
            }
            // A split archive that fitted one volume starts with a marker.
            DESCRIPTOR | b"PK00" if offset == 0 => want(0, 4, RECORD),
            signature => {
                let is_end = matches!(signature, [b'P', b'K', 5 | 6, 6]);
                self.ended |= is_end;
                self.lost |= !is_end;
                self.search(offset, None)
            }
        }
    }

    fn read_local(&mut self, offset: u64, header: &[u8]) -> Option<Want> {
        let (flags, method) = (header.le16(6)?, header.le16(8)?);
        let (name_len, extra_len) = (usize::from(header.le16(26)?), usize::from(header.le16(28)?));
        let name = header.after(30).upto(name_len);
        if !self.lost {
            self.local.add(name);
            self.encrypted |= flags & 1 != 0 || IWORK_CIPHERS.contains(&method);
        }
        let data = offset.checked_add((30 + name_len + extra_len) as u64)?;
        let size = match header.le32(18)? {
            _ if flags & 8 != 0 => None,
            u32::MAX => zip64_size(header.after(30 + name_len).upto(extra_len)),
            size => Some(size.into()),
        };
        let is_readable = flags & 1 == 0 && matches!(method, 0 | 8) && size != Some(0);
        match self.package.wants(name).filter(|_| is_readable) {
            Some(part) => {
                self.state = State::Part { part, deflated: method == 8, size };
                let len = size.and_then(|size| usize::try_from(size).ok()).unwrap_or(usize::MAX);
                want(data, 0, len.min(part.cap()).min(PACKED_CAP))
            }
            None => self.skip_data(data, size),
        }
    }

    fn skip_data(&mut self, start: u64, size: Option<u64>) -> Option<Want> {
        let Some(size) = size else { return self.search(start, Some(start)) };
        self.state = State::Record;
        want(start, size, RECORD)
    }

    fn search(&mut self, offset: u64, entry_start: Option<u64>) -> Option<Want> {
        self.state = State::Search { entry_start };
        want(offset, 0, BLOCK)
    }

    fn read_window(&mut self, offset: u64, window: &[u8], entry_start: Option<u64>) -> Option<Want> {
        let next_record = |at: usize| match entry_start {
            Some(start) => record_after_entry(window, at, offset + at as u64 - start),
            None => [LOCAL, CENTRAL].contains(&window.after(at).upto(4)).then_some(at),
        };
        match memmem::find_iter(window, b"PK").find_map(next_record) {
            Some(at) => {
                self.state = State::Record;
                want(offset, at as u64, RECORD)
            }
            None if window.len() < BLOCK => None,
            None => want(offset, (BLOCK - OVERLAP) as u64, BLOCK),
        }
    }
}

/// Where the next record starts, if the signature at `at` ends an entry after `passed` bytes.
///
/// The descriptor must state that very size, so an archive stored inside cannot end the entry.
fn record_after_entry(window: &[u8], at: usize, passed: u64) -> Option<usize> {
    let states = |field: usize, size: u64| window.le32(field).is_some_and(|low| u64::from(low) == size % (1 << 32));
    match window.after(at).upto(4) {
        DESCRIPTOR if states(at + 8, passed) => [at + 16, at + 24].into_iter().find(|&next| window.has(next, b"PK")),
        // The descriptor's signature is optional, and its two sizes take four or eight bytes each.
        LOCAL | CENTRAL => {
            let is_bare = |len: usize| at >= len && passed >= len as u64 && states(at + 4 - len, passed - len as u64);
            (is_bare(12) || is_bare(20)).then_some(at)
        }
        _ => None,
    }
}

/// The compressed size in the ZIP64 field of a local header.
fn zip64_size(mut extra: &[u8]) -> Option<u64> {
    while extra.le16(0)? != 1 {
        extra = extra.after(4 + usize::from(extra.le16(2)?));
    }
    extra.le64(12)
}

impl Walker for Zip {
    fn first_len(&self) -> usize {
        RECORD
    }

    fn read(&mut self, offset: u64, bytes: &[u8]) -> Option<Want> {
        match self.state {
            State::Record => self.read_record(offset, bytes),
            State::Search { entry_start } => self.read_window(offset, bytes, entry_start),
            State::Part { part, deflated, size } => {
                if deflated {
                    let inflated = decompress_to_vec_with_limit(bytes, part.cap()).unwrap_or_else(|error| error.output);
                    self.package.read(part, &inflated);
                } else {
                    self.package.read(part, bytes);
                }
                self.skip_data(offset, size)
            }
        }
    }

    fn resume(&mut self, offset: u64) -> Option<Want> {
        (self.lost, self.in_directory) = (true, false);
        self.search(offset, None)
    }
}

impl Named for Zip {
    fn name(&self, complete: bool) -> Detected {
        self.package.format(self.local | self.central).unwrap_or(if complete && self.ended {
            Detected::certain(&ZIP, "signature and directory")
        } else {
            Detected::likely(&ZIP, "signature")
        })
    }

    fn contents(&self) -> Contents {
        let names = self.local | self.central;
        Contents {
            macros: self.package.macros(names),
            encryption: (self.encrypted || self.package.is_encrypted(names)).then_some("encrypted entry"),
        }
    }
}
