//! Cuts PDF syntax into tokens (7.2, 7.3).

use arrayvec::ArrayVec;

use crate::bytes::{ByteSet, Bytes, byte_set, hex_digit};

pub(super) const fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

static REGULAR: ByteSet =
    byte_set!(|b| !is_space(b) && !matches!(b, b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%'));

/// The text of a name, a keyword or a string is [`Lexer::text`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name,
    String,
    /// The whole part of a number.
    Number(i64),
    Keyword,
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
    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Whether a string is under way.
    pub(super) fn is_in_string(&self) -> bool {
        matches!(self.state, State::AfterLess | State::Hex(_) | State::Literal { .. })
    }

    /// The next token that ends in `input`, which is advanced past it.
    #[inline]
    pub(super) fn next(&mut self, input: &mut &[u8]) -> Option<Token> {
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

    #[inline]
    fn start(&mut self, byte: u8) -> (State, Option<Token>) {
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

    #[inline]
    fn keep(&mut self, bytes: &[u8]) {
        self.text.try_extend_from_slice(bytes.upto(self.text.remaining_capacity())).unwrap_or_default();
    }

    #[inline]
    fn end_word(&mut self) -> Token {
        if self.state == State::Keyword {
            return Token::Keyword;
        }
        if self.text.contains(&b'#') {
            self.text = unescape_name(&self.text).collect();
        }
        Token::Name
    }

    fn in_hex(&mut self, high: Option<u8>, byte: u8) -> (State, Option<Token>) {
        match (high, hex_digit(byte)) {
            (Some(high), Some(low)) => self.keep(&[high << 4 | low]),
            (None, digit @ Some(_)) => return (State::Hex(digit), None),
            (_, None) if byte == b'>' => {
                self.keep(high.map(|high| high << 4).as_slice());
                return (State::Between, Some(Token::String));
            }
            (_, None) => return (State::Hex(high), None),
        }
        (State::Hex(None), None)
    }

    /// 7.3.4.2
    fn in_literal(&mut self, mut depth: u32, escape: Escape, byte: u8) -> (State, Option<Token>) {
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
            (_, b')') if depth == 1 => return (State::Between, Some(Token::String)),
            _ => {
                depth = depth.saturating_add((byte == b'(').into()) - u32::from(byte == b')');
                self.keep(&[byte]);
            }
        }
        (State::Literal { depth, escape: Escape::None }, None)
    }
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
    use super::{Lexer, Token};

    fn tokens(source: &[u8], piece: usize) -> Vec<(Token, Vec<u8>)> {
        let (mut lexer, mut found) = (Lexer::default(), Vec::new());
        for mut input in source.chunks(piece) {
            while let Some(token) = lexer.next(&mut input) {
                found.push((token, lexer.text().to_vec()));
            }
        }
        found
    }

    #[test]
    fn escapes_are_decoded_wherever_the_input_is_cut() {
        let source = b"/J#53%(\r(a(\\))\\101\\7x\\\r\n\\n)<4 1f>-12.5R ";
        let expected = [
            (Token::Name, b"JS".to_vec()),
            (Token::String, b"a())A\x07x\n".to_vec()),
            (Token::String, b"A\xF0".to_vec()),
            (Token::Number(-12), Vec::new()),
            (Token::Keyword, b"R".to_vec()),
        ];
        for piece in 1..=source.len() {
            assert_eq!(tokens(source, piece), expected, "{piece}");
        }
    }
}
