//! What a scan reports.

use crate::report::Capped;

/// A kind of active content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ActiveKind {
    /// Script in HTML, SVG or XML.
    Script,
    /// A macro in an office document.
    Macro,
    /// JavaScript or a launch action in a PDF.
    PdfAction,
    /// A program, an installer or a shell script.
    Executable,
    /// A second format that rides in the first.
    Embedded,
    /// Content that cannot be looked into.
    Encrypted,
}

/// One sign of active content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What kind it is.
    pub kind: ActiveKind,
    /// What was found, for a person to read. It never quotes the content.
    pub detail: &'static str,
    /// Where it starts in the content, if it stands there as plain bytes.
    pub offset: Option<u64>,
}

/// The findings of one or more scans.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub(crate) list: Capped<Finding>,
    /// Each kind that was found, past the cap too.
    pub(crate) kinds: Vec<ActiveKind>,
    last_offset: Option<u64>,
}

impl Findings {
    pub(crate) fn add(&mut self, kind: ActiveKind, detail: &'static str, offset: Option<u64>) {
        self.note(kind);
        self.list.push(Finding { kind, detail, offset });
    }

    /// Script in the tag at `offset`. A tag is reported once, for its first sign.
    pub(super) fn add_script(&mut self, detail: &'static str, offset: u64) {
        if self.last_offset.replace(offset) != Some(offset) {
            self.add(ActiveKind::Script, detail, Some(offset));
        }
    }

    pub(super) fn append(&mut self, other: Self) {
        other.kinds.into_iter().for_each(|kind| self.note(kind));
        self.list.append(other.list);
    }

    /// For findings in decoded text, whose offsets are not the content's.
    pub(super) fn without_offsets(self) -> Self {
        Self { list: self.list.map(|finding| Finding { offset: None, ..finding }), ..self }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.kinds.is_empty()
    }

    fn note(&mut self, kind: ActiveKind) {
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        }
    }
}
