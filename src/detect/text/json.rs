//! A validator for JSON (RFC 8259) and JSON lines that keeps one flag for each level of nesting.

use crate::bytes::{Bytes, first_marked};
use crate::heap::holds;

/// Deeper nesting than this is not taken for JSON.
const MAX_DEPTH: usize = 16 * 1024;

pub(super) enum Shape {
    /// One object or array.
    Document,
    /// Several, each starting a line.
    Lines,
}

/// What may come next.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    /// A bare number, string or literal is JSON too, but is more truly called text.
    #[default]
    Root,
    LineEnd,
    ValueOrClose,
    Value,
    KeyOrClose,
    Key,
    Colon,
    CommaOrClose,
    String,
    Escape,
    /// This many digits of a `\u` escape.
    Hex(u8),
    /// The rest of `true`, `false` or `null`, from this index of [`LITERALS`].
    Literal(u8),
    Number(Number),
    Failed,
}

const LITERALS: &[u8] = b"true false null ";

/// The part of a number that was read last.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Number {
    Minus,
    Zero,
    Integer,
    Point,
    Fraction,
    E,
    ExponentSign,
    Exponent,
}

impl Number {
    fn then(self, byte: u8) -> Option<Self> {
        Some(match (self, byte) {
            (Self::Minus, b'0') => Self::Zero,
            (Self::Minus | Self::Integer, b'0'..=b'9') => Self::Integer,
            (Self::Zero | Self::Integer, b'.') => Self::Point,
            (Self::Point | Self::Fraction, b'0'..=b'9') => Self::Fraction,
            (Self::Zero | Self::Integer | Self::Fraction, b'e' | b'E') => Self::E,
            (Self::E, b'+' | b'-') => Self::ExponentSign,
            (Self::E | Self::ExponentSign | Self::Exponent, b'0'..=b'9') => Self::Exponent,
            _ => return None,
        })
    }

    fn is_whole(self) -> bool {
        matches!(self, Self::Zero | Self::Integer | Self::Fraction | Self::Exponent)
    }
}

#[derive(Clone, Default)]
pub(super) struct Json {
    state: State,
    /// For each open container, whether it is an object.
    open: Vec<bool>,
    in_key: bool,
    roots: u8,
}

impl Json {
    pub(super) fn feed(&mut self, mut text: &[u8]) {
        let mut state = self.state;
        while let Some((&byte, rest)) = text.split_first() {
            (state, text) = match state {
                State::Failed => break,
                State::String => self.in_string(text, self.in_key),
                State::Escape | State::Hex(_) | State::Literal(_) | State::Number(_) => {
                    (self.in_token(state, byte), rest)
                }
                State::Key | State::KeyOrClose if byte == b'"' => match self.in_string(rest, true) {
                    (State::Value, [byte, rest @ ..]) => self.at_token(State::Value, *byte, rest),
                    other => other,
                },
                _ => self.at_token(state, byte, rest),
            };
        }
        self.state = state;
    }

