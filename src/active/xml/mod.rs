//! Finds script in XML, SVG and XHTML included.
//!
//! A browser stops at the first error in XML, so only well-formed markup has to be followed exactly.

mod doctype;
mod element;
#[cfg(test)]
mod tests;

use arrayvec::ArrayVec;

use super::finding::Findings;
use crate::bytes::{ByteSet, Bytes, byte_set};
use doctype::{Additions, Declaration};
use element::Elements;

static NAME: ByteSet = byte_set!(|b| !b.is_ascii_whitespace() && !matches!(b, b'/' | b'>' | b'=' | b'"' | b'\''));

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Text,
    Open,
    Bang,
    BangDash,
    /// A comment or a CDATA section: it ends at two of `mark` and a `>`.
    Section {
        mark: u8,
        seen: u8,
    },
    Instruction {
        after_question_mark: bool,
    },
    Declaration,
    Name,
    Attributes,
    BeforeValue,
    Value(u8),
    /// This is not XML, but it is how a page would read the same markup.
    UnquotedValue,
}

#[derive(Clone, Default)]
pub(super) struct XmlScanner {
    state: State,
    /// The offset of the markup under way.
    start: u64,
    elements: Elements,
    declaration: Declaration,
    additions: Additions,
    /// The processing instruction under way, without its whitespace.
    instruction: ArrayVec<u8, 256>,
    findings: Findings,
}

impl XmlScanner {
    /// Reads `input`, which ends at offset `end`.
    pub(super) fn feed(&mut self, mut input: &[u8], end: u64) {
        while let Some(rest) = self.step(input, end) {
            input = rest;
        }
    }

    #[inline]
    fn step<'a>(&mut self, input: &'a [u8], end: u64) -> Option<&'a [u8]> {
        let (&byte, mut rest) = input.split_first()?;
        self.state = match (self.state, byte) {
            (State::Text, _) => {
                rest = input.seek(b'<')?.after(1);
                self.start = end - rest.len() as u64 - 1;
                State::Open
            }
            (State::Open, b'/') | (State::Section { seen: 2, .. }, b'>') => State::Text,
            (State::Open, b'!') => State::Bang,
            (State::Open, b'?') => State::Instruction { after_question_mark: false },
            (State::Open | State::Name, _) => {
                let name;
                (name, rest) = input.span(|b| NAME.contains(b));
                self.elements.name.extend(name);
                if rest.is_empty() { State::Name } else { State::Attributes }
            }
            (State::Attributes, b'>') => {
                self.elements.end_tag(self.start, &mut self.findings);
                State::Text
            }
            (State::Attributes, b'=') => {
                self.elements.start_value();
                State::BeforeValue
            }
            (State::BeforeValue, b'"' | b'\'') => State::Value(byte),
            (State::BeforeValue, _) if byte.is_ascii_whitespace() => State::BeforeValue,
            (State::BeforeValue | State::UnquotedValue, _) => {
                let value;
                (value, rest) = input.span(|b| !b.is_ascii_whitespace() && b != b'>');
                self.elements.value.extend(value);
                if rest.is_empty() { State::UnquotedValue } else { self.end_value() }
            }
            (State::Attributes, _) => {
                let name = input.span(|b| NAME.contains(b)).0;
                self.elements.attribute.extend(name);
                rest = input.after(name.len().max(1));
                State::Attributes
            }
            (State::Value(quote), _) => {
                let closing = input.seek(quote);
                self.elements.value.extend(input.upto(input.len() - closing.map_or(0, <[u8]>::len)));
                rest = closing?.after(1);
                self.end_value()
            }
            (State::Bang, b'-') => State::BangDash,
            (State::Bang, b'[') => State::Section { mark: b']', seen: 0 },
            (State::BangDash, _) => State::Section { mark: b'-', seen: 0 },
            (State::Section { mark, seen: 0 }, _) => {
                rest = input.seek(mark)?.after(1);
                State::Section { mark, seen: 1 }
            }
            (State::Section { mark, .. }, _) => State::Section { mark, seen: if byte == mark { 2 } else { 0 } },
            (State::Bang | State::Declaration, _) => self.in_declaration(byte),
            (State::Instruction { after_question_mark }, _) => self.in_instruction(byte, after_question_mark),
        };
        Some(rest)
    }

    fn end_value(&mut self) -> State {
        self.elements.end_value();
        State::Attributes
    }

    fn in_declaration(&mut self, byte: u8) -> State {
        if !self.declaration.push(byte, &mut self.additions) {
            return State::Declaration;
        }
        self.declaration = Declaration::default();
        if self.additions.namespace {
            self.elements.bind_all();
        }
        State::Text
    }

    fn in_instruction(&mut self, byte: u8, after_question_mark: bool) -> State {
        if byte == b'>' && after_question_mark {
            if self.instruction.starts_with(b"xml-stylesheet") && !self.links_only_css() {
                self.findings.add_script("XSLT instruction", self.start);
            }
            self.instruction.clear();
            return State::Text;
        }
        if !byte.is_ascii_whitespace() {
            self.instruction.try_push(byte).unwrap_or_default();
        }
        State::Instruction { after_question_mark: byte == b'?' }
    }

    /// A style sheet with no type is CSS.
    fn links_only_css(&self) -> bool {
        let mut types = memchr::memmem::find_iter(&self.instruction, b"type=");
        !self.instruction.is_full() && types.all(|at| self.instruction.has(at + b"type='".len(), b"text/css"))
    }

    /// Starts afresh, after a gap in the content.
    pub(super) fn restart(&mut self) {
        self.elements.end_tag(self.start, &mut self.findings);
        self.state = State::Text;
    }

    pub(super) fn finish(mut self) -> Findings {
        if self.additions.markup && self.elements.has_web_namespace() {
            self.findings.add(super::ActiveKind::Script, "document type that adds markup, taken for script", None);
        }
        self.findings
    }
}
