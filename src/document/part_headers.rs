//! The headers of one part of a `multipart/form-data` body (RFC 7578).

use crate::bytes::Bytes;
use crate::mime::Declared;

/// A part's field name and its label. Its disposition says nothing about how it will be served.
pub(super) fn parse(headers: &[u8]) -> (String, Declared) {
    let (mut name, mut declared) = (None, Declared::default());
    let unfolded = unfold(headers);
    for line in unfolded.split(|&b| b == b'\n') {
        let (field, value) = line.span(|b| b != b':');
        let value = value.after(1).trim_ascii();
        if field.trim_ascii().eq_ignore_ascii_case(b"content-type") {
            declared.content_type.push(value.iter().copied().map(char::from).collect());
        } else if field.trim_ascii().eq_ignore_ascii_case(b"content-disposition") && name.is_none() {
            let find = |wanted: &[u8]| {
                parameters(value).find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value)
            };
            name = Some(find(b"name").as_deref().map(plain_text).unwrap_or_default());
            declared.filename = find(b"filename*")
                .as_deref()
                .and_then(extended_text)
                .or_else(|| find(b"filename").as_deref().map(plain_text));
        }
    }
    (name.unwrap_or_default(), declared)
}

/// A line that starts with a space continues the one before.
fn unfold(headers: &[u8]) -> Vec<u8> {
    let is_fold = |at: usize| headers.byte(at) == Some(b'\n') && matches!(headers.byte(at + 1), Some(b' ' | b'\t'));
    headers.iter().enumerate().filter(|&(at, &byte)| byte != b'\r' && !is_fold(at)).map(|(_, &byte)| byte).collect()
}

fn parameters(mut header: &[u8]) -> impl Iterator<Item = (&[u8], Vec<u8>)> {
    std::iter::from_fn(move || {
        let (name, rest) = header.seek(b';')?.after(1).span(|b| b != b'=' && b != b';');
        let value;
        (value, header) = match rest.strip_prefix(b"=").map(<[u8]>::trim_ascii_start) {
            Some([b'"', quoted @ ..]) => unquote(quoted),
            Some(bare) => {
                let (value, rest) = bare.span(|b| b != b';');
                (value.trim_ascii().to_vec(), rest)
            }
            None => (Vec::new(), rest),
        };
        Some((name.trim_ascii(), value))
    })
}

/// Browsers leave a backslash as it is, and older libraries put one before a quote or another.
fn unquote(mut quoted: &[u8]) -> (Vec<u8>, &[u8]) {
    let mut value = Vec::new();
    loop {
        match quoted {
            [] | [b'"', ..] => return (value, quoted.after(1)),
            [b'\\', byte @ (b'"' | b'\\'), rest @ ..] | [byte, rest @ ..] => {
                value.push(*byte);
                quoted = rest;
            }
        }
    }
}

/// <https://html.spec.whatwg.org/#multipart/form-data-encoding-algorithm> escapes three characters.
fn plain_text(value: &[u8]) -> String {
    String::from_utf8_lossy(value).replace("%22", "\"").replace("%0D", "\r").replace("%0A", "\n")
}

/// RFC 8187: `charset'language'percent-encoded`.
fn extended_text(value: &[u8]) -> Option<String> {
    let mut fields = value.splitn(3, |&b| b == b'\'');
    let encoding = encoding_rs::Encoding::for_label(fields.next()?)?;
    let bytes: Vec<u8> = percent_encoding::percent_decode(fields.nth(1)?).collect();
    Some(encoding.decode_without_bom_handling(&bytes).0.into_owned())
}
