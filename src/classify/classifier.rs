//! The one path for bytes.

use sha2::{Digest, Sha256};

use super::agreement::Content;
use super::members::Nested;
use super::reading::Reading;
use super::serving::Served;
use super::verdict::Case;
use super::{Classification, Options, Serving};
use crate::active::Guises;
use crate::bytes::Bytes;
use crate::charset::declared_encoding;
use crate::heap::Heap;
use crate::mime::{Declared, MimeType};
use crate::policy::{Admission, AllowList, Label, Labels};
use crate::read::Allowance;
use crate::sniff::Sniffer;

/// A larger size is taken for this one, so that no offset comes near to overflowing.
const LARGEST: u64 = 1 << 62;

/// Classifies content that arrives in chunks of any size.
///
/// It cuts them anew into blocks of one size, so nothing behind it can depend on how they were cut.
pub struct Classifier {
    reading: Reading,
    allowance: Allowance,
    supplied: Option<MimeType<'static>>,
    options: Options,
    hasher: Option<Sha256>,
    total_size: Option<u64>,
    /// How many of the next bytes were already fed, as the end of the start.
    overlap: u64,
}

impl Classifier {
    /// Starts on content that came with this label.
    #[must_use]
    pub fn new(declared: Declared, options: Options) -> Self {
        let supplied = declared.mime_type();
        let encoding = supplied.as_ref().and_then(declared_encoding);
        let labels =
            Labels::new(supplied.as_ref().map(MimeType::essence), declared.filename.as_deref(), &options.catalog);
        let guises = guises(&labels, &options);
        Self {
            reading: Reading::new(declared, encoding, guises, options.catalog.clone(), options.answer_early),
            allowance: Allowance::default(),
            hasher: options.sha256.then(Sha256::new),
            supplied,
            options,
            total_size: None,
            overlap: 0,
        }
    }

    /// Reads the next chunk.
    pub fn feed(&mut self, chunk: &[u8]) {
        let repeated = chunk.upto(self.overlap.try_into().unwrap_or(usize::MAX)).len();
        self.overlap -= repeated as u64;
        let chunk = chunk.after(repeated);
        if let Some(hasher) = &mut self.hasher {
            hasher.update(chunk);
        }
        self.reading.feed(chunk, &mut self.allowance);
    }

    /// Whether [`Options::answer_early`] has taken effect, so that further chunks are ignored.
    ///
    /// That never happens for a format that can carry script, macros or actions.
    #[must_use]
    pub fn is_done(&self) -> bool {
        self.reading.is_done()
    }

    /// About how much memory it holds now, for a caller that keeps many classifiers under one budget.
    #[must_use]
    pub fn held_bytes(&self) -> usize {
        size_of::<Self>() + self.reading.heap()
    }

    /// Says that what was fed is only the start of the content, and that its last `tail_len` bytes are fed next.
    ///
    /// The two may overlap. Without a `total_size` a tail cannot be placed, and is ignored.
    pub fn skip_to_tail(&mut self, total_size: Option<u64>, tail_len: u64) {
        let fed = self.reading.fed();
        self.total_size = total_size.map(|size| size.min(LARGEST));
        match self.total_size.and_then(|size| size.checked_sub(tail_len)) {
            Some(start) if start <= fed => self.overlap = fed - start,
            start => self.reading.skip_to(start, &mut self.allowance),
        }
    }

    /// The answer.
    #[must_use]
    pub fn finish(self) -> Classification {
        let Self { reading, mut allowance, supplied, options, hasher, total_size, .. } = self;
        let read = reading.finish(total_size, &mut allowance);
        let (detection, declared, findings, extent) = (&read.detection, &read.declared, &read.findings, read.extent());
        let encoding = supplied.as_ref().and_then(declared_encoding);
        let charset = detection.charset(encoding);
        let filename = declared.filename.as_deref();
        let labels = Labels::new(supplied.as_ref().map(MimeType::essence), filename, &options.catalog);
        let content = Content { detection, extent, texture: read.texture, is_active: !findings.is_empty(), encoding };
        let case = Case { content, labels: &labels, browsers: &read.browsers, is_watched: read.is_watched, findings };
        let rules = options.rules();
        let decision = case.decide(&rules);
        let admission = decision.as_ref().and_then(|decision| decision.admission).unwrap_or(Admission::Itself);
        let verdict = case.verdict(decision);
        let served = Served::new(detection, &verdict, admission);
        let sniffer = Sniffer {
            context: options.context,
            supported_types: &options.supported_types,
            sniff_feeds: options.sniff_feeds,
        };
        let true_charset =
            charset.filter(|charset| !charset.conflicts_with_declared).or_else(|| detection.charset(None));
        Classification {
            computed: sniffer.compute(declared, supplied.as_ref(), extent.head),
            serving: Serving::new(served, true_charset, filename, &options.catalog),
            diagnostics: rules.accept.as_ref().map(AllowList::diagnostics).unwrap_or_default(),
            declared: supplied,
            detected: detection.detected,
            charset,
            verdict,
            size: extent.size,
            sha256: hasher.filter(|_| extent.complete).map(|hasher| hasher.finalize().into()),
            complete: extent.complete,
            browsers: read.browsers,
            active_content: read.findings.into_list(),
        }
    }
}

/// Content is scanned as every format that it could pass as. With no list, that is every label.
fn guises(labels: &Labels<'_>, options: &Options) -> Guises {
    const SVGZ: &str = "svgz";
    let list = options.rules().accept;
    let mut guises = Guises::default();
    for label in labels.all() {
        if let Label::Format(format) = label
            && list.as_ref().is_none_or(|list| list.names(label))
        {
            guises.add(format);
        }
    }
    // Gzip uses that extension, so a list with it admits any gzip file.
    if labels.extension.as_deref() == Some(SVGZ) || list.is_some_and(|list| list.names(Label::Extension(SVGZ))) {
        guises.add_svgz();
    }
    guises
}

impl std::fmt::Debug for Classifier {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Classifier").field("declared", &self.reading.declared).finish_non_exhaustive()
    }
}
