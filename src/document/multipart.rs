//! Classifies each part of a multipart body as it streams past (RFC 2046, section 5.1).

use memchr::memmem::Finder;

use super::{DocumentError, HEADER_BYTES, part_headers};
use crate::bytes::Bytes;
use crate::classify::{Classification, Classifier, Options};
use crate::mime::MimeType;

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
    /// Its content, held against its own type and file name.
    pub classification: Classification,
}

/// Reads a `multipart/form-data` body in chunks of any size, holding one part's classifier at a time.
#[derive(Debug)]
pub struct Multipart {
    /// A line feed, two dashes and the boundary.
    delimiter: Finder<'static>,
    options: Options,
    state: State,
    /// The bytes whose meaning depends on what follows.
    unread: Vec<u8>,
    parts: usize,
}

#[derive(Debug)]
enum State {
    /// In a part's content or, with no part, in the preamble.
    Content(Option<Box<OpenPart>>),
    Headers(Vec<u8>),
    Epilogue,
}

#[derive(Debug)]
struct OpenPart {
    name: String,
    filename: Option<String>,
    classifier: Classifier,
    /// The line feed that ends the headers is still unread, since it may also start a delimiter.
    at_start: bool,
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
        Ok(Self { delimiter, options, state: State::Content(None), unread: b"\n".to_vec(), parts: 0 })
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
            State::Epilogue => 0,
        };
        self.unread.capacity() + part
    }

    /// Ends the body.
    ///
    /// # Errors
    ///
    /// If its closing boundary has not come.
    pub fn finish(self) -> Result<(), DocumentError> {
        match self.state {
            State::Epilogue => Ok(()),
            State::Content(None) => Err(DocumentError::invalid("content", "the boundary does not occur in the body")),
            _ => Err(DocumentError::invalid("content", "the body ends before its closing boundary")),
        }
    }

    /// Reads some of `input`, and says how much.
    fn step(&mut self, input: &[u8], parts: &mut Vec<Part>) -> Result<usize, DocumentError> {
        match &mut self.state {
            State::Epilogue => Ok(input.len()),
            State::Content(_) => self.read_content(input, parts),
            State::Headers(headers) => {
                if input.starts_with(b"\n") && (headers.ends_with(b"\n") || headers.ends_with(b"\n\r")) {
                    self.state = State::Content(Some(Box::new(OpenPart::new(headers, self.options.clone())?)));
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
        let mut lines = self.delimiter.find_iter(input).map(|at| (at, line(input.after(at + len))));
        let found = lines.find(|(_, line)| !matches!(line, Line::Content));
        let (at, line) = found.unwrap_or((input.len().saturating_sub(len), Line::Undecided));
        let content = input.upto(at).strip_suffix(b"\r").unwrap_or(input.upto(at));
        if let State::Content(Some(part)) = &mut self.state {
            part.feed(content);
        }
        let (next, rest_of_line) = match line {
            Line::Undecided | Line::Content => return Ok(content.len()),
            Line::Closing => (State::Epilogue, 0),
            Line::Opening(_) if self.parts == PARTS => {
                return Err(DocumentError::Limit { limit: PARTS, what: "parts in a body" });
            }
            Line::Opening(rest_of_line) => (State::Headers(Vec::new()), rest_of_line),
        };
        self.parts += 1;
        if let State::Content(Some(part)) = std::mem::replace(&mut self.state, next) {
            parts.push(Part { name: part.name, filename: part.filename, classification: part.classifier.finish() });
        }
        Ok(at + len + rest_of_line)
    }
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
    fn new(headers: &[u8], options: Options) -> Result<Self, DocumentError> {
        let (name, declared) = part_headers::parse(headers);
        if declared.content_type.len() > HEADER_VALUES {
            return Err(DocumentError::Limit { limit: HEADER_VALUES, what: "values of a header" });
        }
        Ok(Self {
            name,
            filename: declared.filename.clone(),
            classifier: Classifier::new(declared, options),
            at_start: true,
        })
    }

    fn feed(&mut self, content: &[u8]) {
        self.classifier.feed(content.after(self.at_start.into()));
        self.at_start &= content.is_empty();
    }
}
