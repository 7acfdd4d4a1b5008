//! XML 1.0, as it streams.

mod document;
mod name;
mod reference;
mod tokenizer;

pub(crate) use document::{Document, opens_with_markup};
pub(crate) use name::{Name, QualifiedName};
pub(crate) use reference::{Decoded, References};
pub(crate) use tokenizer::{Handler, Text, Tokenizer};
