//! Finds JavaScript, launch actions and encryption in a PDF.

mod names;
mod objects;

use super::ActiveKind;
use super::finding::Findings;
use crate::bytes::Bytes;
use names::{Names, Sign};
use objects::ObjectStreams;

#[derive(Default)]
pub(super) struct PdfScanner {
    names: Names,
    streams: ObjectStreams,
    /// Reads what the object streams inflate to.
    inner_names: Names,
    signs: Signs,
    end: u64,
}

#[derive(Default)]
struct Signs {
    seen: Vec<Sign>,
    findings: Findings,
}

impl Signs {
    fn add(&mut self, sign: Sign, offset: Option<u64>) {
        let is_new = !self.seen.contains(&sign);
        match sign {
            Sign::ScriptAction => self.findings.add(ActiveKind::PdfAction, "JavaScript action", offset),
            Sign::LaunchAction => self.findings.add(ActiveKind::PdfAction, "launch action", offset),
            Sign::Encryption if is_new => self.findings.add(ActiveKind::Encrypted, "encrypted PDF", offset),
            _ => {}
        }
        self.seen.extend(is_new.then_some(sign));
    }
}

impl PdfScanner {
    pub(super) fn feed(&mut self, mut block: &[u8]) {
        while !block.is_empty() {
            let (sign, rest) = self.names.next(block).unzip();
            let rest = rest.unwrap_or_default();
            let passed = block.upto(block.len() - rest.len());
            self.end += passed.len() as u64;
            self.streams.feed(passed, self.end, &mut |mut objects| {
                while let Some((sign, rest)) = self.inner_names.next(objects) {
                    self.signs.add(sign, None);
                    objects = rest;
                }
            });
            match sign {
                Some(Sign::ObjectStream) => self.streams.expect(),
                Some(Sign::HexFilter) => self.streams.may_be_hex = true,
                Some(sign) => self.signs.add(sign, Some(self.end)),
                None => {}
            }
            block = rest;
        }
    }

    pub(super) fn skip_to(&mut self, offset: u64) {
        (self.names, self.end) = (Names::default(), offset);
        self.streams.abandon();
    }

    pub(super) fn finish(self) -> Findings {
        let Signs { seen, mut findings } = self.signs;
        let has = |sign| seen.contains(&sign);
        if has(Sign::ScriptName) && has(Sign::ScriptText) && !has(Sign::ScriptAction) {
            findings.add(ActiveKind::PdfAction, "JavaScript", None);
        }
        if self.streams.gave_up && !has(Sign::Encryption) {
            findings.add(ActiveKind::PdfAction, "object stream that could not be read, taken to hold actions", None);
        }
        findings
    }
}
