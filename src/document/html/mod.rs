//! Parses a whole page as a browser would, and reports its scripts and types.

mod parse;
mod serialize;
mod survey;
mod tree;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use html5ever::{QualName, ns};
use url::Url;

use super::DocumentError;
use crate::active::Finding;
use crate::charset::{Charset, Evidence, Syntax, declared_encoding};
use crate::mime::Declared;
use crate::report::{Capped, Diagnostic};
use crate::script::{ScriptElement, ScriptKind};
use serialize::Serializer;
use survey::Survey;
use tree::DOCUMENT;

/// How to read a page.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HtmlOptions {
    /// The page's own URL, against which the others are resolved.
    pub base_url: Option<String>,
    /// Parse a fragment inside this element: `td`, or with its namespace, `svg title` or `math mi`.
    pub fragment_context: Option<String>,
    /// Also serialize the tree, as `innerHTML` does.
    pub serialize: bool,
    /// Set this from another thread to stop the parser.
    pub cancelled: Arc<AtomicBool>,
}

/// What a page holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HtmlScan {
    /// The encoding that a browser would choose.
    pub charset: Charset,
    /// Every script element, in tree order.
    pub scripts: Vec<PageScript>,
    /// Script in any form.
    pub active_content: Capped<Finding>,
    /// Every other element that has a MIME type in `type`.
    pub typed_references: Vec<TypedReference>,
    /// Where the page breaks the HTML syntax.
    pub parse_errors: Capped<Diagnostic>,
    /// The serialization, if it was asked for.
    pub serialized: Option<String>,
}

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

/// Parses a page, with scripting enabled.
///
/// # Errors
///
/// If an option is invalid, or the page passes a limit such as 512 levels of nesting.
pub fn scan_html(page: &[u8], declared: &Declared, options: &HtmlOptions) -> Result<HtmlScan, DocumentError> {
    let base_url = options.base_url.as_deref().map(Url::parse).transpose();
    let base_url = base_url.map_err(|cause| DocumentError::invalid("base_url", cause.to_string()))?;
    let context = options.fragment_context.as_deref().map(context_element).transpose()?;
    let encoding = declared.mime_type().as_ref().and_then(declared_encoding);
    let charset = Charset::determine(page, encoding, Syntax::Html, &Evidence::of(page, None));
    let page = charset.encoding.decode_with_bom_removal(page).0;
    let (tree, parse_errors) = parse::parse(&page, context.clone(), options)?;
    let Survey { scripts, typed_references, findings, mut size, .. } = Survey::of(&tree, base_url)?;

    let serialized = options.serialize.then(|| {
        // A fragment's nodes are the children of an `html` element that stands in for its context.
        let root = context.as_ref().and(tree[DOCUMENT].first_child).unwrap_or(DOCUMENT);
        let mut serializer = Serializer { tree: &tree, size: &mut size, html: String::new() };
        serializer.children(root, context.as_ref().filter(|name| name.ns == ns!(html)).map(|name| &*name.local))?;
        Ok(serializer.html)
    });
    Ok(HtmlScan {
        charset,
        scripts,
        active_content: findings.list,
        typed_references,
        parse_errors,
        serialized: serialized.transpose()?,
    })
}

fn context_element(context: &str) -> Result<QualName, DocumentError> {
    let lower = context.to_ascii_lowercase();
    let (namespace, name) = match (context.split_once(' '), lower.as_str()) {
        (Some(("svg", name)), _) | (_, name @ "svg") => (ns!(svg), name),
        (Some(("math", name)), _) | (_, name @ "math") => (ns!(mathml), name),
        (_, name) => (ns!(html), name),
    };
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || name.contains(|c: char| c.is_whitespace() || "<>/".contains(c))
    {
        return Err(DocumentError::invalid("fragment_context", "it is not the name of an element"));
    }
    Ok(QualName::new(None, namespace, name.into()))
}
