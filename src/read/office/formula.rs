//! Finds a DDE call, `server|topic!item`, in a spreadsheet's formula (MS-XLSX 2.2.2).

#[derive(Clone, Copy, Default)]
pub(super) struct Formula {
    /// What ends the string, the sheet's name or the table's column that is under way.
    closer: Option<u8>,
    /// In a column's name, an apostrophe escapes the next character.
    is_escaped: bool,
}

impl Formula {
    /// Reads a byte, and says whether it makes a DDE call.
    #[inline]
    pub(super) fn push(&mut self, byte: u8) -> bool {
        match (self.closer, byte) {
            _ if std::mem::take(&mut self.is_escaped) => {}
            (None, b'|') => return true,
            (None, b'"' | b'\'') => self.closer = Some(byte),
            (None, b'[') => self.closer = Some(b']'),
            (Some(b']'), b'\'') => self.is_escaped = true,
            (Some(closer), _) if closer == byte => self.closer = None,
            _ => {}
        }
        false
    }
}
