//! Reads a record field by field, and knows how far it had to look.

use crate::bytes::Bytes;

/// A parser that returns `None` has either seen what it cannot accept, or [`Cursor::ran_out`].
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    ran_out: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, ran_out: false }
    }

    /// How many bytes have been looked at.
    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// Whether more bytes could have given another answer.
    pub(super) fn ran_out(&self) -> bool {
        self.ran_out
    }

    #[inline]
    pub(super) fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        let taken = self.bytes.after(self.position).upto(len);
        self.position += taken.len();
        self.ran_out |= taken.len() < len;
        (taken.len() == len).then_some(taken)
    }

    #[inline]
    pub(super) fn u8(&mut self) -> Option<u8> {
        self.take(1)?.byte(0)
    }

    #[inline]
    pub(super) fn le16(&mut self) -> Option<u16> {
        self.take(2)?.le16(0)
    }

    #[inline]
    pub(super) fn le32(&mut self) -> Option<u32> {
        self.take(4)?.le32(0)
    }

    /// A big-endian number of `len` bytes.
    pub(super) fn be(&mut self, len: usize) -> Option<u64> {
        Some(self.take(len)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// Looks no further than the first byte that differs.
    #[inline]
    pub(super) fn expect(&mut self, expected: &[u8]) -> Option<()> {
        expected.iter().try_for_each(|&byte| (self.u8()? == byte).then_some(()))
    }

    /// Text of at most `limit` bytes that ends with a zero, and has no other control character.
    pub(super) fn terminated(&mut self, limit: usize) -> Option<&'a [u8]> {
        let text = self.take(self.bytes.after(self.position).upto(limit).span(|b| b >= b' ').0.len())?;
        self.expect(b"\0").map(|()| text)
    }

    /// At most `limit` items of `width` bytes, after their count in 32 bits.
    pub(super) fn counted(&mut self, width: usize, limit: usize) -> Option<&'a [u8]> {
        let count = usize::try_from(self.le32()?).ok().filter(|&count| count <= limit)?;
        self.take(count * width)
    }
}
