//! How Firefox reads `multipart/x-mixed-replace`: each part is a document that replaces the last.

use std::borrow::Cow;

use crate::bytes::Bytes;

/// The parts that start in `head`. `None` if the header names no boundary.
///
/// The dashes before a boundary are optional, and so it may find a part too many, but never too few.
pub(super) fn parts<'a>(content_type: &str, head: &'a [u8]) -> Option<impl Iterator<Item = Part<'a>> + use<'a>> {
    let boundary = header_bytes(boundary(content_type)?);
    let ends = memchr::memchr2_iter(b'\r', b'\n', head).filter(move |&at| head.upto(at).ends_with(&boundary));
    Some(ends.map(|at| Part::parse(head.after(at))))
}

/// It must be the first parameter, named in lower case.
fn boundary(content_type: &str) -> Option<&str> {
    let parameter = content_type.split(';').nth(1)?;
    let value = parameter.trim_ascii_start().strip_prefix("boundary")?.trim_ascii_start().strip_prefix('=')?;
    Some(value.trim_ascii().trim_matches([' ', '"'])).filter(|value| !value.is_empty())
}

/// One part, with the last value of each header.
#[derive(Default)]
pub(super) struct Part<'a> {
    pub(super) content_type: Cow<'a, str>,
    pub(super) content_disposition: Cow<'a, str>,
    pub(super) body: &'a [u8],
}

impl<'a> Part<'a> {
    /// `rest` starts just after a boundary.
    fn parse(rest: &'a [u8]) -> Self {
        let mut part = Self { body: split_line(rest).1, ..Self::default() };
        loop {
            let line;
            (line, part.body) = split_line(part.body);
            let (name, value) = line.span(|b| b != b':');
            match name.trim_ascii_end() {
                _ if line.is_empty() => return part,
                name if name.eq_ignore_ascii_case(b"content-type") => {
                    part.content_type = String::from_utf8_lossy(value.after(1));
                }
                name if name.eq_ignore_ascii_case(b"content-disposition") => {
                    part.content_disposition = String::from_utf8_lossy(value.after(1));
                }
                _ => {}
            }
        }
    }
}

fn split_line(bytes: &[u8]) -> (&[u8], &[u8]) {
    let (line, rest) = bytes.span(|b| b != b'\r' && b != b'\n');
    (line, rest.strip_prefix(b"\r\n").unwrap_or(rest.after(1)))
}

/// Each character of a header stands for a byte.
pub(super) fn header_bytes(value: &str) -> Vec<u8> {
    value.chars().map(|c| u8::try_from(c).unwrap_or(u8::MAX)).collect()
}
