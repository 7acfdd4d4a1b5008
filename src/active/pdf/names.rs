//! Picks out the names in PDF syntax that matter, each with the byte that starts its value.
//!
//! Readers jump to objects by their offsets, so a string or a stream that seems to be open hides
//! nothing from them. For that reason neither is skipped here.

use arrayvec::ArrayVec;

use crate::bytes::{ByteSet, Bytes, byte_set};

static REGULAR: ByteSet =
    byte_set!(|b| !is_space(b) && !matches!(b, b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%'));

const fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    /// `/S /JavaScript`.
    ScriptAction,
    /// `/S /Launch`.
    LaunchAction,
    /// The name of an action that takes script, which may be reached through a reference.
    ScriptName,
    /// `/JS` with a value.
    ScriptText,
    Encryption,
    /// The stream of this dictionary, if it has one, holds objects.
    ObjectStream,
    HexFilter,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Outside,
    Name,
    AfterName,
    Comment,
}

#[derive(Default)]
pub(super) struct Names {
    state: State,
    /// The name under way as it is written, with room for every byte to be escaped.
    name: ArrayVec<u8, 48>,
    /// The name under way is the value of `/S`.
    is_action: bool,
}

impl Names {
    /// The next sign in `input`, and the bytes after it.
    pub(super) fn next<'a>(&mut self, mut input: &'a [u8]) -> Option<(Sign, &'a [u8])> {
        loop {
            match self.state {
                State::Outside => {
                    input = input.after(memchr::memchr(b'/', input)? + 1);
                    if input.first().is_none_or(|first| b"#AEFJLORS".contains(first)) {
                        self.state = State::Name;
                    } else {
                        self.is_action = false;
                    }
                }
                State::Name => {
                    let more;
                    (more, input) = input.span(|b| REGULAR.contains(b));
                    self.name.extend(more.upto(self.name.remaining_capacity()).iter().copied());
                    input.first()?;
                    self.state = State::AfterName;
                }
                State::AfterName => {
                    input = input.span(is_space).1;
                    match *input.first()? {
                        b'%' => self.state = State::Comment,
                        next => {
                            if let Some(sign) = self.end_name(next) {
                                return Some((sign, input));
                            }
                        }
                    }
                }
                State::Comment => {
                    input = input.after(memchr::memchr2(b'\r', b'\n', input)?);
                    self.state = State::AfterName;
                }
            }
        }
    }

    fn end_name(&mut self, next: u8) -> Option<Sign> {
        let name = unescape(&self.name);
        self.name.clear();
        self.state = State::Outside;
        let is_action = std::mem::replace(&mut self.is_action, name.as_slice() == b"S" && next == b'/');
        Some(match (name.as_slice(), next) {
            (b"JavaScript", _) if is_action => Sign::ScriptAction,
            (b"Launch", _) if is_action => Sign::LaunchAction,
            (b"JavaScript" | b"Rendition", _) => Sign::ScriptName,
            (b"JS", b'(' | b'<' | b'0'..=b'9') => Sign::ScriptText,
            (b"Encrypt", b'<' | b'0'..=b'9') => Sign::Encryption,
            (b"ObjStm", _) | (b"First", b'0'..=b'9') => Sign::ObjectStream,
            (b"ASCIIHexDecode", _) => Sign::HexFilter,
            _ => return None,
        })
    }
}

/// Any byte of a name may be written as `#` and two hexadecimal digits.
fn unescape(mut written: &[u8]) -> ArrayVec<u8, 48> {
    let hex = |digits: &[u8]| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
    let mut name = ArrayVec::new();
    while let Some((&byte, rest)) = written.split_first() {
        let escaped = if byte == b'#' { rest.get(..2).and_then(hex) } else { None };
        name.push(escaped.unwrap_or(byte));
        written = rest.after(if escaped.is_some() { 2 } else { 0 });
    }
    name
}
