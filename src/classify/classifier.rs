//! The one path for bytes.

use sha2::{Digest, Sha256};

use super::agreement::Content;
use super::verdict::Case;
use super::{Classification, Options, Serving};
use crate::active::Scanner;
use crate::browser::{Browser, Prediction};
use crate::bytes::{BLOCK, Bytes};
use crate::charset::{Texture, declared_encoding};
use crate::detect::{Detector, Extent, TAIL};
use crate::mime::{Declared, MimeType};
use crate::sniff::Sniffer;

/// A larger size is taken for this one, so that no offset comes near to overflowing.
const LARGEST: u64 = 1 << 62;

/// Classifies content that arrives in chunks of any size.
///
/// It cuts them anew into blocks of one size, so nothing behind it can depend on how they were cut.
pub struct Classifier {
    declared: Declared,
    supplied: Option<MimeType<'static>>,
    options: Options,
    /// The first block, once it is whole.
    head: Vec<u8>,
    /// The start of the next block.
    pending: Vec<u8>,
    /// The last bytes before `pending`.
    tail: Vec<u8>,
    /// The offset of `pending`.
    position: u64,
    hasher: Option<Sha256>,
    readers: Option<Readers>,
    /// The rest of the content is not read.
    done: bool,
    total_size: Option<u64>,
    has_gap: bool,
    /// How many of the next bytes were already fed, as the end of the start.
    overlap: u64,
}

/// All that is chosen by the first block.
struct Readers {
    texture: Texture,
    browsers: Vec<Prediction>,
    detector: Detector,
    scanner: Scanner,
}

impl Readers {
    fn feed(&mut self, block: &[u8]) {
        self.detector.feed(block);
        self.scanner.feed(block);
    }

    /// No further byte can change the format, and neither it nor a browser can make anything of them.
    fn are_settled(&self) -> bool {
        !self.browsers.iter().any(|prediction| prediction.can_run_script)
            && self.detector.settled().is_some_and(|formats| formats.iter().all(|format| !format.may_carry()))
    }
}

impl Classifier {
    /// Starts on content that came with this label.
    #[must_use]
    pub fn new(declared: Declared, options: Options) -> Self {
        Self {
            supplied: declared.mime_type(),
            hasher: options.sha256.then(Sha256::new),
            declared,
            options,
            head: Vec::new(),
            pending: Vec::new(),
            tail: Vec::new(),
            position: 0,
            readers: None,
            done: false,
            total_size: None,
            has_gap: false,
            overlap: 0,
        }
    }

    /// Reads the next chunk.
    pub fn feed(&mut self, mut chunk: &[u8]) {
        let repeated = chunk.upto(self.overlap.try_into().unwrap_or(usize::MAX)).len();
        self.overlap -= repeated as u64;
        chunk = chunk.after(repeated);
        if let Some(hasher) = &mut self.hasher {
            hasher.update(chunk);
        }
        if !self.pending.is_empty() {
            let missing = BLOCK - self.pending.len();
            self.pending.extend_from_slice(chunk.upto(missing));
            chunk = chunk.after(missing);
            if self.pending.len() < BLOCK {
                return;
            }
            self.flush();
        }
        let (blocks, rest) = chunk.split_at(chunk.len() - chunk.len() % BLOCK);
        self.read(blocks);
        self.pending.extend_from_slice(rest);
    }

    /// Whether [`Options::answer_early`] has taken effect, so that further chunks are ignored.
    ///
    /// That never happens for a format that can carry script, macros or actions.
    #[must_use]
    pub fn is_done(&self) -> bool {
        self.done
    }

