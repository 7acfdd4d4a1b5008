//! The elements of a page that are reported.

use crate::report::{Capped, Diagnostic};
use crate::script::{ScriptElement, ScriptKind};

/// A script element in a page.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PageScript {
    /// The line on which its tag starts, from 1.
    pub line: u32,
    /// Its URL, unless it is inline.
    pub src: Option<String>,
    /// Its attributes.
    pub element: ScriptElement,
    /// Its kind.
    pub kind: ScriptKind,
    /// It takes effect, if its response allows.
    pub executes: bool,
    /// What its author should change.
    pub diagnostics: Vec<Diagnostic>,
}

/// A `link`, `source`, `object`, `embed`, `a` or `style` element with a `type`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedReference {
    /// The line on which its tag starts, from 1.
    pub line: u32,
    /// The element's name.
    pub element: &'static str,
    /// What it refers to.
    pub url: Option<String>,
    /// The attribute's value.
    pub type_: String,
    /// What is wrong with that value.
    pub diagnostics: Capped<Diagnostic>,
}
