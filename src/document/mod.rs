//! Types wherever they appear: in pages, text, multipart bodies and data: URLs.

mod data_url;
mod html;
mod links;
mod multipart;
mod part_headers;
mod text;

pub use data_url::decode_data_url;
pub use html::{HtmlOptions, HtmlScan, PageScript, TypedReference, scan_html};
pub use links::{Links, Segment, find_links};
pub use multipart::{Multipart, Part};
pub use text::{DecodedText, Normalization, decode_text};

/// The limit on a header's value, and so on a type or on headers that a document holds.
const HEADER_BYTES: usize = 16 * 1024;

/// Why a document gets no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DocumentError {
    /// An argument is not what it has to be.
    #[error("{argument}: {cause}")]
    Invalid {
        /// The argument's name.
        argument: &'static str,
        /// What is wrong with it.
        cause: String,
    },
    /// The document passes a fixed limit.
    #[error("the fixed limit of {limit} {what} was exceeded")]
    Limit {
        /// The most that is allowed.
        limit: usize,
        /// What is counted.
        what: &'static str,
    },
    /// [`HtmlOptions::cancelled`] was set.
    #[error("the scan was cancelled")]
    Cancelled,
}

impl DocumentError {
    fn invalid(argument: &'static str, cause: impl Into<String>) -> Self {
        Self::Invalid { argument, cause: cause.into() }
    }
}

/// Counts the bytes of an answer that could be many times as large as its document.
#[derive(Default)]
struct AnswerSize(usize);

impl AnswerSize {
    const LIMIT: usize = 64 << 20;
    /// What an entry in a list takes besides its text.
    const ENTRY: usize = 256;

    fn add(&mut self, bytes: usize) -> Result<(), DocumentError> {
        self.0 += bytes;
        if self.0 > Self::LIMIT {
            Err(DocumentError::Limit { limit: Self::LIMIT, what: "bytes in an answer" })
        } else {
            Ok(())
        }
    }
}
