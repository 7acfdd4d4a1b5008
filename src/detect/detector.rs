//! Chooses how to read content, and gives the answer.

use encoding_rs::Encoding;

use super::container::{self, Container};
use super::detected::{Contents, Detected};
use super::extent::{Extent, TAIL};
use super::fallback;
use super::text::{Text, TextReader};
use crate::bytes::{BLOCK, Bytes};
use crate::catalog::{self, Catalog, Format, Trait};
use crate::charset::{Charset, Syntax, Texture};

/// All that the detector learned.
pub(crate) struct Detection {
    pub(crate) detected: Detected,
    /// The built-in format, which differs from `detected` where an operator's signature matched.
    pub(crate) built_in: Detected,
    pub(crate) contents: Contents,
    pub(crate) text: Option<Text>,
}

impl Detection {
    /// The encoding, if the content is text.
    pub(crate) fn charset(&self, declared: Option<&'static Encoding>) -> Option<Charset> {
        let Text { start, evidence } = self.text.as_ref()?;
        let syntax = match self.built_in.format {
            format if *format == catalog::HTML => Syntax::Html,
            format if format.is_a(&catalog::XML) => Syntax::Xml,
            _ => Syntax::Plain,
        };
        Some(Charset::determine(start, declared, syntax, evidence))
    }
}

impl Catalog {
    /// The format of content that is all in memory: a classification's `detected`, without the scans.
    ///
    /// ```
    /// let detected = mimewise::Catalog::default().detect(b"{\"a\": 1}");
    /// assert_eq!(detected.format.essence(), "application/json");
    /// ```
    #[must_use]
    pub fn detect(&self, content: &[u8]) -> Detected {
        let head = content.upto(BLOCK);
        let mut detector = Detector::new(self, head, Texture::of(head));
        content.chunks(BLOCK).for_each(|block| detector.feed(block));
        let tail = content.after(content.len().saturating_sub(TAIL));
        detector.finish(Extent { head, tail, size: content.len() as u64, complete: true }).detected
    }
}

pub(crate) struct Detector {
    custom: Option<&'static Format>,
    /// What the first block shows, unless it is to be read as text.
    signature: Option<Detected>,
    stage: Stage,
}

enum Stage {
    Settled,
    Container(Container),
    Text(Box<TextReader>),
}

impl Detector {
    /// Starts on content whose first block is `head`. That block is still to be fed.
    pub(crate) fn new(catalog: &Catalog, head: &[u8], texture: Texture) -> Self {
        let signature = match catalog::match_binary(head, texture) {
            Some((format, true)) => Some(Detected::certain(format, "signature")),
            Some((format, false)) => Some(Detected::likely(format, "structure of the header")),
            None => fallback::by_head(head, texture),
        };
        let signature = signature.map(|found| container::refine(found.format, head).unwrap_or(found));
        let stage = match signature {
            Some(found) => container::open(found.format, head).map_or(Stage::Settled, Stage::Container),
            None => Stage::Text(Box::new(TextReader::new(texture))),
        };
        Self { custom: catalog.match_custom(head), signature, stage }
    }

    /// The binary format that the first block shows. The rest may make it more specific.
    pub(crate) fn signature(&self) -> Option<&'static Format> {
        self.signature.map(|found| found.format)
    }

    pub(crate) fn feed(&mut self, block: &[u8]) {
        match &mut self.stage {
            Stage::Settled => {}
            Stage::Container(reader) => reader.feed(block),
            Stage::Text(reader) => reader.feed(block),
        }
    }

    /// The bytes up to `offset` will not be fed.
    pub(crate) fn skip_to(&mut self, offset: u64) {
        match &mut self.stage {
            Stage::Settled => {}
            Stage::Container(reader) => reader.skip_to(offset),
            Stage::Text(reader) => reader.stop(),
        }
    }

    /// The format, if no further bytes can change it, and whatever lies under an operator's name for it.
    pub(crate) fn settled(&self) -> Option<[&'static Format; 2]> {
        let built_in = match &self.stage {
            Stage::Settled => self.signature().filter(|format| !format.has(Trait::MayHaveTrailer)),
            Stage::Container(walk) => walk.is_done().then(|| walk.walker.name(false).format),
            Stage::Text(reader) => reader.settled(),
        }?;
        Some([self.custom.unwrap_or(built_in), built_in])
    }

    pub(crate) fn finish(self, extent: Extent<'_>) -> Detection {
        let (found, contents, text) = match self.stage {
            Stage::Settled => (self.signature, Contents::default(), None),
            Stage::Container(mut walk) => {
                walk.finish();
                (Some(walk.walker.name(extent.complete)), walk.walker.contents(), None)
            }
            Stage::Text(reader) => {
                let (found, text) = reader.finish(extent);
                (found, Contents::default(), text)
            }
        };
        let built_in = fallback::by_whole(found, extent);
        let detected = self.custom.map_or(built_in, |format| Detected::certain(format, "the operator's signature"));
        Detection { detected, built_in, contents, text }
    }
}
