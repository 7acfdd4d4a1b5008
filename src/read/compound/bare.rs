//! A workbook's stream with no compound file around it, as Excel 4 and earlier wrote them.

use super::probes::Kind;
use super::sweep::Sweep;
use crate::heap::holds;
use crate::read::event::Listener;
use crate::read::office::biff::Workbook;

pub(crate) struct BareWorkbook {
    workbook: Workbook,
    /// In case the records turn out not to follow each other.
    sweep: Sweep,
}

impl Default for BareWorkbook {
    fn default() -> Self {
        Self { workbook: Workbook::default(), sweep: Sweep::new(Some(Kind::Workbook)) }
    }
}

impl BareWorkbook {
    pub(crate) fn feed(&mut self, block: &[u8], listener: &mut dyn Listener) {
        self.workbook.feed(block, listener);
        self.sweep.feed(block, listener);
    }

    pub(crate) fn finish(self, listener: &mut dyn Listener) {
        if !self.workbook.was_regular() {
            self.sweep.finish(listener).report_all(Kind::Workbook, listener);
        }
    }
}

holds!(BareWorkbook: workbook, sweep);
