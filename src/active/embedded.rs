//! Finds markup or server code riding in a picture.

use arrayvec::ArrayVec;

use crate::bytes::Bytes;

/// Each is long enough not to turn up in compressed data by chance.
const MARKUP: [&[u8]; 8] =
    [b"<script", b"<html>", b"<html ", b"<!doctype html", b"<iframe", b"<body on", b"<svg on", b"<img src"];

/// More than the longest pattern.
const SEAM: usize = 16;

/// What a picture is written in.
#[derive(Clone, Copy)]
pub(super) enum Picture {
    Binary,
    /// It is markup itself, and has no noise that could spell anything.
    Markup,
}

impl Picture {
    #[inline]
    fn is_intruder(self, tag: &[u8]) -> bool {
        // PHP needs white space after its long tag.
        let is_php = || tag.begins(b"<?php") && tag.byte(5).is_some_and(|next| b" \t\r\n".contains(&next));
        match (self, tag.byte(1).map(|second| second | 0x20)) {
            (Self::Markup, Some(b'?')) => is_php() || tag.starts_with(b"<?="),
            (Self::Binary, Some(b'?')) => is_php(),
            (Self::Binary, Some(b'!' | b'b' | b'h' | b'i' | b's')) => MARKUP.iter().any(|pattern| tag.begins(pattern)),
            _ => false,
        }
    }
}

pub(super) struct EmbeddedScanner {
    picture: Picture,
    /// The end of the last block, and then the start of this one.
    seam: ArrayVec<u8, { 2 * SEAM }>,
    end: u64,
    /// The offset of the first intruder.
    pub(super) found: Option<u64>,
}

impl EmbeddedScanner {
    pub(super) fn new(picture: Picture) -> Self {
        Self { picture, seam: ArrayVec::new(), end: 0, found: None }
    }

    pub(super) fn feed(&mut self, block: &[u8]) {
        let mut seam = self.seam.take();
        let seam_start = self.end - seam.len() as u64;
        seam.extend(block.upto(SEAM).iter().copied());
        self.found = self.found.or_else(|| self.search(&seam, seam_start)).or_else(|| self.search(block, self.end));
        self.seam.extend(block.after(block.len().saturating_sub(SEAM)).iter().copied());
        self.end += block.len() as u64;
    }

    fn search(&self, bytes: &[u8], start: u64) -> Option<u64> {
        let is_intruder = |&at: &usize| self.picture.is_intruder(bytes.after(at));
        let found = match self.picture {
            Picture::Binary => memchr::memchr_iter(b'<', bytes).find(is_intruder),
            // In markup, brackets are everywhere and question marks are rare.
            Picture::Markup => {
                let tags = memchr::memchr_iter(b'?', bytes).filter_map(|mark| mark.checked_sub(1));
                tags.filter(|&at| bytes.has(at, b"<")).find(is_intruder)
            }
        };
        found.map(|at| start + at as u64)
    }

    pub(super) fn skip_to(&mut self, offset: u64) {
        self.seam.clear();
        self.end = offset;
    }
}
