//! ZIP archives, by PKWARE's APPNOTE.

mod last_end;
mod ledger;
mod reader;
mod record;

pub(crate) use last_end::{END_REACH, Ending, LastEnd};
pub(crate) use reader::{Entries, Zip};
pub(crate) use record::Storage;
