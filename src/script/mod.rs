//! What the HTML and Fetch standards do with `<script>` elements and script responses.

mod element;
mod response;

pub(crate) use element::Refusal;
pub use element::{ScriptElement, ScriptKind};
pub use response::Destination;
pub(crate) use response::Expectation;
