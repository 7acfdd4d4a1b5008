//! PDF and FDF. Section numbers are those of ISO 32000-2.
//!
//! The cross-reference table comes last, and may point anywhere: into a string, a comment or a stream's
//! data. So it is not used. An object is read from every header in the file, whatever else is under way there.

mod attachments;
mod content;
mod dictionary;
mod filter;
mod forms;
mod header;
mod lexer;
mod names;
mod object;
mod object_stream;
mod pages;
mod parser;
mod reader;
mod security;
mod stream;
mod vault;
mod word;

pub(crate) use reader::Pdf;
