//! The MIME type record, and the headers that carry it.

mod codecs;
mod groups;
mod headers;
mod inspect;
mod lint;
mod media;
pub(crate) mod part;
mod record;
mod registry;
pub(crate) mod syntax;

pub use codecs::{Codec, CodecKind};
pub use groups::Group;
pub(crate) use groups::is_javascript_essence;
pub use headers::Declared;
pub(crate) use headers::split_list;
pub use inspect::Inspection;
pub(crate) use lint::is_valid;
pub use media::Media;
pub use record::{InvalidEssence, InvalidParameter, MimeType};
pub use registry::Registration;
