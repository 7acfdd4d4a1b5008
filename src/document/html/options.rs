//! The caller's choices for one page.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// How to read a page.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HtmlOptions {
    /// The page's own URL, against which the others are resolved.
    pub base_url: Option<String>,
    /// Parse a fragment inside this element: `td`, or with its namespace, `svg title` or `math mi`.
    pub fragment_context: Option<String>,
    /// Also serialize the tree, as `innerHTML` does.
    pub serialize: bool,
    /// About the most memory to use, the page included. It lowers the limits on the tree and on the answer.
    pub max_memory: Option<usize>,
    /// Set this from another thread to stop the parser.
    pub cancelled: Arc<AtomicBool>,
}
