//! The lexical steps of <https://mimesniff.spec.whatwg.org/#parse-a-mime-type>.

use std::borrow::Cow;

use crate::bytes::{ByteSet, byte_set};

/// <https://mimesniff.spec.whatwg.org/#http-token-code-point>
pub(crate) static TOKEN: ByteSet = byte_set!(|b| is_token_byte(b));

/// The token bytes that lower-casing leaves alone.
pub(super) static LOWER_TOKEN: ByteSet = byte_set!(|b| is_token_byte(b) && !b.is_ascii_uppercase());

const fn is_token_byte(b: u8) -> bool {
    b.is_ascii_alphanumeric()
        || matches!(b, b'!' | b'#'..=b'\'' | b'*' | b'+' | b'-' | b'.' | b'^'..=b'`' | b'|' | b'~')
}

#[inline]
pub(crate) fn is_token(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| TOKEN.contains(b))
}

/// <https://mimesniff.spec.whatwg.org/#http-quoted-string-token-code-point>
#[inline]
pub(super) fn is_quotable(text: &str) -> bool {
    text.chars().all(|c| matches!(c, '\t' | ' '..='~' | '\u{80}'..='\u{ff}'))
}

/// <https://fetch.spec.whatwg.org/#http-whitespace>
pub(crate) const HTTP_WHITESPACE: [char; 4] = [' ', '\t', '\n', '\r'];

/// <https://fetch.spec.whatwg.org/#http-tab-or-space>
pub(crate) const TAB_OR_SPACE: [char; 2] = [' ', '\t'];

#[inline]
pub(super) fn is_http_whitespace(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// <https://infra.spec.whatwg.org/#collect-a-sequence-of-code-points>
///
/// `keep` must treat all bytes above 0x7F alike.
#[inline]
pub(crate) fn collect(input: &str, keep: impl Fn(u8) -> bool) -> (&str, &str) {
    let end = input.bytes().position(|b| !keep(b)).unwrap_or(input.len());
    input.split_at_checked(end).unwrap_or((input, ""))
}

#[inline]
pub(crate) fn lowercase(text: &str) -> Cow<'_, str> {
    if text.bytes().any(|b| b.is_ascii_uppercase()) { text.to_ascii_lowercase().into() } else { text.into() }
}

/// <https://fetch.spec.whatwg.org/#collect-an-http-quoted-string>, from past the opening quote.
///
/// Returns the value and what follows the closing quote, if there is one.
pub(crate) fn quoted_string(input: &str) -> (Cow<'_, str>, Option<&str>) {
    let is_plain = |b| b != b'"' && b != b'\\';
    let (plain, mut rest) = collect(input, is_plain);
    let mut value = Cow::Borrowed(plain);
    while let Some(escaped) = rest.strip_prefix('\\') {
        let mut chars = escaped.chars();
        value.to_mut().push(chars.next().unwrap_or('\\'));
        let plain;
        (plain, rest) = collect(chars.as_str(), is_plain);
        value.to_mut().push_str(plain);
    }
    (value, rest.strip_prefix('"'))
}

/// One `;name=value` as it was written, before the parser decides whether to keep it.
pub(super) struct RawParameter<'a> {
    /// The length of the input from the start of the name to the end.
    pub(super) remaining: usize,
    pub(super) name: &'a str,
    pub(super) value: RawValue<'a>,
}

pub(super) enum RawValue<'a> {
    /// There is no `=`.
    Missing,
    Bare(&'a str),
    /// `trailing` is the text after the closing quote, and `None` if there is no such quote.
    Quoted {
        value: Cow<'a, str>,
        trailing: Option<&'a str>,
    },
}

impl<'a> RawParameter<'a> {
    /// The value, if the parser keeps a parameter of this form.
    #[inline]
    pub(super) fn into_value(self) -> Option<Cow<'a, str>> {
        let value = match self.value {
            RawValue::Missing | RawValue::Bare("") => return None,
            RawValue::Bare(value) => value.into(),
            RawValue::Quoted { value, .. } => value,
        };
        (is_token(self.name) && is_quotable(&value)).then_some(value)
    }
}

/// Step 11: the parameters in `input`, which is empty or starts at a `;`.
#[inline]
pub(super) fn raw_parameters(mut input: &str) -> impl Iterator<Item = RawParameter<'_>> {
    std::iter::from_fn(move || {
        let (_, start) = collect(input.strip_prefix(';')?, is_http_whitespace);
        let (name, rest) = collect(start, |b| b != b';' && b != b'=');
        let value;
        (value, input) = match rest.strip_prefix('=') {
            None => (RawValue::Missing, rest),
            Some(rest) => raw_value(rest),
        };
        Some(RawParameter { remaining: start.len(), name, value })
    })
}

#[inline]
fn raw_value(input: &str) -> (RawValue<'_>, &str) {
    let Some(quoted) = input.strip_prefix('"') else {
        let (value, rest) = collect(input, |b| b != b';');
        return (RawValue::Bare(value.trim_end_matches(HTTP_WHITESPACE)), rest);
    };
    let (value, rest) = quoted_string(quoted);
    let (trailing, rest) = rest.map(|rest| collect(rest, |b| b != b';')).unzip();
    (RawValue::Quoted { value, trailing }, rest.unwrap_or_default())
}
