//! Cuts PDF syntax into tokens (7.2, 7.3).

use arrayvec::ArrayVec;

use crate::bytes::{ByteSet, Bytes, byte_set, hex_digit};

pub(super) const fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

const fn is_regular(byte: u8) -> bool {
    !is_space(byte) && !matches!(byte, b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%')
}

static REGULAR: ByteSet = byte_set!(|b| is_regular(b));
static NUMERIC: ByteSet = byte_set!(|b| b.is_ascii_digit() || b.is_ascii_whitespace() || b == b'.' || b == b'-');
static PLAIN: ByteSet = byte_set!(|b| is_regular(b) && b != b'#');

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Name(&'a [u8]),
    String(&'a [u8]),
    /// The whole part of a number.
    Number(i64),
    Keyword(&'a [u8]),
    OpenArray,
    CloseArray,
    OpenDictionary,
    CloseDictionary,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Between,
    Comment,
    Name,
    Keyword,
    Number {
        whole: i64,
        is_negative: bool,
        in_fraction: bool,
    },
    AfterLess,
    AfterGreater,
    Hex(Option<u8>),
    Literal {
        depth: u32,
        escape: Escape,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Escape {
    None,
    Begun,
    Octal {
        value: u8,
        digits: u8,
    },
    /// After an escaped carriage return.
    LineEnd,
}

#[derive(Default)]
pub(super) struct Lexer {
    state: State,
    /// No name or string that matters is longer.
    text: ArrayVec<u8, 128>,
}

impl Lexer {
    /// Whether a string is under way.
    pub(super) fn is_in_string(&self) -> bool {
        matches!(self.state, State::AfterLess | State::Hex(_) | State::Literal { .. })
    }

    /// The next token that ends in `input`, which is advanced past it.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "the parser's branch on the token then merges with this one")]
    pub(super) fn next<'a, 'b: 'a>(&'a mut self, input: &mut &'b [u8]) -> Option<Token<'a>> {
        if matches!(self.state, State::Between) {
            *input = input.span(is_space).1;
            if let Some((token, rest)) = plain_token(input) {
                *input = rest;
                return Some(token);
            }
        }
        Some(match self.gather(input)? {
            Token::Name(_) => Token::Name(&self.text),
            Token::String(_) => Token::String(&self.text),
            Token::Keyword(_) => Token::Keyword(&self.text),
            token => token,
        })
    }

    /// Passes over numbers, such as a font's widths, but for the last few, which may start a reference.
    #[inline]
    pub(super) fn skip_numbers(&self, input: &mut &[u8]) {
        if self.state == State::Between {
            let (mut skipped, _) = input.span(|b| NUMERIC.contains(b));
            for _ in 0..3 {
                skipped = skipped.trim_ascii_end();
                skipped = skipped.upto(skipped.iter().rposition(u8::is_ascii_whitespace).unwrap_or(0));
            }
            *input = input.after(skipped.len());
        }
    }

    /// The next token, wherever it is cut and however it is escaped. Its text is put together in `self.text`.
    #[inline(never)]
    fn gather(&mut self, input: &mut &[u8]) -> Option<Token<'static>> {
        loop {
            let (&byte, mut rest) = input.split_first()?;
            let (state, token) = match self.state {
                State::Between if is_space(byte) => (State::Between, None),
                State::Between => self.start(byte),
                State::Comment => {
                    let end = memchr::memchr2(b'\r', b'\n', input);
                    rest = input.after(end.unwrap_or(input.len()));
                    (if end.is_some() { State::Between } else { State::Comment }, None)
                }
                State::Name | State::Keyword => {
                    let piece;
                    (piece, rest) = input.span(|b| REGULAR.contains(b));
                    self.keep(piece);
                    if rest.is_empty() { (self.state, None) } else { (State::Between, Some(self.end_word())) }
                }
                State::Number { mut whole, is_negative, in_fraction } => {
                    let digits;
                    (digits, rest) = input.span(|b| b.is_ascii_digit());
                    if !in_fraction {
                        whole = digits
                            .iter()
                            .fold(whole, |n, &digit| n.saturating_mul(10).saturating_add((digit - b'0').into()));
                    }
                    match rest {
                        [] => (State::Number { whole, is_negative, in_fraction }, None),
                        [b'.' | b'-', after @ ..] => {
                            rest = after;
                            (State::Number { whole, is_negative, in_fraction: true }, None)
                        }
                        _ => (State::Between, Some(Token::Number(if is_negative { -whole } else { whole }))),
                    }
                }
                State::AfterLess if byte == b'<' => (State::Between, Some(Token::OpenDictionary)),
                State::AfterGreater if byte == b'>' => (State::Between, Some(Token::CloseDictionary)),
                State::AfterGreater => {
                    rest = input;
                    (State::Between, None)
                }
                State::AfterLess => self.in_hex(None, byte),
                State::Hex(high) => self.in_hex(high, byte),
                State::Literal { escape: Escape::None, .. } if !matches!(byte, b'(' | b')' | b'\\') => {
                    let piece;
                    (piece, rest) = input.split_at(memchr::memchr3(b'(', b')', b'\\', input).unwrap_or(input.len()));
                    self.keep(piece);
                    (self.state, None)
                }
                State::Literal { depth, escape } => self.in_literal(depth, escape, byte),
            };
            (self.state, *input) = (state, rest);
            if token.is_some() {
                return token;
            }
        }
    }

    fn start(&mut self, byte: u8) -> (State, Option<Token<'static>>) {
        self.text.clear();
        let number = |whole, in_fraction| State::Number { whole, is_negative: byte == b'-', in_fraction };
        let state = match byte {
            b'/' => State::Name,
            b'0'..=b'9' => number((byte - b'0').into(), false),
            b'+' | b'-' | b'.' => number(0, byte == b'.'),
            b'[' => return (State::Between, Some(Token::OpenArray)),
            b']' => return (State::Between, Some(Token::CloseArray)),
            b'<' => State::AfterLess,
            b'>' => State::AfterGreater,
            b'(' => State::Literal { depth: 1, escape: Escape::None },
            b'%' => State::Comment,
            b')' | b'{' | b'}' => State::Between,
            _ => {
                self.keep(&[byte]);
                State::Keyword
            }
        };
        (state, None)
    }

    fn keep(&mut self, bytes: &[u8]) {
        self.text.try_extend_from_slice(bytes.upto(self.text.remaining_capacity())).unwrap_or_default();
    }

    fn end_word(&mut self) -> Token<'static> {
        if self.state == State::Keyword {
            return Token::Keyword(b"");
        }
        if self.text.contains(&b'#') {
            self.text = unescape_name(&self.text).collect();
        }
        Token::Name(b"")
    }

    fn in_hex(&mut self, high: Option<u8>, byte: u8) -> (State, Option<Token<'static>>) {
        match (high, hex_digit(byte)) {
            (Some(high), Some(low)) => self.keep(&[high << 4 | low]),
            (None, digit @ Some(_)) => return (State::Hex(digit), None),
            (_, None) if byte == b'>' => {
                self.keep(high.map(|high| high << 4).as_slice());
                return (State::Between, Some(Token::String(b"")));
            }
            (_, None) => return (State::Hex(high), None),
        }
        (State::Hex(None), None)
    }

    /// 7.3.4.2
    fn in_literal(&mut self, mut depth: u32, escape: Escape, byte: u8) -> (State, Option<Token<'static>>) {
        let escaping = |escape| (State::Literal { depth, escape }, None);
        match (escape, byte) {
            (Escape::Begun, b'0'..=b'7') => return escaping(Escape::Octal { value: byte - b'0', digits: 1 }),
            (Escape::Octal { value, digits: digits @ ..3 }, b'0'..=b'7') => {
                return escaping(Escape::Octal { value: value << 3 | (byte - b'0'), digits: digits + 1 });
            }
            (Escape::Octal { value, .. }, _) => {
                self.keep(&[value]);
                return self.in_literal(depth, Escape::None, byte);
            }
            (Escape::Begun, b'\r') => return escaping(Escape::LineEnd),
            (Escape::Begun | Escape::LineEnd, b'\n') => {}
            (Escape::Begun, _) => {
                let control = b"nrtbf".iter().zip(b"\n\r\t\x08\x0C").find(|(letter, _)| **letter == byte);
                self.keep(&[control.map_or(byte, |(_, &control)| control)]);
            }
            (_, b'\\') => return escaping(Escape::Begun),
            (_, b')') if depth == 1 => return (State::Between, Some(Token::String(b""))),
            _ => {
                depth = depth.saturating_add((byte == b'(').into()) - u32::from(byte == b')');
                self.keep(&[byte]);
            }
        }
        (State::Literal { depth, escape: Escape::None }, None)
    }
}

/// A token that needs no decoding and is all there, as nearly every one is, and what follows it.
#[inline]
fn plain_token(input: &[u8]) -> Option<(Token<'_>, &[u8])> {
    let (token, rest) = match input {
        [b'/', name @ ..] => {
            let (name, rest) = name.span(|b| PLAIN.contains(b));
            (Token::Name(name), rest)
        }
        [b'0'..=b'9', ..] => {
            let (digits, rest) = input.upto(18).span(|b| b.is_ascii_digit());
            let whole = digits.iter().fold(0, |whole, &digit| whole * 10 + i64::from(digit - b'0'));
            let fraction =
                rest.strip_prefix(b".").map_or(0, |fraction| 1 + fraction.span(|b| b.is_ascii_digit()).0.len());
            (Token::Number(whole), input.after(digits.len() + fraction))
        }
        [b'A'..=b'Z' | b'a'..=b'z', ..] => {
            let (keyword, rest) = input.span(|b| PLAIN.contains(b));
            (Token::Keyword(keyword), rest)
        }
        [b'[', rest @ ..] => return Some((Token::OpenArray, rest)),
        [b']', rest @ ..] => return Some((Token::CloseArray, rest)),
        [b'<', b'<', rest @ ..] => return Some((Token::OpenDictionary, rest)),
        [b'>', b'>', rest @ ..] => return Some((Token::CloseDictionary, rest)),
        _ => return None,
    };
    (!REGULAR.contains(*rest.first()?)).then_some((token, rest))
}

/// 7.3.5. Readers written in C end a name at a zero.
fn unescape_name(mut name: &[u8]) -> impl Iterator<Item = u8> {
    let bytes = std::iter::from_fn(move || {
        let (&first, rest) = name.split_first()?;
        let digit = |at| rest.byte(at).and_then(hex_digit).filter(|_| first == b'#');
        let escaped = digit(0).zip(digit(1)).map(|(high, low)| high << 4 | low);
        name = rest.after(if escaped.is_some() { 2 } else { 0 });
        Some(escaped.unwrap_or(first))
    });
    bytes.take_while(|&byte| byte != 0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Lexer, Token};

    fn tokens(source: &[u8], piece: usize) -> Vec<String> {
        let (mut lexer, mut found) = (Lexer::default(), Vec::new());
        for mut input in source.chunks(piece) {
            while let Some(token) = lexer.next(&mut input) {
                found.push(format!("{token:?}"));
            }
        }
        found
    }

    #[test]
    fn escapes_are_decoded_wherever_the_input_is_cut() {
        let source = b"/J#53%(\r(a(\\))\\101\\7x\\\r\n\\n)<4 1f>-12.5R 3.25/a ";
        let expected = [
            Token::Name(b"JS"),
            Token::String(b"a())A\x07x\n"),
            Token::String(b"A\xF0"),
            Token::Number(-12),
            Token::Keyword(b"R"),
            Token::Number(3),
            Token::Name(b"a"),
        ]
        .map(|token| format!("{token:?}"));
        for piece in 1..=source.len() {
            assert_eq!(tokens(source, piece), expected, "{piece}");
        }
    }

    /// Each token that is no number, with the two numbers before it.
    fn other_tokens(text: &str, piece: usize, skips: bool) -> Vec<String> {
        let (mut lexer, mut numbers, mut found) = (Lexer::default(), [None; 2], Vec::new());
        for mut input in text.as_bytes().chunks(piece) {
            while let Some(token) = lexer.next(&mut input) {
                match token {
                    Token::Number(number) => numbers = [numbers[1], Some(number)],
                    other => found.push(format!("{:?} {other:?}", std::mem::take(&mut numbers))),
                }
                if skips {
                    lexer.skip_numbers(&mut input);
                }
            }
        }
        found
    }

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn skipping_numbers_loses_no_other_token_and_no_reference(
            text in r"(([0-9.-]{1,3}[ \n]{0,2}){0,9}(R|/a|\(1 2 3 4\)|%1 2 3 4 R\n|\]|\+|e)){0,4} ",
            piece in 1..80usize,
        ) {
            prop_assert_eq!(other_tokens(&text, piece, true), other_tokens(&text, text.len(), false));
        }
    }
}
