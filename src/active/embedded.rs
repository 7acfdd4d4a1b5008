//! Finds a second format riding in a picture or another passive file.

use std::sync::LazyLock;

use arrayvec::ArrayVec;
use memchr::memmem::Finder;

use super::ActiveKind;
use super::finding::Findings;
use crate::bytes::Bytes;

/// Each is long enough not to turn up in compressed data by chance.
const MARKUP: [&[u8]; 9] =
    [b"<script", b"<?php", b"<html>", b"<html ", b"<!doctype html", b"<iframe", b"<body on", b"<svg on", b"<img src"];

/// The record that ends a ZIP archive of one volume.
const ZIP_END: &[u8] = b"PK\x05\x06\0\0\0\0";
static ZIP_FINDER: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new(ZIP_END));

const ZIP_DETAIL: &str = "ZIP archive inside the file";

/// More than the longest pattern.
const SEAM: usize = 16;

#[derive(Default)]
pub(super) struct EmbeddedScanner {
    /// The end of the last block, and then the start of this one.
    seam: ArrayVec<u8, { 2 * SEAM }>,
    end: u64,
    markup: Option<u64>,
    zip: Option<u64>,
}

impl EmbeddedScanner {
    pub(super) fn feed(&mut self, block: &[u8]) {
        let mut seam = self.seam.take();
        let seam_start = self.end - seam.len() as u64;
        seam.extend(block.upto(SEAM).iter().copied());
        self.search(&seam, seam_start);
        self.search(block, self.end);
        self.seam.extend(block.after(block.len().saturating_sub(SEAM)).iter().copied());
        self.end += block.len() as u64;
    }

    fn search(&mut self, bytes: &[u8], start: u64) {
        let is_markup = |&at: &usize| {
            let tag = bytes.after(at);
            matches!(tag.byte(1).map(|b| b | 0x20), Some(b'!' | b'?' | b'b' | b'h' | b'i' | b's'))
                && MARKUP.iter().any(|pattern| tag.begins(pattern))
        };
        let offset = |at: usize| start + at as u64;
        self.markup = self.markup.or_else(|| memchr::memchr_iter(b'<', bytes).find(is_markup).map(offset));
        self.zip = self.zip.or_else(|| ZIP_FINDER.find(bytes).map(offset));
    }

    pub(super) fn skip_to(&mut self, offset: u64) {
        self.seam.clear();
        self.end = offset;
    }

    pub(super) fn finish(self) -> Findings {
        let mut findings = Findings::default();
        for (detail, offset) in [("markup or server code inside the picture", self.markup), (ZIP_DETAIL, self.zip)] {
            if offset.is_some() {
                findings.add(ActiveKind::Embedded, detail, offset);
            }
        }
        findings
    }
}

/// Reports a ZIP archive that ends exactly where the content does.
pub(super) fn find_appended_zip(tail: &[u8], size: u64, findings: &mut Findings) {
    let ends_content =
        |record: &&[u8]| record.le16(20).is_some_and(|comment| usize::from(comment) + 22 == record.len());
    if let Some(record) = ZIP_FINDER.find_iter(tail).map(|at| tail.after(at)).find(ends_content) {
        findings.add(ActiveKind::Embedded, ZIP_DETAIL, size.checked_sub(record.len() as u64));
    }
}
