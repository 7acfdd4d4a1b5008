//! The limits that hold for every kind of document.

use super::error::DocumentError;

/// The limit on a header's value, and so on a type or on headers that a document holds.
pub(super) const HEADER_BYTES: usize = 16 * 1024;

/// Counts the bytes of an answer that could be many times as large as its document.
#[derive(Default)]
pub(super) struct AnswerSize(usize);

impl AnswerSize {
    const LIMIT: usize = 64 << 20;
    /// What an entry in a list takes besides its text.
    pub(super) const ENTRY: usize = 256;

    pub(super) fn add(&mut self, bytes: usize) -> Result<(), DocumentError> {
        self.0 += bytes;
        if self.0 > Self::LIMIT {
            Err(DocumentError::Limit { limit: Self::LIMIT, what: "bytes in an answer" })
        } else {
            Ok(())
        }
    }
}
