//! Classifies each part of a multipart body as it streams past (RFC 2046, section 5.1).

use encoding_rs::mem::decode_latin1;
use memchr::memmem::Finder;

use super::{DocumentError, HEADER_BYTES};
use crate::bytes::Bytes;
use crate::classify::{Classification, Classifier, Options};
use crate::mime::part::{PartHeaders, Transfer};
use crate::mime::{Declared, MimeType, split_list};
use crate::policy::{Decision, Refusal, RefusalCode};

const PARTS: usize = 1024;
const HEADER_VALUES: usize = 64;
/// RFC 2046 allows 70, and some libraries write a few more.
const BOUNDARY_BYTES: usize = 256;
/// How many spaces may follow a boundary on its line.
const PADDING: usize = 64;
/// A chunk is taken in pieces of this size, so that the buffer stays small.
const PIECE: usize = 32 * 1024;

/// One part of a multipart body.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// The name of its form field.
    pub name: String,
    /// The name of its file, if it is one.
    pub filename: Option<String>,
    /// It has a file name or a type other than `text/plain`, and is no file input that was left empty.
    /// Rules hold for files, and the other parts are accepted.
    pub is_file: bool,
    /// Its content, held against its own type and file name.
    pub classification: Classification,
}

/// Reads a `multipart/form-data` body in chunks of any size, holding one part's classifier at a time.
///
/// Under rules, a part that another parser could read differently is refused as not read. Text after the closing
/// boundary becomes one more such part, with no name.
#[derive(Debug)]
pub struct Multipart {
    /// A line feed, two dashes and the boundary.
    delimiter: Finder<'static>,
    options: Options,
    state: State,
    /// The bytes whose meaning depends on what follows.
    unread: Vec<u8>,
    parts: usize,
    /// Whether the first boundary's line ends with a carriage return.
    has_returns: Option<bool>,
    /// Another parser could find other parts, as in a preamble that is not blank.
    is_doubtful: bool,
}

#[derive(Debug)]
enum State {
    /// In a part's content or, with no part, in the preamble.
    Content(Option<Box<OpenPart>>),
    Headers(Vec<u8>),
    /// With whether text has been found in it.
    Epilogue(bool),
}

#[derive(Debug)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
struct OpenPart {
    name: String,
    filename: Option<String>,
    classifier: Classifier,
    /// The line feed that ends the headers is still unread, since it may also start a delimiter.
    at_start: bool,
    has_file_headers: bool,
    is_empty: bool,
    /// Another parser could find other content or another name in it.
    is_doubtful: bool,
}

/// What the bytes after a delimiter make of it.
enum Line {
    Undecided,
    /// Content that only starts like a delimiter.
    Content,
    /// A part follows, after so many more bytes.
    Opening(usize),
    Closing,
}

impl Multipart {
    /// Starts on a body that came with this `Content-Type`.
    ///
    /// # Errors
    ///
    /// If that is no multipart type with a boundary.
    pub fn new(content_type: &str, options: Options) -> Result<Self, DocumentError> {
        let invalid = |cause| DocumentError::invalid("content_type", cause);
        let mime = MimeType::parse(content_type).filter(|mime| mime.type_() == "multipart");
        let mime = mime.ok_or_else(|| invalid("it is not a multipart type"))?;
        let boundary = mime.parameter("boundary").ok_or_else(|| invalid("it has no boundary parameter"))?;
        if !(1..=BOUNDARY_BYTES).contains(&boundary.len()) || !boundary.is_ascii() {
            return Err(invalid("its boundary is empty, too long or not ASCII"));
        }
        let delimiter = Finder::new(&format!("\n--{boundary}")).into_owned();
        // Parsers differ on which of two boundaries counts.
        let is_doubtful = may_have_two_boundaries(content_type);
        Ok(Self {
            delimiter,
            options,
            state: State::Content(None),
            unread: b"\n".to_vec(),
            parts: 0,
            has_returns: None,
            is_doubtful,
        })
    }

