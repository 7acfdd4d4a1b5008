//! Cuts content into blocks of one size, and gives them to the detector and the scanners.

use encoding_rs::Encoding;

use super::members::{Members, Nested};
use crate::active::{Findings, Guises, Scanner};
use crate::browser::{Browser, Prediction};
use crate::bytes::{BLOCK, Bytes};
use crate::catalog::{Catalog, Format};
use crate::charset::Texture;
use crate::detect::{Detection, Detector, Extent, TAIL};
use crate::heap::holds;
use crate::mime::Declared;
use crate::read::Allowance;

/// Content under way: what a caller sends, or a member of it.
pub(super) struct Reading {
    pub(super) declared: Declared,
    encoding: Option<&'static Encoding>,
    guises: Guises,
    catalog: Catalog,
    depth: u8,
    /// Stop once the format cannot change.
    answers_early: bool,
    /// The first block, once it is whole.
    head: Vec<u8>,
    /// The start of the next block.
    pending: Vec<u8>,
    /// The last bytes before `pending`.
    tail: Vec<u8>,
    /// The offset of `pending`.
    position: u64,
    readers: Option<Readers>,
    /// The rest of the content is not read.
    done: bool,
    has_gap: bool,
}

/// All that is chosen by the first block.
struct Readers {
    texture: Texture,
    browsers: Vec<Prediction>,
    is_watched: bool,
    detector: Detector,
    scanner: Scanner,
    members: Members<Reading>,
}

/// All that was learned.
pub(super) struct Read {
    pub(super) declared: Declared,
    pub(super) texture: Texture,
    pub(super) browsers: Vec<Prediction>,
    /// A browser, or whoever believes its label, opens it as a document, whatever its format.
    pub(super) is_watched: bool,
    pub(super) detection: Detection,
    pub(super) findings: Findings,
    head: Vec<u8>,
    tail: Vec<u8>,
    size: u64,
    complete: bool,
}

impl Read {
    pub(super) fn extent(&self) -> Extent<'_> {
        Extent { head: &self.head, tail: &self.tail, size: self.size, complete: self.complete }
    }
}

impl Readers {
    /// No further byte can change the format, and neither it nor a browser can make anything of them.
    fn are_settled(&self) -> bool {
        !self.is_watched
            && self.detector.settled().is_some_and(|formats| formats.iter().all(|format| !format.may_carry()))
    }
}

impl Reading {
    /// `encoding` is the label's.
    pub(super) fn new(
        declared: Declared,
        encoding: Option<&'static Encoding>,
        guises: Guises,
        catalog: Catalog,
        answers_early: bool,
    ) -> Self {
        let (head, pending, tail) = Default::default();
        Self {
            declared,
            encoding,
            guises,
            catalog,
            depth: 0,
            answers_early,
            head,
            pending,
            tail,
            position: 0,
            readers: None,
            done: false,
            has_gap: false,
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.done
    }

    /// How many bytes have been fed, or skipped.
    pub(super) fn fed(&self) -> u64 {
        self.position + self.pending.len() as u64
    }

    /// The bytes up to `offset` will not be fed. With no offset, nothing more will.
    pub(super) fn skip_to(&mut self, offset: Option<u64>, allowance: &mut Allowance) {
        let was_done = self.done;
        self.flush(allowance);
        let Some(offset) = offset.filter(|_| !was_done) else { return self.done = true };
        let mut readers = self.readers.take().unwrap_or_else(|| self.start(b""));
        let Readers { detector, scanner, members, .. } = &mut readers;
        detector.skip_to(offset, &mut members.listener(allowance));
        scanner.skip_to(offset, &mut members.listener(allowance));
        (self.readers, self.position, self.has_gap) = (Some(readers), offset, true);
        self.tail.clear();
    }

    /// `total_size` is the content's, where the caller has stated it.
    pub(super) fn finish(mut self, total_size: Option<u64>, allowance: &mut Allowance) -> Read {
        // The last block is read whatever happens, so it is too late to stop early.
        self.answers_early = false;
        self.flush(allowance);
        let size = self.position.max(total_size.unwrap_or_default());
        let has_tail = !self.done && self.position == size;
        let complete = has_tail && !self.has_gap;
        let Readers { texture, browsers, is_watched, detector, mut scanner, mut members } =
            self.readers.take().unwrap_or_else(|| self.start(b""));
        let (head, tail) = (self.head, if has_tail { self.tail } else { Vec::new() });
        let extent = Extent { head: &head, tail: &tail, size, complete };
        let detection = detector.finish(extent, &mut members.listener(allowance));
        scanner.end(complete, &mut members.listener(allowance));
        let findings = scanner.finish(&detection, extent, members.finish(allowance));
        Read { declared: self.declared, texture, browsers, is_watched, detection, findings, head, tail, size, complete }
    }

    fn flush(&mut self, allowance: &mut Allowance) {
        let mut pending = std::mem::take(&mut self.pending);
        self.read(&pending, allowance);
        pending.clear();
        self.pending = pending;
    }

    /// Passes `bytes` on in blocks. Only the end of the content, or a gap, leaves one short.
    fn read(&mut self, bytes: &[u8], allowance: &mut Allowance) {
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
            if self.depth == 0 {
                allowance.earn(block.len());
            }
            readers.detector.feed(block, &mut readers.members.listener(allowance));
            readers.scanner.feed(block, &mut readers.members.listener(allowance));
            read += block.len();
            self.done = self.answers_early && readers.are_settled();
        }
        self.position += read as u64;
        let newest = bytes.upto(read).after(read.saturating_sub(TAIL));
        self.tail.drain(..(self.tail.len() + newest.len()).saturating_sub(TAIL));
        self.tail.extend_from_slice(newest);
    }

    fn start(&self, head: &[u8]) -> Readers {
        let texture = Texture::of(head);
        let browsers = Vec::from(Browser::ALL.map(|browser| browser.navigate(&self.declared, head)));
        let detector = Detector::new(&self.catalog, head, texture);
        let scanner = Scanner::new(head, texture, detector.signature(), self.encoding, &browsers, self.guises);
        let is_watched = scanner.needs_every_byte() || browsers.iter().any(|prediction| prediction.can_run_script);
        let members = Members::new(self.catalog.clone(), self.depth);
        Readers { texture, browsers, is_watched, detector, scanner, members }
    }
}

impl Nested for Reading {
    fn open(catalog: Catalog, depth: u8) -> Self {
        Self { depth, ..Self::new(Declared::default(), None, Guises::default(), catalog, false) }
    }

    fn label(&mut self, format: &Format) {
        if format.may_carry() {
            self.declared = Declared::new(format.essence());
        }
    }

    fn feed(&mut self, mut chunk: &[u8], allowance: &mut Allowance) {
        if !self.pending.is_empty() {
            let missing = BLOCK - self.pending.len();
            self.pending.extend_from_slice(chunk.upto(missing));
            chunk = chunk.after(missing);
            if self.pending.len() < BLOCK {
                return;
            }
            self.flush(allowance);
        }
        let (blocks, rest) = chunk.split_at(chunk.len() - chunk.len() % BLOCK);
        self.read(blocks, allowance);
        self.pending.extend_from_slice(rest);
    }

    fn findings(self, allowance: &mut Allowance) -> Findings {
        self.finish(None, allowance).findings
    }
}

holds!(Reading: head, pending, tail, readers);
holds!(Readers: detector, scanner, members);
