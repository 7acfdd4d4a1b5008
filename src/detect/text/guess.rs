//! Text that nothing but the language model can name.

use crate::catalog;
use crate::detect::{Detected, language};

pub(super) fn guess(text: &[u8]) -> Option<Detected> {
    Some(Detected::guess(catalog::find_built_in(language::guess(text)?)?, "statistics of its words and lines"))
}
