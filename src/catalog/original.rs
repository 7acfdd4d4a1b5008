//! The names and aliases of the first release. `original.txt` lists them, and never changes.
//!
//! Allow-lists and `--formats` files were written when no others existed, and must keep their meaning.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::built_in::find_built_in;
use super::format::Format;

static NAMES: LazyLock<HashSet<&str>> = LazyLock::new(|| include_str!("original.txt").lines().collect());

/// An operator's format may take any other name, and then has it alone.
pub(super) fn is_original(name: &str) -> bool {
    NAMES.contains(name)
}

/// For a built-in format that came later, the text, JSON or XML format that its files were detected as before.
pub(crate) fn former_format(format: &Format) -> Option<&'static Format> {
    let is_later = !is_original(format.essence) && find_built_in(format.essence) == Some(format);
    format.parents().find(|parent| is_later && parent.is_text() && is_original(parent.essence))
}
