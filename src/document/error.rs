//! Invalid arguments, and documents past a limit.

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
    /// [`HtmlOptions::cancelled`](crate::HtmlOptions::cancelled) was set.
    #[error("the scan was cancelled")]
    Cancelled,
}

impl DocumentError {
    pub(super) fn invalid(argument: &'static str, cause: impl Into<String>) -> Self {
        Self::Invalid { argument, cause: cause.into() }
    }
}
