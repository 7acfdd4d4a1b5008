//! The worst input that we can build for each parser.

mod case;
mod documents;
mod text;

pub use case::Case;

pub fn cases() -> impl Iterator<Item = &'static Case> {
    documents::CASES.iter().chain(text::CASES)
}
