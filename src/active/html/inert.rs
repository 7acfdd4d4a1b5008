//! Passes over the tags that most of a page is made of, which the tokenizer need not see.

use super::raw_text::RawText;
use crate::active::attribute::Role;
use crate::bytes::{ByteSet, Bytes, byte_set};

static PLAIN_NAME: ByteSet = byte_set!(|b| b.is_ascii_lowercase() || b.is_ascii_digit() || b == b'-');

/// The input from the first `<` that does not open a whole, inert tag.
#[inline]
pub(super) fn skip_to_markup(mut input: &[u8]) -> Option<&[u8]> {
    loop {
        if !input.starts_with(b"<") {
            input = input.seek(b'<')?;
        }
        match after_inert_tag(input.after(1)) {
            Some(rest) => input = rest,
            None => return Some(input),
        }
    }
}

/// What follows a tag in lower case and with double quotes that has no script and changes no state.
#[inline]
fn after_inert_tag(tag: &[u8]) -> Option<&[u8]> {
    let (element, mut rest) = match tag {
        [b'/', name @ ..] => return plain_name(name)?.1.strip_prefix(b">"),
        _ => plain_name(tag)?,
    };
    if casts_doubt(element) || RawText::of(element).is_some() {
        return None;
    }
    loop {
        rest = match rest {
            [b'>', rest @ ..] => return Some(rest),
            [b' ', attribute @ ..] => after_inert_attribute(element, attribute)?,
            _ => return None,
        };
    }
}

#[inline]
fn after_inert_attribute<'a>(element: &[u8], attribute: &'a [u8]) -> Option<&'a [u8]> {
    let (name, rest) = plain_name(attribute)?;
    let value = rest.strip_prefix(b"=\"")?;
    match (Role::of(element, name), value) {
        (Role::Inert, _) | (Role::Url, [b'/' | b'#' | b'.' | b'a'..=b'i' | b'k'..=b'z', ..]) => {
            Some(value.seek(b'"')?.after(1))
        }
        _ => None,
    }
}

#[inline]
fn plain_name(input: &[u8]) -> Option<(&[u8], &[u8])> {
    input.first()?.is_ascii_lowercase().then(|| input.span(|b| PLAIN_NAME.contains(b)))
}

/// After these elements, the tree builder may not switch the tokenizer to raw text.
#[inline]
pub(super) fn casts_doubt(element: &[u8]) -> bool {
    matches!(element, b"svg" | b"math" | b"select" | b"template" | b"frameset")
}
