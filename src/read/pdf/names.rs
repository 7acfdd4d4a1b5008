//! The names that file specifications (7.11.3) give to embedded files.

use super::header::Id;
use crate::heap::holds;

/// No answer lists more than half as many files.
const MAX_NAMES: usize = 200;

pub(super) struct FileName {
    /// The stream, or the object that lists it.
    pub(super) target: u32,
    pub(super) text: Vec<u8>,
    /// The object under whose key the text is encrypted, if the document is.
    pub(super) home: Option<Id>,
}

#[derive(Default)]
pub(super) struct FileNames {
    pub(super) kept: Vec<FileName>,
    /// One that was not kept may be more than a file's name.
    pub(super) has_lost_path: bool,
}

impl FileNames {
    pub(super) fn add(&mut self, name: FileName) {
        if self.kept.len() < MAX_NAMES {
            self.kept.push(name);
        } else {
            self.has_lost_path |= name.text.iter().any(|byte| b"/\\:".contains(byte));
        }
    }
}

holds!(FileName: text);
holds!(FileNames: kept);
