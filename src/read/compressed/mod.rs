//! Files that are compressed as a whole. What their streams hold, one after the other, is one file.

mod codec;
mod payload;
mod reader;

pub(crate) use codec::{Codec, start_of_gzip};
pub(crate) use payload::Payload;
pub(crate) use reader::Compressed;
