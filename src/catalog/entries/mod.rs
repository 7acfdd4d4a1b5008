//! The built-in formats, in a file for each category.
//!
//! An entry reads `NAME = ("essence", "extensions", "description")`, followed by the
//! [`Format`] methods that add its aliases, parent, signatures and traits.

/// Defines a static for each entry, and `ALL`, the list of them.
macro_rules! formats {
    ($category:ident: $($name:ident = ($($field:literal),+) $(.$method:ident($($argument:expr)?))*;)+) => {
        use crate::catalog::format::{Category, Format};
        $(pub(crate) static $name: Format = Format::new(Category::$category, $($field),+)$(.$method($($argument)?))*;)+
        pub(super) static ALL: &[&Format] = &[$(&$name),+];
    };
}

pub(crate) mod archive;
pub(crate) mod audio;
pub(crate) mod code;
pub(crate) mod data;
pub(crate) mod document;
pub(crate) mod executable;
mod font;
pub(crate) mod image;
pub(crate) mod model;
pub(crate) mod office;
pub(crate) mod other;
pub(crate) mod video;
pub(crate) mod web;

pub(crate) use archive::ZIP;
pub(crate) use data::{JSON, XML};
pub(crate) use document::{PDF, TEXT};
pub(crate) use other::{BINARY, COMPOUND};
pub(crate) use web::HTML;

use super::format::Format;

pub(super) fn all() -> Vec<&'static Format> {
    [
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
        model::ALL,
        other::ALL,
    ]
    .concat()
}
