//! The formats that mimewise knows, in a file for each category.
//!
//! An entry reads `NAME = ("essence", "extensions", "description")`, followed by the
//! [`Format`] methods that add its aliases, parent and signatures.

/// Defines a static for each entry, and `ALL`, the list of them.
macro_rules! formats {
    ($category:ident: $($name:ident = ($($field:literal),+) $(.$method:ident($($argument:expr)?))*;)+) => {
        use crate::detect::format::{Category, Format};
        $(pub(crate) static $name: Format = Format::new(Category::$category, $($field),+)$(.$method($($argument)?))*;)+
        pub(super) static ALL: &[&Format] = &[$(&$name),+];
    };
}

pub(crate) mod archive;
pub(crate) mod audio;
pub(crate) mod code;
mod custom;
pub(crate) mod data;
pub(crate) mod document;
pub(crate) mod executable;
mod font;
pub(crate) mod image;
mod index;
pub(crate) mod office;
pub(crate) mod other;
pub(crate) mod video;
pub(crate) mod web;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

pub(crate) use archive::ZIP;
pub use custom::FormatsError;
pub(crate) use data::{JSON, XML};
pub(crate) use document::{PDF, TEXT};
pub(crate) use other::{BINARY, COMPOUND};
pub(crate) use web::HTML;

use super::format::{Format, Signature};
use super::texture::Texture;
use crate::bytes::Bytes;
use crate::sniff::patterns::has_binary_data;
use index::Index;

/// A set of formats: the built-in ones, and any that an operator adds. Cloning it is cheap.
#[derive(Clone, Default)]
pub struct Catalog {
    custom: Option<Arc<Shelf>>,
}

/// Some formats, indexed by name, by extension and by signature.
struct Shelf {
    formats: Vec<&'static Format>,
    by_name: HashMap<&'static str, &'static Format>,
    by_extension: HashMap<&'static str, Vec<&'static Format>>,
    binary: Index,
    text: Index,
}

static BUILT_IN: LazyLock<Shelf> = LazyLock::new(|| {
    let all = [
        image::ALL,
        audio::ALL,
        video::ALL,
        font::ALL,
        document::ALL,
        office::ALL,
        archive::ALL,
        executable::ALL,
        web::ALL,
        data::ALL,
        code::ALL,
        other::ALL,
    ];
    Shelf::new(all.concat())
});

impl Shelf {
    fn new(formats: Vec<&'static Format>) -> Self {
        let mut by_name = HashMap::new();
        let mut by_extension = HashMap::<_, Vec<_>>::new();
        for &format in &formats {
            by_name.extend(format.aliases().chain([format.essence]).map(|name| (name, format)));
            format.extensions().for_each(|extension| by_extension.entry(extension).or_default().push(format));
        }
        let index = |text| Index::new(formats.iter().copied().filter(|format| format.is_text() == text));
        Self { by_name, by_extension, binary: index(false), text: index(true), formats }
    }
}

impl Catalog {
    /// Every format, the built-in ones first.
    pub fn formats(&self) -> impl Iterator<Item = &'static Format> {
        self.shelves().flat_map(|shelf| shelf.formats.iter().copied())
    }

    /// The format with this lower-case name or alias.
    #[must_use]
    pub fn find(&self, essence: &str) -> Option<&'static Format> {
        self.shelves().find_map(|shelf| shelf.by_name.get(essence).copied())
    }

    /// The formats that use this lower-case extension.
    pub(crate) fn with_extension(&self, extension: &str) -> impl Iterator<Item = &'static Format> {
        self.shelves().filter_map(move |shelf| shelf.by_extension.get(extension)).flatten().copied()
    }

    /// The operator's format whose signature `head` has.
    pub(super) fn match_custom(&self, head: &[u8]) -> Option<&'static Format> {
        let custom = self.custom.as_ref()?;
        let text = head.without_bom();
        let found = custom.binary.find(head, |_, _| true).or_else(|| custom.text.find(text, |_, _| true));
        found.map(|(format, _)| format)
    }

    fn shelves(&self) -> impl Iterator<Item = &Shelf> {
        [&*BUILT_IN].into_iter().chain(self.custom.as_deref())
    }
}

impl std::fmt::Debug for Catalog {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_set().entries(self.formats()).finish()
    }
}

/// The built-in format with this name or alias.
pub(super) fn built_in(essence: &str) -> Option<&'static Format> {
    BUILT_IN.by_name.get(essence).copied()
}

/// The built-in binary format whose signature `head` has, and whether that signature has fixed bytes.
///
/// Text may start with any short word, so in text a signature has to be long, or hold a byte that
/// no word does. PDF, which can be all text, has a check of its own.
pub(super) fn match_binary(head: &[u8], texture: Texture) -> Option<(&'static Format, bool)> {
    // A short binary header may wrap text, as a signature wraps the document that it signs.
    let opens_as_binary = has_binary_data(head.upto(16));
    let counts = |format: &Format, signature: &Signature| match texture {
        Texture::Binary => true,
        Texture::Text if opens_as_binary => true,
        _ if signature.magic.len() >= 6 || *format == PDF => true,
        Texture::Text => signature.magic.iter().any(|b| !b.is_ascii_graphic() && !b.is_ascii_whitespace()),
        Texture::Utf16(_) => false,
    };
    let (format, signature) = BUILT_IN.binary.find(head, counts)?;
    Some((format, !signature.magic.is_empty()))
}

/// The built-in text format whose signature `text` opens with.
pub(super) fn match_text(text: &[u8]) -> Option<&'static Format> {
    BUILT_IN.text.find(text, |_, _| true).map(|(format, _)| format)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mime::MimeType;

    #[test]
    fn every_name_is_an_essence_and_belongs_to_one_format() {
        let catalog = Catalog::default();
        for format in catalog.formats() {
            for name in format.aliases().chain([format.essence()]) {
                assert_eq!(MimeType::parse(name).unwrap().essence(), name);
                assert_eq!(catalog.find(name), Some(format), "{name}");
            }
        }
    }

    #[test]
    fn every_binary_signature_lies_in_the_first_block() {
        for format in Catalog::default().formats() {
            for signature in format.signatures {
                assert!(signature.offset + signature.magic.len() <= crate::detect::BLOCK, "{format:?}");
            }
        }
    }
}
