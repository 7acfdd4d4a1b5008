//! Why content is not accepted, in words for the person who sent it.

use crate::active::{ActiveKind, Record};
use crate::catalog::{BINARY, Format};

/// One cause for not accepting content.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// Which rule it breaks.
    pub code: RefusalCode,
    /// A sentence that can be shown to the person who uploaded. It never quotes the caller or the content.
    pub message: String,
    /// The part that breaks it, as in [`Finding::member`](crate::Finding::member). This is text from the content.
    pub member: Option<String>,
}

/// The rule that a [`Refusal`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RefusalCode {
    /// The allow-list does not admit it.
    NotListed,
    /// It has active content of a kind that is not allowed.
    ActiveContent,
    /// A part that could break a rule was not read.
    NotRead,
}

impl Refusal {
    pub(super) fn not_listed(format: &Format, size: u64) -> Self {
        let message = match size {
            0 => "The file is empty.".into(),
            _ if *format == BINARY => "The file is of no known type, and so is not accepted.".into(),
            _ => format!("Files of this type ({}, {}) are not accepted.", format.description(), format.essence()),
        };
        Self { code: RefusalCode::NotListed, message, member: None }
    }

    pub(super) fn active(Record { kind, detail, member, .. }: Record) -> Self {
        let what = match kind {
            ActiveKind::Script => "contains script",
            ActiveKind::Macro => "contains macros",
            ActiveKind::PdfAction => "contains actions that a PDF reader would run",
            ActiveKind::Executable => "is or contains a program",
            ActiveKind::Embedded => "has a second file hidden in it",
            ActiveKind::Encrypted => "is encrypted and cannot be checked",
            ActiveKind::External => "loads something from elsewhere when it is opened",
        };
        let message = format!("The file {what} ({detail}), which is not allowed.");
        Self { code: RefusalCode::ActiveContent, message, member: member.map(Into::into) }
    }

    pub(super) fn not_read() -> Self {
        let message = "Only part of the file was checked, and the rest could hold active content.".into();
        Self { code: RefusalCode::NotRead, message, member: None }
    }
}
