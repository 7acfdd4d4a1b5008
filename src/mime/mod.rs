//! The MIME type record, and the headers that carry it.

mod groups;
mod headers;
mod lint;
mod record;
pub(crate) mod syntax;

pub use groups::Group;
pub(crate) use groups::is_javascript_essence;
pub use headers::Declared;
pub(crate) use headers::split_list;
pub(crate) use lint::{is_valid, lint};
pub use record::{InvalidParameter, MimeType};
