//! A workbook's stream with no compound file around it, as Excel 4 and earlier wrote them.

use super::probes::Kind;
use super::stream::Stream;
use super::sweep::Sweep;
use crate::read::event::Listener;
use crate::read::office::biff::Workbook;

pub(crate) struct BareWorkbook {
    workbook: Workbook,
    /// In case the records turn out not to follow each other.
    sweep: Sweep,
    len: u64,
}

impl Default for BareWorkbook {
    fn default() -> Self {
        Self { workbook: Workbook::default(), sweep: Sweep::new(Some(Kind::Workbook), 0), len: 0 }
    }
}

impl BareWorkbook {
    pub(crate) fn feed(&mut self, block: &[u8], listener: &mut dyn Listener) {
        self.workbook.feed(block, listener);
        self.sweep.feed(block, listener);
        self.len += block.len() as u64;
    }

    pub(crate) fn finish(self, listener: &mut dyn Listener) {
        if !self.workbook.was_regular() {
            self.sweep.finish(listener).report(Kind::Workbook, &Stream::unbroken(self.len), b"", 0, listener);
        }
    }
}