    /// Reads the next chunk, and returns the parts that end in it.
    ///
    /// # Errors
    ///
    /// Past 1,024 parts, or 16 KiB of headers in one.
    pub fn feed(&mut self, chunk: &[u8]) -> Result<Vec<Part>, DocumentError> {
        let mut parts = Vec::new();
        let mut unread = std::mem::take(&mut self.unread);
        for piece in chunk.chunks(PIECE) {
            unread.extend_from_slice(piece);
            let mut read = 0;
            while let more @ 1.. = self.step(unread.after(read), &mut parts)? {
                read += more;
            }
            unread.drain(..read);
        }
        self.unread = unread;
        Ok(parts)
    }

    /// About how much memory it holds now, as [`Classifier::held_bytes`] tells it.
    #[must_use]
    pub fn held_bytes(&self) -> usize {
        let part = match &self.state {
            State::Content(part) => part.as_ref().map_or(0, |part| part.classifier.held_bytes()),
            State::Headers(headers) => headers.capacity(),
            State::Epilogue(_) => 0,
        };
        self.unread.capacity() + part
    }

    /// Ends the body early if the file under way is past [`Options::max_bytes`], and returns that part.
    ///
    /// This is for a caller that refuses a whole form for one file, and so has no use for the rest.
    pub fn stop_if_oversized(&mut self) -> Option<Part> {
        let State::Content(open) = &mut self.state else { return None };
        let mut part = open.take_if(|part| self.options.max_bytes.is_some() && part.classifier.is_done())?;
        part.classifier.skip_to_tail(None, 0);
        self.state = State::Epilogue(true);
        Some(part.finish())
    }

    /// Ends the body.
    ///
    /// # Errors
    ///
    /// If its closing boundary has not come.
    pub fn finish(self) -> Result<(), DocumentError> {
        match self.state {
            State::Epilogue(_) => Ok(()),
            State::Content(None) => Err(DocumentError::invalid("content", "the boundary does not occur in the body")),
            _ => Err(DocumentError::invalid("content", "the body ends before its closing boundary")),
        }
    }

    /// Reads some of `input`, and says how much.
    fn step(&mut self, input: &[u8], parts: &mut Vec<Part>) -> Result<usize, DocumentError> {
        match &mut self.state {
            State::Epilogue(has_text) => {
                if self.options.has_rules() && !input.trim_ascii().is_empty() && !std::mem::replace(has_text, true) {
                    parts.push(OpenPart::new(b"", &self.options, true)?.finish());
                }
                Ok(input.len())
            }
            State::Content(_) => self.read_content(input, parts),
            State::Headers(headers) => {
                if input.starts_with(b"\n") && (headers.ends_with(b"\n") || headers.ends_with(b"\n\r")) {
                    self.state =
                        State::Content(Some(Box::new(OpenPart::new(headers, &self.options, self.is_doubtful)?)));
                    return self.read_content(input, parts);
                }
                let line = input.upto(1 + input.after(1).span(|b| b != b'\n').0.len());
                headers.extend_from_slice(line);
                if headers.len() > HEADER_BYTES {
                    return Err(DocumentError::Limit { limit: HEADER_BYTES, what: "bytes in a part's headers" });
                }
                Ok(line.len())
            }
        }
    }

    fn read_content(&mut self, input: &[u8], parts: &mut Vec<Part>) -> Result<usize, DocumentError> {
        let len = self.delimiter.needle().len();
        let found = self.delimiter.find(input).map(|at| (at, line(input.after(at + len))));
        let (at, line) = found.unwrap_or((input.len().saturating_sub(len), Line::Undecided));
        let has_return = input.upto(at).ends_with(b"\r");
        let content = input.upto(if matches!(line, Line::Content) { at + 1 } else { at - usize::from(has_return) });
        // Parsers differ on a boundary that has more on its line, or another line ending than the first one has.
        let is_doubtful = match line {
            Line::Undecided => false,
            Line::Content => true,
            Line::Opening(padding) => {
                let ends_with_return = input.has(at + len, b"\r");
                let has_returns = *self.has_returns.get_or_insert(ends_with_return);
                padding != usize::from(has_returns) || self.lacks_return(at, has_return)
            }
            Line::Closing => self.lacks_return(at, has_return),
        };
        match &mut self.state {
            State::Content(Some(part)) => {
                part.feed(content);
                part.is_doubtful |= is_doubtful;
            }
            _ => self.is_doubtful |= is_doubtful || !content.trim_ascii().is_empty(),
        }
        let (next, rest_of_line) = match line {
            Line::Undecided | Line::Content => return Ok(content.len()),
            Line::Closing => (State::Epilogue(false), 2),
            Line::Opening(_) if self.parts == PARTS => {
                return Err(DocumentError::Limit { limit: PARTS, what: "parts in a body" });
            }
            Line::Opening(rest_of_line) => (State::Headers(Vec::new()), rest_of_line),
        };
        self.parts += 1;
        if let State::Content(Some(part)) = std::mem::replace(&mut self.state, next) {
            parts.push(part.finish());
        }
        Ok(at + len + rest_of_line)
    }

