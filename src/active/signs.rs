//! Turns what the readers of documents tell into findings.

use super::finding::{ActiveKind, Findings, Record};
use crate::heap::{Heap, flat};
use crate::read::{Event, Place, Sign, Unread};

/// How many findings may wait to be confirmed. Any more count at once.
const MAX_PRESUMED: usize = 128;

pub(super) const LOCKED_ENTRY: &str = "encrypted entry";

/// The kind of a sign. What was not read is taken for the kind that could hide there.
fn describe(sign: Sign) -> (ActiveKind, &'static str) {
    use ActiveKind::{Encrypted, Executable, External, Macro, PdfAction, Script};
    match sign {
        Sign::VbaProject => (Macro, "VBA project"),
        Sign::MacroSheet => (Macro, "Excel 4 macro sheet"),
        Sign::MacroLibrary => (Macro, "macro library"),
        Sign::MacroBinding => (Macro, "event that calls a macro"),
        Sign::PdfScript => (PdfAction, "JavaScript action"),
        Sign::PdfLaunch => (PdfAction, "launch action"),
        Sign::FormScript => (PdfAction, "script in an XFA form"),
        Sign::RemoteTemplate => (External, "template on the network"),
        Sign::RemoteObject => (External, "linked object on the network"),
        Sign::Dde => (External, "DDE command"),
        Sign::PackagedCommand => (Executable, "command line in an OLE package"),
        Sign::ProgramAction => (Executable, "action that starts a program"),
        Sign::LockedEntry => (Encrypted, LOCKED_ENTRY),
        Sign::LockedDocument => (Encrypted, "password-protected Office document"),
        Sign::LockedPdf => (Encrypted, "password-protected PDF"),
        Sign::Unread(unread) => match unread {
            Unread::PackageExpansion => (Macro, "part not read as it expands too far, taken for macros"),
            Unread::Part => (Macro, "part not read as it cannot be decoded, taken for macros"),
            Unread::PackageDirectory => (Macro, "part not read as the ZIP directory disagrees, taken for macros"),
            Unread::PackageSize => (Macro, "parts not read as they are too many, taken for macros"),
            Unread::Declarations => (Macro, "XML not read as it declares entities, taken for macros"),
            Unread::CompoundDirectory => (Macro, "compound file's directory not read whole, taken for macros"),
            Unread::SplitMacro => (Macro, "scattered stream not read in order, taken for macros"),
            Unread::SplitLink => (External, "scattered stream not read in order, taken for a link"),
            Unread::WordCommands => (Macro, "commands of a Word 6 template not read, taken for macros"),
            Unread::Escapes => (External, "escaped text not read, taken for a link"),
            Unread::Object => (Executable, "embedded object not read whole, taken for a program"),
            Unread::Depth => (Executable, "embedded object not read as it lies too deep, taken for a program"),
            Unread::Compressed => (Script, "compressed markup not read whole, taken for script"),
            Unread::PdfObjectStream => (PdfAction, "object stream not read whole, taken for actions"),
            Unread::PdfForm => (PdfAction, "XFA form not read whole, taken for script"),
            Unread::PdfOverlap => (PdfAction, "objects not read as too many overlap, taken for actions"),
            Unread::PdfBeforeKey => (Encrypted, "encrypted streams not read as too many come before their key"),
        },
    }
}

/// Where a finding lies.
#[derive(Clone, Default)]
pub(crate) struct Location {
    path: Vec<u8>,
    /// The key that has to be confirmed for it to count.
    presumed: Option<u64>,
}

/// The findings in a document and in its members.
#[derive(Default)]
pub(crate) struct Signs {
    location: Location,
    /// The signs that have been told at this location.
    told: Vec<Sign>,
    findings: Findings,
    presumed: Vec<(u64, Record)>,
    /// An archive has an encrypted entry, which counts whether or not it is a document.
    pub(super) has_locked_entry: bool,
    pub(super) archive_end: Option<u64>,
}

impl Signs {
    pub(crate) fn hear(&mut self, event: Event<'_>) {
        match event {
            Event::At(place) => {
                let (path, presumed) = match place {
                    Place::Part(path) => (path, None),
                    Place::Presumed(key) => (&[][..], Some(key)),
                };
                path.clone_into(&mut self.location.path);
                self.location.presumed = presumed;
                self.told.clear();
            }
            Event::Confirm(key, path) => {
                for (_, record) in self.presumed.extract_if(.., |(presumed, _)| *presumed == key) {
                    self.findings.add_once(record.within(path));
                }
            }
            Event::Sign(Sign::LockedEntry, _) => self.has_locked_entry = true,
            Event::Sign(sign, offset) if !self.told.contains(&sign) => {
                self.told.push(sign);
                let (kind, detail) = describe(sign);
                let location = self.location.clone();
                self.add(&location, Record { kind, detail, offset, member: None });
            }
            Event::ArchiveEnd(offset) => self.archive_end = Some(offset),
            _ => {}
        }
    }

    /// Where a member with this name lies, if it opens now.
    pub(crate) fn locate(&self, name: &[u8]) -> Location {
        let Location { path, presumed } = &self.location;
        let separator: &[u8] = if path.is_empty() || name.is_empty() { b"" } else { b"/" };
        Location { path: [path, separator, name].concat(), presumed: *presumed }
    }

    /// Adds what was found in a member.
    pub(crate) fn add_member(&mut self, location: &Location, findings: &Findings) {
        findings.records().for_each(|record| self.add(location, Record { offset: None, ..record }));
    }

    fn add(&mut self, location: &Location, record: Record) {
        let record = record.within(&location.path);
        match location.presumed {
            Some(key) if self.presumed.len() < MAX_PRESUMED => self.presumed.push((key, record)),
            _ => self.findings.add_once(record),
        }
    }

    pub(super) fn finish(self) -> Findings {
        self.findings
    }
}

impl Heap for Signs {
    fn heap(&self) -> usize {
        self.findings.heap() + flat(&self.presumed)
    }
}