    /// Reads as much as it can of the token that starts with `byte`, and the comma that usually follows at once.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "each caller's branches then predict well")]
    fn at_token<'a>(&mut self, state: State, byte: u8, rest: &'a [u8]) -> (State, &'a [u8]) {
        let wants_value = matches!(state, State::Value | State::ValueOrClose);
        let after = match byte {
            b'"' if wants_value => self.in_string(rest, false),
            b'1'..=b'9' if wants_value => (State::Number(Number::Integer), rest.span(|b| b.is_ascii_digit()).1),
            b't' if wants_value && rest.starts_with(b"rue") => (State::CommaOrClose, rest.after(3)),
            b'f' if wants_value && rest.starts_with(b"alse") => (State::CommaOrClose, rest.after(4)),
            b'n' if wants_value && rest.starts_with(b"ull") => (State::CommaOrClose, rest.after(3)),
            b' ' => (state, rest.span(|b| b == b' ').1),
            _ => (self.between_tokens(state, byte), rest),
        };
        match after {
            (State::CommaOrClose | State::Number(Number::Integer), [b',', rest @ ..]) => (self.after_comma(), rest),
            other => other,
        }
    }

    /// Reads a string up to its end or its next escape, with the colon that usually follows a key at once.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "each caller's branches then predict well")]
    fn in_string<'a>(&mut self, text: &'a [u8], is_key: bool) -> (State, &'a [u8]) {
        self.in_key = is_key;
        // Flipping one bit swaps the quote with the space, which puts it next to the control characters.
        let special = first_marked(text, |word| word.xor(2).less_than(b' ' + 1) | word.equal_to(b'\\'));
        match text.after(special.unwrap_or(text.len())) {
            [] => (State::String, &[]),
            [b'"', b':', rest @ ..] if is_key => (State::Value, rest),
            [b'"', rest @ ..] => (if is_key { State::Colon } else { State::CommaOrClose }, rest),
            [b'\\', rest @ ..] => (State::Escape, rest),
            rest => (State::Failed, rest),
        }
    }

    pub(super) fn has_failed(&self) -> bool {
        self.state == State::Failed
    }

    /// What the text is. Unless it is `complete`, being the start of such a thing is enough.
    pub(super) fn shape(&self, complete: bool) -> Option<Shape> {
        if self.has_failed() || (complete && !self.open.is_empty()) {
            return None;
        }
        match self.roots {
            0 => None,
            1 => Some(Shape::Document),
            _ => Some(Shape::Lines),
        }
    }

    #[inline]
    fn in_token(&mut self, state: State, byte: u8) -> State {
        match (state, byte) {
            (State::Escape, b'u') => State::Hex(4),
            (State::Escape, b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't') => State::String,
            (State::Hex(1), _) if byte.is_ascii_hexdigit() => State::String,
            (State::Hex(left), _) if byte.is_ascii_hexdigit() => State::Hex(left - 1),
            (State::Literal(at), _) => match LITERALS.array(at.into()) {
                Some([last, b' ']) if last == byte => State::CommaOrClose,
                Some([next, _]) if next == byte => State::Literal(at + 1),
                _ => State::Failed,
            },
            (State::Number(number), _) => match number.then(byte) {
                Some(next) => State::Number(next),
                None if number.is_whole() => self.between_tokens(State::CommaOrClose, byte),
                None => State::Failed,
            },
            _ => State::Failed,
        }
    }

    #[inline]
    fn between_tokens(&mut self, state: State, byte: u8) -> State {
        match (state, byte) {
            (State::LineEnd, b'\n' | b'\r') => State::Root,
            (_, b' ' | b'\t' | b'\n' | b'\r') => state,
            (State::CommaOrClose, b',') => self.after_comma(),
            (State::Colon, b':') => State::Value,
            (State::CommaOrClose | State::KeyOrClose, b'}') if self.in_object() => self.close(),
            (State::CommaOrClose | State::ValueOrClose, b']') if !self.in_object() => self.close(),
            (State::Root | State::Value | State::ValueOrClose, b'{' | b'[') if self.open.len() < MAX_DEPTH => {
                self.roots = self.roots.saturating_add(u8::from(state == State::Root));
                self.open.push(byte == b'{');
                if byte == b'{' { State::KeyOrClose } else { State::ValueOrClose }
            }
            (State::Value | State::ValueOrClose, _) => match byte {
                b't' => State::Literal(1),
                b'f' => State::Literal(6),
                b'n' => State::Literal(12),
                b'-' => State::Number(Number::Minus),
                _ => Number::Minus.then(byte).map_or(State::Failed, State::Number),
            },
            _ => State::Failed,
        }
    }

    fn in_object(&self) -> bool {
        self.open.last() == Some(&true)
    }

    fn after_comma(&self) -> State {
        if self.in_object() { State::Key } else { State::Value }
    }

    fn close(&mut self) -> State {
        self.open.pop();
        if self.open.is_empty() { State::LineEnd } else { State::CommaOrClose }
    }
}

/// JSON in `Shift_JIS`, GBK or Big5, where the second byte of a character may look like a backslash.
pub(super) struct DoubleByteJson {
    pub(super) json: Json,
    previous: u8,
}

impl DoubleByteJson {
    pub(super) fn after(json: &Json) -> Self {
        Self { json: json.clone(), previous: 0 }
    }

    pub(super) fn feed(&mut self, text: &[u8]) {
        for piece in text.chunks(64) {
            if self.json.has_failed() {
                return;
            }
            let mask = |&byte: &u8| {
                if std::mem::replace(&mut self.previous, byte) > 0x80 && byte == b'\\' { b'_' } else { byte }
            };
            self.json.feed(&piece.iter().map(mask).collect::<arrayvec::ArrayVec<u8, 64>>());
        }
    }
}

holds!(Json: open);
holds!(DoubleByteJson: json);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn is_document(text: &str, piece: usize) -> bool {
        let mut json = Json::default();
        text.as_bytes().chunks(piece).for_each(|piece| json.feed(piece));
        matches!(json.shape(true), Some(Shape::Document))
    }

    #[rustfmt::skip]
    const TOKENS: &[&str] = &[
        "{", "}", "[", "]", ",", ":", " ", "\"a !#\"", "\"\t\"", "\"k\":", "\"\\u00e9\\n\"", "\"\\x\"", "\"", "0", "12",
        "-", ".5", "e+1", "true", "false", "null", "nul", "[]", "{}", "1,",
    ];

    proptest! {
        #![proptest_config(crate::seeded(20_000))]

        #[test]
        fn agrees_with_serde_json_however_the_text_is_cut(
            tokens in prop::collection::vec(prop::sample::select(TOKENS), 0..6),
            (open, close) in prop::sample::select(&[("[", "]"), ("{\"k\":", "}"), ("{", "}")][..]),
            piece in 1..40usize,
        ) {
            let text = format!("{open}{}{close}", tokens.concat());
            let expected = serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok();
            prop_assert_eq!(is_document(&text, piece), expected, "{}", text);
        }
    }
}
