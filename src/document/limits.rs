//! The limits that hold for every kind of document.

use super::error::DocumentError;

/// The limit on a header's value, and so on a type or on headers that a document holds.
pub(super) const HEADER_BYTES: usize = 16 * 1024;

/// Counts the bytes of an answer that could be many times as large as its document.
pub(super) struct AnswerSize {
    bytes: usize,
    limit: usize,
}

impl AnswerSize {
    const LIMIT: usize = 64 << 20;
    /// What an entry in a list takes besides its text.
    pub(super) const ENTRY: usize = 256;

    /// For an answer that must fit in `memory`, along with the room that it grows in and a copy to send.
    pub(super) fn within(memory: usize) -> Self {
        Self { bytes: 0, limit: Self::LIMIT.min(memory / 3) }
    }

    pub(super) fn add(&mut self, bytes: usize) -> Result<(), DocumentError> {
        self.bytes += bytes;
        if self.bytes > self.limit {
            Err(DocumentError::Limit { limit: self.limit, what: "bytes in an answer" })
        } else {
            Ok(())
        }
    }
}

impl Default for AnswerSize {
    fn default() -> Self {
        Self::within(usize::MAX)
    }
}
