//! The grammars inside office documents, whatever container they come in.

pub(super) mod biff;
mod element;
mod field;
pub(crate) mod flat;
mod formula;
mod location;
pub(super) mod markup;
pub(super) mod ole;
pub(crate) mod roles;
pub(crate) mod rtf;
pub(super) mod slides;
pub(super) mod word;
