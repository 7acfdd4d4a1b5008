//! Tells by its first bytes a file that a document carries from the document's own data.

/// A kind of file that is a member wherever a document holds it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Carried {
    Zip,
    Pdf,
    /// A compound file, RTF or a program.
    Other,
}

impl Carried {
    #[inline]
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        Some(match head {
            [b'P', b'K', 3, 4, ..] => Self::Zip,
            [b'%', b'P', b'D', b'F', ..] => Self::Pdf,
            [0xD0, 0xCF, 0x11, 0xE0, ..]
            | [b'{', b'\\', b'r', b't', ..]
            | [b'M', b'Z', ..]
            | [0x7F, b'E', b'L', b'F', ..]
            | [b'L', 0, 0, 0, 1, 0x14, 2, 0, ..] => Self::Other,
            _ => return None,
        })
    }
}