    /// Says that what was fed is only the start of the content, and that its last `tail_len` bytes are fed next.
    ///
    /// The two may overlap. Without a `total_size` a tail cannot be placed, and is ignored.
    pub fn skip_to_tail(&mut self, total_size: Option<u64>, tail_len: u64) {
        let fed = self.position + self.pending.len() as u64;
        self.total_size = total_size.map(|size| size.min(LARGEST));
        match self.total_size.and_then(|size| size.checked_sub(tail_len)) {
            Some(start) if start <= fed => self.overlap = fed - start,
            Some(start) if !self.done => {
                self.flush();
                let mut readers = self.readers.take().unwrap_or_else(|| self.start(b""));
                readers.detector.skip_to(start);
                readers.scanner.skip_to(start);
                (self.readers, self.position, self.has_gap) = (Some(readers), start, true);
                self.tail.clear();
            }
            _ => {
                self.flush();
                self.done = true;
            }
        }
    }

    /// The answer.
    #[must_use]
    pub fn finish(mut self) -> Classification {
        // The last block is read whatever happens, so it is too late to stop early.
        self.options.answer_early = false;
        self.flush();
        let size = self.position.max(self.total_size.unwrap_or_default());
        let has_tail = !self.done && self.position == size;
        let complete = has_tail && !self.has_gap;
        let Readers { texture, browsers, detector, scanner } = self.readers.take().unwrap_or_else(|| self.start(b""));
        let Self { declared, supplied, options, head, tail, hasher, .. } = self;
        let extent = Extent { head: &head, tail: if has_tail { &tail } else { &[] }, size, complete };
        let detection = detector.finish(extent);
        let findings = scanner.finish(&detection, extent);
        let encoding = supplied.as_ref().and_then(declared_encoding);
        let charset = detection.charset(encoding);
        let content = Content { detection: &detection, extent, texture, encoding };
        let case = Case {
            content,
            declared: &declared,
            supplied: supplied.as_ref(),
            browsers: &browsers,
            findings: &findings,
        };
        let verdict = case.verdict(&options);
        let sniffer = Sniffer {
            context: options.context,
            supported_types: &options.supported_types,
            sniff_feeds: options.sniff_feeds,
        };
        let true_charset =
            charset.filter(|charset| !charset.conflicts_with_declared).or_else(|| detection.charset(None));
        Classification {
            computed: sniffer.compute(&declared, supplied.as_ref(), &head),
            serving: Serving::new(detection.detected, verdict.agreement, true_charset, declared.filename.as_deref()),
            declared: supplied,
            detected: detection.detected,
            charset,
            verdict,
            browsers,
            active_content: findings.list,
            size,
            sha256: hasher.filter(|_| complete).map(|hasher| hasher.finalize().into()),
            complete,
        }
    }

    fn flush(&mut self) {
        let mut pending = std::mem::take(&mut self.pending);
        self.read(&pending);
        pending.clear();
        self.pending = pending;
    }

    /// Passes `bytes` on in blocks. Only the end of the content, or a gap, leaves one short.
    fn read(&mut self, bytes: &[u8]) {
        let mut read = 0;
        for block in bytes.chunks(BLOCK) {
            if self.done {
                break;
            }
            let readers = if let Some(readers) = &mut self.readers {
                readers
            } else {
                self.head = block.to_vec();
                self.readers.insert(self.start(block))
            };
            readers.feed(block);
            read += block.len();
            self.done = self.options.answer_early && readers.are_settled();
        }
        self.position += read as u64;
        let newest = bytes.upto(read).after(read.saturating_sub(TAIL));
        self.tail.drain(..(self.tail.len() + newest.len()).saturating_sub(TAIL));
        self.tail.extend_from_slice(newest);
    }

    fn start(&self, head: &[u8]) -> Readers {
        let texture = Texture::of(head);
        let browsers = Vec::from(Browser::ALL.map(|browser| browser.navigate(&self.declared, head)));
        let detector = Detector::new(&self.options.catalog, head, texture);
        let charset = self.supplied.as_ref().and_then(declared_encoding);
        let scanner = Scanner::new(head, texture, detector.signature(), charset, &browsers);
        Readers { texture, browsers, detector, scanner }
    }
}

impl std::fmt::Debug for Classifier {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Classifier").field("declared", &self.declared).finish_non_exhaustive()
    }
}