    /// For a delimiter at `at`. At the start of a part, the carriage return has been read with the headers.
    fn lacks_return(&self, at: usize, has_return: bool) -> bool {
        let follows_content = matches!(&self.state, State::Content(Some(part)) if at > 0 || !part.at_start);
        follows_content && !has_return && self.has_returns == Some(true)
    }
}

/// Some parsers look for the word anywhere in the value, and some take the last of several types.
fn may_have_two_boundaries(content_type: &str) -> bool {
    let value = content_type.to_ascii_lowercase();
    let is_name = |(at, word): &(usize, &str)| value.split_at(at + word.len()).1.trim_start().starts_with(['=', '*']);
    value.match_indices("boundary").filter(is_name).count() > 1 || split_list(content_type).count() > 1
}

/// The line feed after an opening delimiter is left to start the headers.
fn line(rest: &[u8]) -> Line {
    let (padding, after) = rest.upto(PADDING).span(|b| matches!(b, b' ' | b'\t' | b'\r'));
    match (rest, after) {
        ([b'-', b'-', ..], _) => Line::Closing,
        (_, [b'\n', ..]) => Line::Opening(padding.len()),
        ([b'-'], _) | (_, []) if rest.len() < PADDING => Line::Undecided,
        _ => Line::Content,
    }
}

impl OpenPart {
    fn new(headers: &[u8], options: &Options, is_doubtful: bool) -> Result<Self, DocumentError> {
        let headers = PartHeaders::parse(headers);
        if headers.types.len() > HEADER_VALUES {
            return Err(DocumentError::Limit { limit: HEADER_VALUES, what: "values of a header" });
        }
        // Its disposition says nothing about how it will be served.
        let content_type = headers.types.iter().map(|value| decode_latin1(value).into_owned()).collect();
        let declared = Declared { content_type, filename: headers.filename(), ..Declared::default() };
        let is_plain = |value: &String| MimeType::parse(value).is_some_and(|mime| mime.essence() == "text/plain");
        let has_file_headers = declared.filename.is_some() || !declared.content_type.iter().all(is_plain);
        let mut options = options.clone();
        if !has_file_headers && options.has_rules() {
            // A field is read whole and not unpacked. The rule that is left only has its verdict say that it is accepted.
            (options.max_bytes, options.members, options.require_true_label) = (None, None, true);
        }
        Ok(Self {
            name: headers.field_name().unwrap_or_default(),
            filename: declared.filename.clone(),
            classifier: Classifier::new(declared, options),
            at_start: true,
            has_file_headers,
            is_empty: true,
            is_doubtful: is_doubtful || headers.has_repeats() || headers.transfer() != Some(Transfer::Plain),
        })
    }

    fn feed(&mut self, content: &[u8]) {
        let own = content.after(self.at_start.into());
        self.classifier.feed(own);
        self.is_empty &= own.is_empty();
        self.at_start &= content.is_empty();
    }

    fn finish(self) -> Part {
        const DOUBT: &str = "The form could not be checked, since programs read this part of it in different ways.";
        let is_unused = self.is_empty && self.filename.as_ref().is_none_or(String::is_empty);
        let is_file = self.has_file_headers && !is_unused;
        let amend = |decision| {
            let mut decision = if is_file { decision } else { Decision::default() };
            if self.is_doubtful {
                decision.refusals.push(Refusal::new(RefusalCode::NotRead, DOUBT));
            }
            decision
        };
        let classification = self.classifier.finish_with(|decision| decision.map(amend));
        Part { name: self.name, filename: self.filename, is_file, classification }
    }
}
